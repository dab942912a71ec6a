"""What each command of `engine.cli` does."""

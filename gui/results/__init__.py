"""Shows the results of any study from its declaration."""

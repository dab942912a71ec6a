"""The only code that touches a solver."""

"""The map on which a case is built."""

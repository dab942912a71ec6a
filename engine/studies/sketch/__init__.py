"""What of a case can be drawn and built on a map, as plain data."""

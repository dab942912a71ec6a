"""Runs and findings as plain data in a zip file, which is quick to write and which any later release can read."""

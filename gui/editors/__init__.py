"""Editors for the tables and settings of any study."""

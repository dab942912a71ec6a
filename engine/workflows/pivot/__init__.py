"""Pivot tables of any table of a result or of findings, with their totals and a chart."""

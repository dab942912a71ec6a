"""Draws `engine.plots` data with pyqtgraph."""

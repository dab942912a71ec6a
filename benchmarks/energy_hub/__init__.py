"""The energy hub study beside the paper's single-level model."""

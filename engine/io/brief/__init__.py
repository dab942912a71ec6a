"""The brief: a result or an analysis' findings as a PDF of at most three pages."""

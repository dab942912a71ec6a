"""Files: workbooks, importers and reports."""

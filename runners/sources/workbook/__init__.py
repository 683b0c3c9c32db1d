"""Excel and OpenDocument workbooks, with a sheet for each predicate."""

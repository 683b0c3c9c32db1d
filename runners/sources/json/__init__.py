"""JSON Lines, and JSON arrays of rows."""

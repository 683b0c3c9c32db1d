"""Rows of keys, and how they are sorted and written."""

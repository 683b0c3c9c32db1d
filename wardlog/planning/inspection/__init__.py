"""Looks at the tables before a run, for what would make its answers mislead."""

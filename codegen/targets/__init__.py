"""The source text for each engine."""

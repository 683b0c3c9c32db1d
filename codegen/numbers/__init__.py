"""Functions and aggregates in the engine's own language. docs/how-it-works.md explains the method."""

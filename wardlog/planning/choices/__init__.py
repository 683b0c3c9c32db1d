"""Answers queries that depend on choices: an engine narrows the question down, and clingo solves it."""

"""Evaluates a recursion through computed values in Python. This defines what the engines must give."""

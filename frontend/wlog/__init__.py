"""Wardlog's own rule language."""

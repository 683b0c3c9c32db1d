"""Nemo's rules, values and imports."""

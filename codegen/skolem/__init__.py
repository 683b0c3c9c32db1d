"""Nulls as Skolem terms: the depth guard, the two bounds, and merging."""

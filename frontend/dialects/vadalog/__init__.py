"""Vadalog's rules and annotations."""

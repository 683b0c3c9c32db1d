"""Reasoning about an ontology that rules alone cannot do: its least model first, then a search among the others."""

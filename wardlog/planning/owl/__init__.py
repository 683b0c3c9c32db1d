"""Runs the reasoner of the OWL regimes."""

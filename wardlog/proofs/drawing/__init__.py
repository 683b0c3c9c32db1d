"""Proofs and programs as Graphviz source."""

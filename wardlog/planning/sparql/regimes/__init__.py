"""Entailment regimes: which triples the patterns of a query match."""

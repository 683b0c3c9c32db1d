"""What a value is: its key, its order and its functions. Rules, SPARQL, OWL and data all use these."""

from .types import IRI, BlankNode, Literal, Null

__all__ = ["IRI", "BlankNode", "Literal", "Null"]  # Stored pickles name them here.

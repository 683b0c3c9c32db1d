"""RDF terms, and the values of expressions and aggregates over them."""

"""From the normal form, the graph and a query's patterns to rules."""

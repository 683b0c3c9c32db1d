"""What a value is: its key, its order and its functions. Rules, SPARQL, OWL and data all use these."""

"""The OWL 2 RL/RDF rules: specialised to an ontology where it allows that, and else as the library has them."""

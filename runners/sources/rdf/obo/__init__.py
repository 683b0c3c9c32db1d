"""The OBO format, as the triples of its mapping to OWL. fastobo parses it."""

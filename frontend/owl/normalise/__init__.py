"""From axioms to a normal form of a few simple kinds."""

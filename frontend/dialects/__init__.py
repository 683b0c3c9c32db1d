"""Other tools' rule languages."""

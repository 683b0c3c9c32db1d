"""`compile`: source for someone else to run."""

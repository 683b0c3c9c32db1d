"""clingo, in a process of its own."""

"""Finds the sources of each predicate: the program's facts, its `@input` files, `--data`, and Python objects."""

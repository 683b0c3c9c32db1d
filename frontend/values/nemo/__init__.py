"""The functions and aggregates of Nemo 0.10, with its number types and its failures."""

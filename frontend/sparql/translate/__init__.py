"""From the algebra to rules and computations."""

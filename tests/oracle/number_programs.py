"""Seeded programs that compute, by family."""

import random

from .number_expressions import EXPRESSIONS
from .number_recursions import NEVER_IN_AN_ENGINE, RECURSIONS

FAMILIES = {**EXPRESSIONS, **RECURSIONS, **NEVER_IN_AN_ENGINE}


def generate_numbers(family, seed):
    return FAMILIES[family](random.Random(f"{family} {seed}"))

"""Projection of rows of keys."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import TypeAlias

Picker: TypeAlias = Callable[[Sequence[str]], tuple[str, ...]]


def picker(indices: Sequence[int]) -> Picker:
    """As `itemgetter`, but it always gives a tuple."""
    if len(indices) > 1:
        return itemgetter(*indices)
    if not indices:
        return lambda values: ()
    index = indices[0]
    return lambda values: (values[index],)

"""Tests and connectives as values, which Vadalog can assign to variables."""

from __future__ import annotations

from wardlog.frontend.values.functions import Undefined
from wardlog.frontend.values.keys import encode
from wardlog.frontend.values.order import holds, print_order

_TRUTHS = {encode(True): True, encode(False): False}


def _truth(key: str) -> bool:
    if key not in _TRUTHS:
        raise Undefined
    return _TRUTHS[key]


def conjunction(*keys: str) -> str:
    return encode(all(map(_truth, keys)))


def disjunction(*keys: str) -> str:
    return encode(any(map(_truth, keys)))


def negation(key: str) -> str:
    return encode(not _truth(key))


def choice(condition: str, then: str, otherwise: str) -> str:
    return then if _truth(condition) else otherwise


def comparison(operator: str, left: str, right: str) -> str:
    return encode(holds(operator, left, right))


def membership(key: str, *members: str) -> str:
    return encode(key in members)


def sorts_before(left: str, right: str) -> str:
    """In the order of printed rows, which unlike `<` places any two values."""
    return encode(print_order(left) < print_order(right))

"""What the datatype rules of OWL 2 RL say of literals."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from wardlog.frontend.owl import datatypes
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.values.keys import is_number, is_short_integer

DATATYPES = datatypes.BUILT_IN_DATATYPES - v.keys("owl", "real rational")
_PLAIN_LITERAL = "^" + v.key("rdf:PlainLiteral")[1:-1]


def _is_text(literal: str) -> bool:
    return literal[0] not in "^@" and not is_number(literal)


def is_in(datatype: str, literal: str) -> bool:
    """dt-type2."""
    if datatype == v.LITERAL or (datatype in datatypes.HOLD_ALL_STRINGS and _is_text(literal)):
        return True
    return datatypes.holds(datatype, literal)


def is_outside(datatype: str, literal: str) -> bool:
    """dt-not-type. Of an unknown datatype's values nothing is known."""
    return not is_in(datatype, literal) and datatypes.has_known_datatype(literal)


def is_comparable(term: str) -> bool:
    """Whether dt-diff tells it from other values."""
    return v.is_literal(term) and datatypes.has_known_value(term) and datatypes.holds(v.LITERAL, term)


def cardinality(term: str) -> str | None:
    """The number 0 or 1, if it spells one."""
    spellings = {term}.union(*datatypes.spellings([term] if term[0] == "^" else []))
    return min(spellings & {"0", "1"}, default=None)


def equal_spellings(literals: Iterable[str]) -> list[set[str]]:
    """dt-eq. Each group also has its plain spelling, so plain numbers and texts need not be among `literals`."""
    typed = {literal for literal in literals if literal[0] == "^"}
    for literal in [literal for literal in typed if literal.startswith(_PLAIN_LITERAL)]:
        text, _, language = literal.split(" ", 1)[1].rpartition("@")
        if language:
            typed.add(f"@{language.lower()} {text}")
    return datatypes.spellings(typed)


def plainest(spellings: Collection[str]) -> str:
    return min(spellings, key=lambda key: (not is_short_integer(key), key[0] == "^", len(key), key))

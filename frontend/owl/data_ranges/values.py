"""Data values, each in its family: a value space that is disjoint from those of all other families."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

from wardlog.frontend.owl import datatypes
from wardlog.frontend.owl.vocabulary import key

REAL, STRING, TAGGED = map(key, ("owl:real", "xsd:string", "rdf:langString"))
FLOAT, DOUBLE, BOOLEAN, URI = map(key, ("xsd:float", "xsd:double", "xsd:boolean", "xsd:anyURI"))
DATE_TIME, DATE, DURATION = map(key, ("xsd:dateTime", "xsd:date", "xsd:duration"))
HEX, BASE64 = key("xsd:hexBinary"), key("xsd:base64Binary")
IRRATIONAL = "irrational"
"""The reals that no literal spells. A rational number nearby gives the place of one."""
ILL_TYPED, OTHER = "ill-typed", "other"
"""The families of no datatype. OWL 2 allows data values that are in none."""

WIDEST_ZONE = 14 * 3600


class Value(NamedTuple):
    family: str
    content: Any
    """As `datatypes.exact_value` gives it, or the literal if the family is not known."""
    is_anonymous: bool = False
    """Whether it stands for any of many like it, none of which a range lists."""
    length: int | None = None
    """Of an anonymous one that stands for any text of this length, other than the few that a pattern lists."""

    @property
    def text(self) -> Any:
        return self.content[0] if self.family == TAGGED else self.content

    @property
    def has_known_family(self) -> bool:
        return self.family in (IRRATIONAL, OTHER) or datatypes.is_datatype(self.family)


@lru_cache(maxsize=1 << 12)
def value_of_literal(literal: str) -> Value:
    if found := datatypes.exact_value(literal) or datatypes.family_and_value(literal):
        return Value(*found)
    is_ill_typed = datatypes.value_of(literal) is None
    return Value(ILL_TYPED if is_ill_typed else unknown_family(datatypes.datatype_of(literal)), literal)


def unknown_family(datatype: str) -> str:
    return f"unknown {datatype}"

"""Nemo's values as keys.

Nemo tells the name `ann`, which is an IRI, from the string "ann", and the integer 1 from the double 1.0.
They get different keys first. `respelled` then makes them Wardlog's plain text and numbers wherever the two
cannot meet, so that they print as usual and join with other data.
"""

from __future__ import annotations

import math
import re
from collections.abc import Set
from decimal import Decimal

from wardlog.frontend.model import Constant
from wardlog.frontend.sparql.iris import is_absolute
from wardlog.frontend.values.keys import (
    decode,
    encode,
    iri_key,
    is_number,
    is_short_integer,
    literal_key,
    text_key,
)
from wardlog.frontend.values.nemo.digits import double_text
from wardlog.frontend.values.numbers import INTEGER_RANGES, parse_xsd_number
from wardlog.frontend.values.types import IRI, XSD, Literal

NAME, STRING, EXACT, DOUBLE = "name", "string", "exact number", "double"
RDF_FORMATS = ("node", "node", "object")
OTHER = "other"
"""No integer of 64 bits and no double."""
FOREIGN = "foreign"
"""Whatever a rule file in another language may derive."""
TRUE = Constant(encode(True))
LEAST_NUMBER = Constant(literal_key("-INF", XSD + "double"))
"""A value is a number if it is no less than this."""

_is_unspaced = re.compile(r"[^> \n]+").fullmatch


def _double_key(text: str, datatype: str = "double") -> str:
    if parse_xsd_number(text, XSD + "double") is None or not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:40]!r} is not a finite {datatype}")
    return literal_key(double_text(number), XSD + datatype)


def number_of(token: str) -> str:
    if token[:2] in ("0x", "0o", "0b"):
        if len(token) > 66:
            raise ValueError("this number has more than 64 bits")
        return encode(int(token, 0))
    digits = token.rstrip("fd")
    if parse_xsd_number(digits, XSD + "long") is not None:  # Even `3f` is an integer.
        return encode(Decimal(digits))
    return _double_key(digits, "float" if token[-1] == "f" else "double")


def typed_key(text: str, datatype: str) -> str:
    """Nemo keeps the value of a number or a Boolean, and not its spelling."""
    if datatype in INTEGER_RANGES or datatype == XSD + "decimal":
        if parse_xsd_number(text, XSD + "integer" if datatype in INTEGER_RANGES else datatype) is None:
            raise ValueError(f"{text[:40]!r} is not an xsd:{datatype.removeprefix(XSD)}")
        return encode(Decimal(text))
    if datatype == XSD + "double":
        return _double_key(text)
    if datatype == XSD + "boolean":
        text = {"1": "true", "0": "false"}.get(text, text)
    return literal_key(text, datatype)


def rdf_key(key: str) -> str:
    value = decode(key) if key[0] == "^" else None
    return typed_key(value.text, value.datatype or "") if isinstance(value, Literal) else key


def cell_of(form: str, key: str) -> str:
    """From the key of a CSV cell to the key of its value under one of Nemo's formats."""
    if form == "string" or is_number(key):
        return key
    cell = str(decode(key))
    if form != "any":
        try:
            return typed_key(cell, XSD + ("integer" if form == "int" else form))
        except ValueError as error:
            message = f"{error}; Nemo would drop the row. For a header, set ignore_headers=true"
            raise ValueError(message) from None
    cell = cell.strip()
    if len(cell) > 1 and cell[0] + cell[-1] == "<>":
        return iri_key(cell[1:-1])
    if parse_xsd_number(cell, XSD + "decimal") is not None and cell[0] != ".":
        return encode(Decimal(cell))
    if cell[:1] == '"' and (end := cell.rfind('"')):
        text, tag = cell[1:end], cell[end + 1 :]
        if not tag or tag[0] == "@":
            return literal_key(text, language=tag[1:])
        if tag.startswith("^^<") and tag.endswith(">"):
            return typed_key(text, tag[3:-1])
    return iri_key(cell) if _is_unspaced(cell) else text_key(cell)


def is_float(key: str) -> bool:
    return key.startswith(f"^{XSD}float ")


def number_kind(key: str) -> str:
    if is_short_integer(key):
        return EXACT if -(2**63) <= int(key) < 2**63 else OTHER
    return DOUBLE if key.startswith(f"^{XSD}double ") else OTHER


def is_integer(key: str) -> bool:
    return number_kind(key) == EXACT


def is_plain_or_double(key: str) -> bool:
    return is_number(key) or number_kind(key) == DOUBLE


def converted(form: str, met: Set[str], key: str) -> str:
    """From the key of an imported value to its key in the program."""
    return respelled(rdf_key(key) if form in RDF_FORMATS else cell_of(form, key), met)


def kind_of(key: str) -> str | None:
    """For a value that respelling could confuse with another, which of the four it is."""
    if is_number(key):
        return EXACT
    value = decode(key)
    if isinstance(value, Literal):
        return DOUBLE if value.datatype == XSD + "double" else None
    text = value.value if isinstance(value, IRI) else str(value)
    if key[0] == "_" or is_absolute(text) or not _is_unspaced(text):
        return None
    return NAME if isinstance(value, IRI) else STRING


def respelled(key: str, met: Set[str]) -> str:
    """`met` has the kinds of value that the key may be tested against."""
    kind = kind_of(key)
    if kind == NAME and STRING not in met:
        return text_key(str(decode(key))[1:-1])
    if kind == STRING and STRING not in met:
        # A quoted cell among names must not turn into one of them.
        return f"^{XSD}string " + key.removeprefix("'")
    if kind == DOUBLE and EXACT not in met:
        return encode(Decimal(key.partition(" ")[2]))
    return key

"""From the cells of a table, as text or as Python values, to keys."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time
from decimal import Decimal

from wardlog.frontend.values.keys import cell_key, encode, iri_key, is_number, text_key
from wardlog.frontend.values.numbers import parse_number

EMPTY = text_key("")

_GROUPED = "-?(?:0|[1-9][0-9]*|[1-9][0-9]{0,2}(?:[. \u00a0\u202f][0-9]{3})+)"
UNCLEAR_NUMBER = _GROUPED + r",[0-9]+|-?[1-9][0-9]{0,2}\.[0-9]{3}"
"""What changes its meaning with the decimal mark."""

_has_thousands = re.compile(r"\s*[-+]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?\s*").fullmatch


def _number_key(cell: str) -> str:
    if not cell:
        return EMPTY
    if (number := parse_number(cell.replace(",", "") if _has_thousands(cell) else cell)) is None:
        raise ValueError(f"{cell[:80]!r} is not a number")
    return encode(number)


def _iri_key(cell: str) -> str:
    return iri_key(cell[1:-1] if cell[:1] + cell[-1:] == "<>" else cell) if cell else EMPTY


KEY_MAKERS: dict[str, Callable[[str], str]] = {
    "auto": cell_key,
    "text": text_key,
    "number": _number_key,
    "iri": _iri_key,
}
"""By column type. They raise ValueError. An empty cell is the empty text, whatever the type."""


def decimal_comma_key(kind: str, cell: str) -> str:
    """Where `1.234,5` is a number."""
    if re.fullmatch(_GROUPED + "(?:,[0-9]+)?", cell):
        return cell_key(re.sub("[^-,0-9]", "", cell).replace(",", "."))
    if "." in cell and (kind == "number" or is_number(cell)):
        raise ValueError(f"{cell[:80]!r} has a decimal point, in a file with decimal commas")
    return KEY_MAKERS[kind](cell.replace(",", ".") if kind == "number" else cell)


def value_key(kind: str, value: object) -> str:
    """For a value that has a type of its own. This defines what `relation.store_keys` does in bulk."""
    # Most numbers are spelled as their keys, and `encode` takes ten times as long to find that out.
    if kind == "auto" and (type(value) is int or type(value) is float) and 1e-4 <= abs(value) < 1e15:
        return repr(value).removesuffix(".0")
    if isinstance(value, str):
        return KEY_MAKERS["text" if kind == "auto" else kind](value)
    if value is None or (isinstance(value, float | Decimal | datetime) and value != value):  # NaN and NaT.
        return EMPTY
    if isinstance(value, date | time):
        return value_key(kind, _time_text(value))
    if isinstance(value, bool) and kind != "auto":
        return KEY_MAKERS[kind](str(value).lower())
    key = encode(value)
    return KEY_MAKERS[kind](key) if is_number(key) else key


def _time_text(value: date | time) -> str:
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(UTC)
    return re.sub(r"(\.[0-9]*[1-9])0+\b", r"\1", str(value))

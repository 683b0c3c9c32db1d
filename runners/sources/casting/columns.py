"""Which keys of a column change, and to what."""

from __future__ import annotations

from collections.abc import Callable, Collection

from wardlog.frontend.values.keys import NUMBER_CELL, decode, encode, text_key
from wardlog.frontend.values.types import Literal
from wardlog.runners.sources.cells import EMPTY, KEY_MAKERS

_TRUTHS = {
    **dict.fromkeys(("true", "t", "yes", "y", "on", "1", "1.0"), encode(True)),
    **dict.fromkeys(("false", "f", "no", "n", "off", "0", "0.0"), encode(False)),
}
_WHOLE = "(?:0|[1-9][0-9]*)"
NOT_KNOWN = "'|-|N/?A|n/a|#N/A|'#N/A|NULL|null|None|NaN|nan|-?[Ii]nf|%5CN"
"""The keys of what stands in for a number that is not there."""


class BadKey(ValueError):
    def __init__(self, message: object, key: str) -> None:
        super().__init__(message)
        self.key = key


class UnclearDateKey(BadKey):
    """The column does not show whether the day or the month comes first."""


def other_numbers(mark: str) -> str:
    """A pattern for the numbers that could not be a code, as `12E45` and `007` could. `mark` is the decimal one."""
    fraction = f"[{mark}][0-9]+"
    return f"-?(?:{fraction}|{_WHOLE}?{fraction}[eE][-+]?[0-9]{{1,3}}|{_WHOLE}[eE][-+][0-9]{{1,3}})"


def in_a_number_column(mark: str) -> str:
    return f"{NUMBER_CELL}|{other_numbers(mark)}|{NOT_KNOWN}"


def number_changes(keys: Collection[str]) -> dict[str, str]:
    """Takes keys that match `other_numbers`."""
    return {key: KEY_MAKERS["number"](key.replace(",", ".")) for key in keys}


def _text(key: str) -> str:
    value = decode(key)
    return value.text if isinstance(value, Literal) else str(value)


def _truth(text: str) -> str:
    if (key := _TRUTHS.get(text.strip().lower())) is None:
        raise ValueError(f"{text[:80]!r} is not a boolean, such as true, no or 1")
    return key


def cast_changes(kind: str, keys: Collection[str], order: str | None) -> dict[str, str]:
    """For a column that was read as text. `order` is that of day and month, if it was given. Raises BadKey."""
    texts = {key: _text(key) for key in sorted(keys) if key != EMPTY}
    cast: Callable[[str], str] = _truth
    if kind != "boolean":
        from .moments import UnclearDate, date_order, date_text, timestamp_text  # Slow to import.

        try:
            known = order or date_order(texts.values())
        except UnclearDate as error:
            raise UnclearDateKey(error, text_key(error.text)) from None
        spelling = date_text if kind == "date" else timestamp_text

        def cast(text: str) -> str:
            return spelling(text, known)

    changes = {}
    for key, text in texts.items():
        try:
            if (new := cast(text)) != key:
                changes[key] = new
        except ValueError as error:
            raise BadKey(error, key) from None
    return changes

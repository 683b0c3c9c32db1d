"""The digits that Nemo writes for a float or a double."""

from __future__ import annotations

from decimal import ROUND_HALF_UP, Context, Decimal

from wardlog.frontend.values.floats import DOUBLE, as_float, shortest_digits


def digits_of(datatype: str, value: float) -> Decimal:
    """The shortest that read back as the value. Of two as near, Rust takes the larger, and Python the even one."""
    shortest = shortest_digits(value, datatype)
    places = len("".join(map(str, shortest.as_tuple().digits)).rstrip("0")) or 1
    rounded = Context(places, ROUND_HALF_UP).plus(Decimal(value))
    return rounded if as_float(rounded, datatype) == value else shortest


def double_text(value: float) -> str:
    """A double may become a plain number with these digits, and `STR` then shows them."""
    text = repr(value + 0.0)
    # Two spellings are as near only where the exact value has 17 or 18 digits.
    if len(text) > 16 and value.as_integer_ratio()[1] <= 2**26:
        digits = digits_of(DOUBLE, value)
        if digits != Decimal(text):
            return str(digits).lower()
    return text

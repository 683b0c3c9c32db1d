"""Binary floating point, in single and double precision."""

from __future__ import annotations

import math
import struct
from decimal import Decimal

from .numbers import FLOATING_TYPES, Number

FLOAT, DOUBLE = FLOATING_TYPES


def as_float(value: Number | float, datatype: str) -> float:
    try:
        return float(value if datatype == DOUBLE else struct.unpack("<f", struct.pack("<f", float(value)))[0])
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def shortest_digits(value: float, datatype: str) -> Decimal:
    """The shortest decimal that reads back as this finite float or double."""
    if datatype == DOUBLE:
        return Decimal(repr(value))
    spellings = (f"{value:.{places}e}" for places in range(9))
    return Decimal(next(text for text in spellings if as_float(float(text), FLOAT) == value))

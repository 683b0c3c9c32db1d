"""Text as Java, which Vadalog runs on, writes and searches it."""

from __future__ import annotations

import re
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.values.functions import Undefined, function_value
from wardlog.frontend.values.keys import decode, encode, is_number, printed_key, text_key

DATE_FIELDS = {"yyyy": slice(0, 4), "MM": slice(5, 7), "dd": slice(8, 10)}
DATE_PATTERN = re.compile(r"(?:(?:yyyy|MM|dd)(?![A-Za-z])|yyyyMM(?:dd)?(?![A-Za-z])|[-/.,:_ ])*")
_OWN_TO_JAVA = re.compile(r"\\[vZ0]|(?<!\\)\{,|\[[^\]]*(?:\[|&&|--|\|\||~~)")
"""What Python would compile too, but with another meaning."""
_LINE_ENDS_OF_JAVA = re.compile("[\r\x85\u2028\u2029]")
_SEES_LINE_ENDS = re.compile(r"[.$]|\(\?[a-z]*m")


def _text(key: str) -> str:
    return str(decode(function_value("str", (key,))))


def double_text(key: str) -> str:
    """`2.0` and `1.0E7`, where a number of `.wlog` is `2` and `10000000`."""
    if not is_number(key := printed_key(key)):
        raise Undefined
    number = Decimal(repr(float(key))).normalize()
    if not number.is_finite():
        raise Undefined
    exponent = 0 if -3 <= number.adjusted() < 7 else number.adjusted()
    digits = format(number.scaleb(-exponent), "f")
    return text_key(digits + ("" if "." in digits else ".0") + (f"E{exponent}" if exponent else ""))


@lru_cache(maxsize=256)
def java_pattern(pattern: str) -> re.Pattern[str] | None:
    """None unless Java and Python read it alike."""
    if not _OWN_TO_JAVA.search(pattern):
        with suppress(re.error, OverflowError, RecursionError, ValueError):
            return re.compile(pattern, re.ASCII)
    return None


def rlike(key: str, pattern: str) -> str:
    if (compiled := java_pattern(_text(pattern))) is None:
        message = f"Vadalog's pattern {_text(pattern)[:40]} is not supported"
        raise unsupported_error("unsupported-feature", message)
    if _LINE_ENDS_OF_JAVA.search(_text(key)) and _SEES_LINE_ENDS.search(re.sub(r"\\.", "", compiled.pattern)):
        message = f"Vadalog's pattern {_text(pattern)[:40]}, on text with a line end other than \\n, is not supported"
        raise unsupported_error("unsupported-feature", message)
    return encode(compiled.search(_text(key)) is not None)


def format_date(key: str, pattern: str) -> str:
    day = _text(function_value("days_after", (key, "0")))
    if not DATE_PATTERN.fullmatch(_text(pattern)) or day[4] != "-":
        raise Undefined
    return text_key(re.sub("|".join(DATE_FIELDS), lambda field: day[DATE_FIELDS[field[0]]], _text(pattern)))

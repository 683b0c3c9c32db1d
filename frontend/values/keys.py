"""Keys: the one spelling of each value that all engines share.

Two values are the same if and only if their keys are. A key holds no quote, backslash or control character
(these and `%` are percent-encoded), so users' text cannot leave a string literal or a tab-separated field.
Most CSV cells are their own key, which is why bulk data needs no dictionary.

    7  -1.5       numbers, without leading or trailing zeros
    ann           text
    '7  '<b>  '   text that is empty, or would read as another kind of key
    <urn:x>       IRI
    @en Ann       literal with a language
    ^urn:t 1E3    literal with a datatype
    _:b           blank node
    ^%/ 1/3       quotient whose digits never end, in hexadecimal; answers hold it rounded
    #...          null
"""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from .numbers import MAX_DIGITS, Number, printed
from .types import IRI, XSD, BlankNode, Literal, Null, Value, quoted

MARKERS = "'<@^_#?"
NULL_MARKER = "#"
UNBOUND_KEY = "'unbound"
"""Stands in a SPARQL solution for a variable without a value. No value has it, since that text needs no quote."""
MISSING_KEY = "^urn:wardlog:missing "
"""An empty cell or a NULL under `missing=null`. As a literal of an unknown type, it has no order on any engine."""
QUOTIENT_PREFIX = "^%/ "
"""No literal starts like this, since a % in its datatype would be escaped."""
NUMBER_CELL = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?"
"""What counts as a number in a CSV cell or a rule. `007`, `+1` and `1e5` are text: they are often codes."""
ESCAPED_CHARACTERS = ("%", '"', "\\", *map(chr, (*range(32), 127)))

_is_number = re.compile(NUMBER_CELL).fullmatch
_needs_escape = re.compile(r'[%"\\\x00-\x1f\x7f]').search
_ESCAPES = {ord(character): f"%{ord(character):02X}" for character in ESCAPED_CHARACTERS}
_MAX_INT_DIGITS = 4000  # Python refuses to convert between int and str a little above this.


def _escape(text: str) -> str:
    return text.translate(_ESCAPES) if _needs_escape(text) else text


def _unescape(text: str) -> str:
    return re.sub("%(..)", lambda match: chr(int(match[1], 16)), text) if "%" in text else text


def is_number(key: str) -> bool:
    return _is_number(key) is not None


def is_short_integer(key: str) -> bool:
    digits = key.removeprefix("-")
    return len(digits) < 100 and digits.isdigit() and digits.isascii() and (digits[0] != "0" or key == "0")


def is_null(key: str) -> bool:
    return key[0] == NULL_MARKER


def number_key(digits: str) -> str:
    """The key of a number that is spelled as NUMBER_CELL says."""
    if "." in digits:
        digits = digits.rstrip("0").removesuffix(".")
    return "0" if digits == "-0" else digits


def exact_key(number: Number) -> str:
    """Hexadecimal, because long integers convert to and from it in linear time."""
    if isinstance(number, Fraction):
        return f"{QUOTIENT_PREFIX}{number.numerator:x}/{number.denominator:x}"
    return encode(number)


def is_quotient(key: str) -> bool:
    return key.startswith(QUOTIENT_PREFIX)


@lru_cache(maxsize=256)
def quotient_of(key: str) -> Fraction:
    top, bottom = key.removeprefix(QUOTIENT_PREFIX).split("/")
    return Fraction(int(top, 16), int(bottom, 16))


def printed_key(key: str) -> str:
    """The key that an answer holds in place of this one."""
    return number_key(format(printed(quotient_of(key)), "f")) if is_quotient(key) else key


def text_key(text: str) -> str:
    if not text or text[0] in MARKERS or (text[0] <= "9" and _is_number(text)):
        return "'" + _escape(text)
    return _escape(text)


def cell_key(cell: str) -> str:
    return number_key(cell) if _is_number(cell) else text_key(cell)


def iri_key(iri: str) -> str:
    return f"<{_escape(iri)}>"


def literal_key(text: str, datatype: str | None = None, language: str | None = None) -> str:
    if language:
        return f"@{_escape(language.lower()).replace(' ', '%20')} {_escape(text)}"
    if datatype is None or datatype == XSD + "string":
        return text_key(text)
    # Only the spelling that the number would be written back in is the number, so no spelling is lost.
    if _is_number(text) and number_key(text) == text and datatype == number_datatype(text):
        return text
    return f"^{_escape(datatype).replace(' ', '%20')} {_escape(text)}"


def number_datatype(key: str) -> str:
    return XSD + ("decimal" if "." in key else "integer")


def encode(value: object) -> str:
    """The key of a Python value. Raises ValueError for one that Wardlog has no counterpart of."""
    if isinstance(value, str):
        return text_key(str(value))
    if isinstance(value, bool):
        return literal_key(str(value).lower(), XSD + "boolean")
    if isinstance(value, int | float | Decimal):
        number = Decimal(float.__repr__(value)) if isinstance(value, float) else Decimal(value)
        if not number.is_finite():
            raise ValueError(f"{value} is not a finite number")
        if abs(number.adjusted()) > MAX_DIGITS:
            raise ValueError(f"a number has more than {MAX_DIGITS:,} digits")
        return number_key(format(number, "f"))
    if isinstance(value, IRI):
        return iri_key(value.value)
    if isinstance(value, Literal):
        return literal_key(value.text, value.datatype, value.language)
    if isinstance(value, BlankNode):
        return "_:" + _escape(value.label)
    if isinstance(value, Null):
        raise ValueError("a null cannot be given as a fact; an existential rule makes one")
    if hasattr(value, "__index__"):
        return encode(value.__index__())
    raise ValueError(f"{type(value).__name__} is not a type of value")


def decode(key: str) -> Value:
    marker = key[0]
    if marker not in MARKERS:
        if not _is_number(key):
            return _unescape(key)
        if "." in key:
            return Decimal(key)
        return int(key) if len(key) < _MAX_INT_DIGITS else int(Decimal(key))
    if marker == "'":
        return _unescape(key[1:])
    if marker == "<":
        return IRI(_unescape(key[1:-1]))
    if marker == "_":
        return BlankNode(_unescape(key[2:]))
    if marker == NULL_MARKER:
        return Null(int(key[1:]))
    if is_quotient(key):
        return decode(printed_key(key))
    tag, text = map(_unescape, key[1:].split(" ", 1))
    return Literal(text, language=tag) if marker == "@" else Literal(text, datatype=tag)


def source_text(key: str) -> str:
    """The value as a rule file spells it."""
    key = printed_key(key)
    if _is_number(key):
        return key
    value = decode(key)
    if not isinstance(value, str):
        return str(value)
    return value if re.fullmatch(r"[a-z][A-Za-z0-9_]*", value) and value != "not" else quoted(value)

"""Nemo's casts, and the functions that take a value of any type."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.values.functions import Undefined
from wardlog.frontend.values.keys import decode, encode, iri_key, is_number, number_key, printed_key
from wardlog.frontend.values.numbers import parse_xsd_number
from wardlog.frontend.values.types import IRI, XSD, BlankNode, Literal

from .arithmetic import INTEGER, LIMIT, key_of, typed_number
from .digits import digits_of

TRUE, FALSE = encode(True), encode(False)
_LANGUAGE_STRING = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
_RADIXES = {"0b": 2, "0o": 8, "0x": 16}
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\r": "\\r", "\n": "\\n"})


def lexical_form(key: str) -> str:
    if (number := typed_number(key)) and number[0] != INTEGER:
        return number_key(format(digits_of(*number), "f"))
    if is_number(key := printed_key(key)):
        return key
    value = decode(key)
    if isinstance(value, BlankNode):
        message = "Nemo's text of a blank node is not supported: it depends on the order of reading"
        raise unsupported_error("unsupported-feature", message)
    return value.value if isinstance(value, IRI) else value.text if isinstance(value, Literal) else str(value)


def datatype_of(key: str) -> str:
    value = decode(key)
    if isinstance(value, int):
        if -LIMIT <= value < LIMIT:
            return XSD + ("int" if -(2**31) <= value < 2**31 else "long")
        return XSD + ("unsignedLong" if 0 < value < 2 * LIMIT else "integer")
    if isinstance(value, Literal):
        return value.datatype or _LANGUAGE_STRING
    if isinstance(value, BlankNode):
        raise unsupported_error("unsupported-feature", "Nemo's DATATYPE of a blank node is not supported")
    return XSD + ("anyURI" if isinstance(value, IRI) else "string" if isinstance(value, str) else "decimal")


def full_form(key: str) -> str:
    value, text = decode(key), lexical_form(key)
    if isinstance(value, IRI):
        return f"<{text}>"
    quoted = f'"{text.translate(_ESCAPES)}"'
    if isinstance(value, Literal) and value.language:
        return f"{quoted}@{value.language}"
    return quoted if isinstance(value, str) else f"{quoted}^^<{datatype_of(key)}>"


def _text_to_parse(key: str) -> str:
    if key[0] in "<@_":
        raise Undefined
    return lexical_form(key)


def to_integer(key: str) -> str:
    if key in (TRUE, FALSE):
        return str(int(key == TRUE))
    if number := typed_number(key):
        if number[1] != int(number[1]):
            raise Undefined
        return key_of(INTEGER, int(number[1]))
    text = _text_to_parse(key)
    radix = _RADIXES.get(text[:2], 10)
    digits = text if radix == 10 else text[2:]
    if not re.fullmatch(f"[+-]?[{'0123456789abcdef'[:radix]}]+", digits, re.IGNORECASE):
        raise Undefined
    size = digits.lstrip("+-0") or "0"
    if len(size) > 64:
        raise Undefined
    return key_of(INTEGER, -int(size, radix) if digits[0] == "-" else int(size, radix))


def to_floating(datatype: str, key: str) -> str:
    if number := typed_number(key):
        return key_of(datatype, number[1])
    if parse_xsd_number(text := _text_to_parse(key), datatype) is None:
        raise Undefined
    return key_of(datatype, float(text))


def to_iri(key: str) -> str:
    value = decode(key)
    if not isinstance(value, str | IRI):
        raise Undefined
    return iri_key(value) if isinstance(value, str) else key


def has_number_type(*datatypes: str) -> Callable[[str], str]:
    return lambda key: encode((typed_number(key) or ("",))[0] in datatypes)


def is_a(kind: type) -> Callable[[str], str]:
    return lambda key: encode(isinstance(decode(key), kind))


def on_booleans(operation: Callable[[Iterable[bool]], bool]) -> Callable[..., str]:
    def apply(*keys: str) -> str:
        if not {TRUE, FALSE}.issuperset(keys):
            raise Undefined
        return encode(operation(key == TRUE for key in keys))

    return apply

"""The functions that need the values of all their arguments, and nothing else."""

from __future__ import annotations

import hashlib
import math
import operator
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from wardlog.frontend.sparql.read.triples import RDF
from wardlog.frontend.values import numbers

from . import operators, times
from .casts import CASTS
from .regexes import compiled, replaced
from .terms import Kind, NoValue, Term, boolean, iri, number, string, typed

_EMPTY = string("")
_is_language = re.compile(r"[A-Za-z]+(?:-[A-Za-z0-9]+)*").fullmatch


def _require(condition: object) -> None:
    if not condition:
        raise NoValue


def simple_text(term: Term) -> str:
    _require(term.kind is Kind.STRING)
    return term.text


def _text(term: Term) -> str:
    _require(term.kind in (Kind.STRING, Kind.TAGGED))
    return term.text


def _texts(whole: Term, part: Term) -> tuple[str, str]:
    _require(part.language in ("", whole.language))
    return _text(whole), _text(part)


def lexical_form(term: Term) -> str:
    _require(term.kind is not Kind.BLANK)
    return term.text


def _language(term: Term) -> Term:
    _require(term.is_literal)
    return string(term.language)


def _datatype(term: Term) -> Term:
    _require(term.is_literal)
    return iri(term.datatype or RDF + "langString")


def _with_datatype(text: Term, datatype: Term) -> Term:
    _require(datatype.kind is Kind.IRI and datatype.text != RDF + "langString")
    return typed(simple_text(text), datatype.text)


def _with_language(text: Term, language: Term) -> Term:
    _require(_is_language(simple_text(language)))
    return string(simple_text(text), language.text)


def _language_matches(tag: Term, wanted: Term) -> Term:
    language, prefix = simple_text(tag).lower(), simple_text(wanted).lower()
    return boolean(language if prefix == "*" else f"{language}-".startswith(f"{prefix}-"))


def _substring(term: Term, start: Term, length: Term | None = None) -> Term:
    text, first = _text(term), float(operators.nearest(start).value)
    end = math.inf if length is None else first + float(operators.nearest(length).value)
    if not first < end:
        return string("", term.language)
    low, high = (int(min(max(place, 1), len(text) + 1)) - 1 for place in (first, end))
    return string(text[low:high], term.language)


def _beside(whole: Term, part: Term, *, after: bool) -> Term:
    text, wanted = _texts(whole, part)
    if (place := text.find(wanted)) < 0:
        return _EMPTY
    return string(text[place + len(wanted) :] if after else text[:place], whole.language)


def _concatenation(*terms: Term) -> Term:
    languages = {term.language for term in terms}
    return string("".join(map(_text, terms)), languages.pop() if len(languages) == 1 else "")


def _matches(text: Term, pattern: Term, flags: Term = _EMPTY) -> Term:
    return boolean(compiled(simple_text(pattern), simple_text(flags)).search(_text(text)))


def _replace(text: Term, pattern: Term, replacement: Term, flags: Term = _EMPTY) -> Term:
    return string(replaced(_text(text), *map(simple_text, (pattern, replacement, flags))), text.language)


def _arithmetic(
    on_numbers: Callable[[Term, Term], Term], on_times: Callable[[Term, Term], Term]
) -> Callable[[Term, Term], Term]:
    return lambda left, right: (on_numbers if left.kind is right.kind is Kind.NUMBER else on_times)(
        left, right
    )


_negate_number = operators.signed(numbers.negate, operator.neg)


def _digest(algorithm: str) -> Callable[[Term], Term]:
    return lambda term: string(
        hashlib.new(algorithm, simple_text(term).encode(), usedforsecurity=False).hexdigest()
    )


def _comparison(test: Callable[[Any, Any], Any]) -> Callable[[Term, Term], Term]:
    return lambda left, right: boolean(test(*operators.comparable(left, right)))


FUNCTIONS: dict[str, Callable[..., Term]] = {
    "!": lambda term: boolean(not operators.truth(term)),
    "=": lambda left, right: boolean(operators.equal(left, right)),
    "!=": lambda left, right: boolean(not operators.equal(left, right)),
    "<": _comparison(operator.lt),
    ">": _comparison(operator.gt),
    "<=": _comparison(operator.le),
    ">=": _comparison(operator.ge),
    "+": _arithmetic(operators.add, times.add),
    "-": _arithmetic(operators.subtract, times.subtract),
    "*": _arithmetic(operators.multiply, times.multiply),
    "/": _arithmetic(operators.divide, times.divide),
    "PLUS": operators.signed(lambda value: value, float),
    "NEGATE": lambda term: (times.negate if term.kind is Kind.DURATION else _negate_number)(term),
    "ABS": operators.signed(numbers.absolute, abs),
    "CEIL": operators.ceiling,
    "FLOOR": operators.floor,
    "ROUND": operators.nearest,
    "SAMETERM": lambda left, right: boolean(left.key == right.key),
    "ISIRI": lambda term: boolean(term.kind is Kind.IRI),
    "ISURI": lambda term: boolean(term.kind is Kind.IRI),
    "ISBLANK": lambda term: boolean(term.kind is Kind.BLANK),
    "ISLITERAL": lambda term: boolean(term.is_literal),
    "ISNUMERIC": lambda term: boolean(term.kind is Kind.NUMBER),
    "STR": lambda term: string(lexical_form(term)),
    "LANG": _language,
    "DATATYPE": _datatype,
    "STRDT": _with_datatype,
    "STRLANG": _with_language,
    "LANGMATCHES": _language_matches,
    "STRLEN": lambda term: number(len(_text(term))),
    "SUBSTR": _substring,
    "UCASE": lambda term: string(_text(term).upper(), term.language),
    "LCASE": lambda term: string(_text(term).lower(), term.language),
    "STRSTARTS": lambda whole, part: boolean(str.startswith(*_texts(whole, part))),
    "STRENDS": lambda whole, part: boolean(str.endswith(*_texts(whole, part))),
    "CONTAINS": lambda whole, part: boolean(operator.contains(*_texts(whole, part))),
    "STRBEFORE": lambda whole, part: _beside(whole, part, after=False),
    "STRAFTER": lambda whole, part: _beside(whole, part, after=True),
    "ENCODE_FOR_URI": lambda term: string(quote(_text(term), safe="")),
    "CONCAT": _concatenation,
    "REGEX": _matches,
    "REPLACE": _replace,
    **times.ACCESSORS,
    "TIMEZONE": times.timezone,
    "TZ": times.zone_as_written,
    "ADJUST": times.adjust,
    **{name: _digest(name.lower()) for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")},
    **CASTS,
}

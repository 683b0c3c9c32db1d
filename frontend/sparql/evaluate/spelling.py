"""A key as N-Triples, Turtle and SPARQL write it."""

from __future__ import annotations

import re
from collections.abc import Mapping

from wardlog.frontend.values.keys import decode, is_null, is_number
from wardlog.frontend.values.types import XSD, BlankNode, Null, quoted

from .terms import Kind, term_of

_ILLEGAL_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_is_plain_label = re.compile(r"(?!null|hex)[A-Za-z0-9_](?:\.?[A-Za-z0-9_-])*").fullmatch
_is_plain_name = re.compile(r"(?:[A-Za-z0-9_][A-Za-z0-9_-]*)?").fullmatch
_BARE = {
    XSD + name: re.compile(pattern).fullmatch
    for name, pattern in {
        "integer": r"[+-]?[0-9]+",
        "decimal": r"[+-]?[0-9]*\.[0-9]+",
        "double": r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+",
        "boolean": "true|false",
    }.items()
}


def is_blank(key: str) -> bool:
    return key.startswith("_:") or is_null(key)


def blank_label(key: str) -> str:
    """Valid in every syntax, and different for different nodes. A null is a blank node here."""
    node = decode(key)
    if isinstance(node, Null):
        return f"null{node.number}"
    assert isinstance(node, BlankNode)
    return node.label if _is_plain_label(node.label) else f"hex{node.label.encode().hex()}"


def iri_text(iri: str, prefixes: Mapping[str, str] | None = None) -> str:
    for prefix, namespace in prefixes.items() if prefixes else ():
        if iri.startswith(namespace) and _is_plain_name(iri[len(namespace) :]):
            return f"{prefix}:{iri[len(namespace) :]}"
    return "<" + _ILLEGAL_IN_IRI.sub(lambda match: f"\\u{ord(match[0]):04X}", iri) + ">"


def full_text(key: str, prefixes: Mapping[str, str] | None = None) -> str:
    """Without prefixes, this is N-Triples."""
    if is_blank(key):
        return f"_:{blank_label(key)}"
    term = term_of(key)
    if term.kind is Kind.IRI:
        return iri_text(term.text, prefixes)
    if term.kind in (Kind.STRING, Kind.TAGGED):
        return quoted(term.text) + (f"@{term.language}" if term.language else "")
    return f"{quoted(term.text)}^^{iri_text(term.datatype, prefixes)}"


def short_text(key: str, prefixes: Mapping[str, str] | None = None) -> str:
    """Numbers and Booleans stand bare where that keeps their spelling."""
    if is_number(key):
        return key
    if key[0] == "^" and (term := term_of(key)).datatype in _BARE and _BARE[term.datatype](term.text):
        return term.text
    return full_text(key, prefixes)

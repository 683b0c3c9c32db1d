"""Tells the syntax of an RDF file from its name and its first bytes."""

from __future__ import annotations

import re
from pathlib import Path

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.text import detect_encoding, format_suffix, is_encoding

EXTENSIONS = {
    "Turtle": "ttl",
    "N-Triples": "nt",
    "N-Quads": "nq",
    "TriG": "trig",
    "JSON-LD": "jsonld",
    "RDF/XML": "rdf",
}
OWL_EXTENSIONS = {"OWL/XML": "owx", "OWL functional syntax": "ofn"}
OBO = "the OBO format"
_BY_SUFFIX = {f".{ending}": syntax for syntax, ending in EXTENSIONS.items() if ending != "rdf"} | {
    ".n3": "Turtle",
    ".obo": OBO,
}
_BY_CONTENT = (".rdf", ".rdfs", ".owl", ".xml", ".owx", ".ofn", ".omn")
RDF_SUFFIXES = (*_BY_SUFFIX, *_BY_CONTENT)
DATASET_SYNTAXES = ("N-Quads", "TriG", "JSON-LD")
"""Those that can hold named graphs."""

_COMMENTS = r"(?:\s|#[^\r\n]*+)*+"
_XML_PROLOG = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"
_CATALOG = "an XML catalog"
_MARKS = (
    ("OWL/XML", _XML_PROLOG + r"<(?:\w+:)?Ontology\s(?![^>]*:about\s*=)"),
    (_CATALOG, _XML_PROLOG + r"<(?:\w+:)?catalog\s[^>]*entity:xmlns:xml:catalog"),
    ("TriX", _XML_PROLOG + r"<(?:\w+:)?(?i:TriX)[\s>]"),
    ("HTML", r"\s*(?i:<!DOCTYPE html|<html[\s>])"),
    ("RDF/XML", r"\s*<(?:\?xml|!--|!DOCTYPE|[\w:.-]+\s)"),
    ("OWL functional syntax", _COMMENTS + r"(?:Prefix|Ontology)\s*\("),
    ("Manchester syntax", _COMMENTS + r"(?:Prefix|Ontology|Class):\s(?![^\r\n]*\s[.;][ \t]*[\r\n])"),
    (OBO, r"(?:\s|![^\r\n]*+)*+format-version:"),
    ("JSON-LD", r"\s*(?:\[\s*)?\{"),
)


def _text(start: bytes) -> str:
    return start.decode(detect_encoding(start), "replace")


def syntax_of(path: Path, start: bytes) -> str:
    suffix = format_suffix(path)
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    text = _text(start)
    default = "RDF/XML" if suffix == ".xml" else "Turtle"
    syntax = next((name for name, mark in _MARKS if re.match(mark, text, re.DOTALL)), default)
    if syntax == _CATALOG:
        hint = "give the ontology; a catalog-v001.xml beside it is read for its imports"
        raise unsupported_error("unsupported-format", f"{path} is {_CATALOG}, not data", hint=hint)
    if syntax == "RDF/XML" and suffix == ".xml" and not mentions_rdf(start):
        syntax = "XML that is not RDF/XML"
    if syntax == "JSON-LD" and not re.search(r'"@(?:context|id|graph|type)"', text):
        syntax = "JSON that is not JSON-LD"
    if syntax not in (*EXTENSIONS, *OWL_EXTENSIONS, OBO):
        message = f"{path} is written in {syntax}, which is not supported"
        hint = "save it as Turtle or RDF/XML; for an ontology, Protégé and `robot convert` can"
        raise unsupported_error("unsupported-format", message, hint=hint)
    return syntax


def mentions_rdf(start: bytes) -> bool:
    text = _text(start)
    is_catalog = re.match(dict(_MARKS)[_CATALOG], text, re.DOTALL)
    return "http://www.w3.org/1999/02/22-rdf-syntax-ns#" in text and not is_catalog


def declared_encoding(start: bytes) -> str | None:
    """The one in an XML declaration. One that can be read as ASCII is not UTF-16, whatever it says."""
    match = re.match(rb"""<\?xml[^>]*encoding\s*=\s*["'](?!(?i:utf-?(?:16|32)))([\w.-]+)""", start)
    return match[1].decode() if match and is_encoding(match[1].decode()) else None

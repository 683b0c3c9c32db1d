"""Respells what OBO 1.2 and its editors allow in the strict grammar of fastobo. Each line keeps its number."""

from __future__ import annotations

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from .names import OBO_IN_OWL

_LOGICAL = """is_a intersection_of union_of equivalent_to disjoint_from relationship instance_of domain range
    inverse_of transitive_over holds_over_chain equivalent_to_chain disjoint_over is_transitive is_symmetric
    is_asymmetric is_reflexive is_functional is_inverse_functional is_metadata_tag is_class_level""".split()  # noqa: SIM905
_DESCRIPTIVE = """id name namespace alt_id def comment subset synonym xref property_value is_obsolete replaced_by
    consider created_by is_anonymous builtin is_cyclic is_anti_symmetric expand_assertion_to
    expand_expression_to""".split()  # noqa: SIM905
_PARSED = {*_LOGICAL, *_DESCRIPTIVE}
_BEYOND_OWL = ("intersection_of", "union_of", "equivalent_to_chain", "disjoint_over")
"""Of a [Typedef]. OWL can say only part of what these mean."""
_OLD_TAGS = {"xref_analog": "xref", "xref_unk": "xref", "xref_unknown": "xref", "use_term": "consider"}
_OLD_SYNONYMS = {f"{scope}_synonym": scope.upper() for scope in ("exact", "narrow", "broad", "related")}
_FREE_TEXT = ("name", "comment", "created_by", "remark")

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_QUALIFIER = rf'\s*([^\s=,{{}}"]+)\s*=\s*({_QUOTED}|[^\s,{{}}"]+)\s*'
_is_clause = re.compile(r"([\w-]+)\s*:\s*(.*)", re.DOTALL).fullmatch
_PLAIN_VALUE = re.compile(r"(?:[^\\!]|\\.|(?<=\S)!)*+", re.DOTALL)
_VALUE_WITH_QUOTES = re.compile(rf"(?:{_QUOTED}|[^\\!]|\\.|(?<=\S)!)*+", re.DOTALL)
_QUALIFIERS = re.compile(rf"(?<!\\)\{{(?:{_QUALIFIER},?)+\}}(?=\s*(?:!.*)?$)")
_SYNONYM = re.compile(rf"({_QUOTED})\s*([^\[]*?)\s*(\[.*\])?")
_XREF = re.compile(rf'((?:[^"\\]|\\.)+?)\s*({_QUOTED})?')
_LISTED_XREF = re.compile(rf'(?:{_QUOTED}|[^,"\\]|\\.)+')


class Respelled(NamedTuple):
    text: str
    stanzas: list[str]
    """The kind of each. fastobo cannot read the clauses of an [Instance], so the text has a [Term] for it."""
    beyond_owl: list[tuple[int, str]]
    """The line and the tag of each clause that the mapping cannot keep whole."""


def respelled(text: str) -> Respelled:
    lines, stanzas, beyond_owl, stanza = [], [], [], ""
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = line.strip()
        if line.startswith("!"):
            line = ""
        elif heading := line.startswith("[") and re.fullmatch(r"\[(\w+)\]\s*(?:!.*)?", line):
            stanzas.append(stanza := heading[1])
            line = "[Term]" if stanza == "Instance" else f"[{stanza}]"
        elif clause := _is_clause(line):
            line = _clause(stanza, *clause.groups())
            if stanza == "Typedef" and clause[1] in _BEYOND_OWL:
                beyond_owl.append((number, clause[1]))
        lines.append(line)
    return Respelled("\n".join([*lines, ""]), stanzas, beyond_owl)


def _clause(stanza: str, tag: str, rest: str) -> str:
    if not stanza and tag not in ("date", "property_value", *_FREE_TEXT):
        return f"{tag}: {rest if tag == 'owl-axioms' else _split(tag, rest)[0]}"
    value, qualifiers = _split(tag, rest)
    tag = _OLD_TAGS.get(tag, tag)
    if tag in _FREE_TEXT:
        value = _escaped(value, "{}!")
    elif tag == "xref":
        value = _xref(value)
    elif tag in ("def", "synonym", *_OLD_SYNONYMS) and (parts := _SYNONYM.fullmatch(value)):
        scope = "" if tag == "def" else f"{_OLD_SYNONYMS.get(tag, '')} {parts[2]}".strip() or "RELATED"
        xrefs = [_xref(xref.strip()) for xref in _LISTED_XREF.findall((parts[3] or "")[1:-1]) if xref.strip()]
        tag, value = "def" if tag == "def" else "synonym", f"{parts[1]} {scope} [{', '.join(xrefs)}]"
    elif tag == "property_value" and value.endswith('"'):
        value += " xsd:string"
    elif stanza == "Instance" and tag == "instance_of":
        tag = "is_a"
    elif tag not in _PARSED and not _is_misspelt(tag):
        # Dates too come this way, since files spell them in many ways and the mapping keeps their text.
        text = _escaped(value, '"')
        tag, value = "property_value", f'{OBO_IN_OWL}{tag} "{text}" xsd:string'
    return f"{tag}: {value} {{{', '.join(qualifiers)}}}" if qualifiers and stanza else f"{tag}: {value}"


def _split(tag: str, rest: str) -> tuple[str, list[str]]:
    """The value and the qualifiers, without the comment."""
    if "!" not in rest and "{" not in rest:
        return rest, []
    found = (_PLAIN_VALUE if tag in _FREE_TEXT else _VALUE_WITH_QUOTES).match(rest)
    end = found.end() if found else len(rest)
    if not (braces := _QUALIFIERS.search(rest)) or braces.start() > end:
        return rest[:end].rstrip(), []
    pairs = re.findall(_QUALIFIER, braces[0])
    qualifiers = [f"{key}={value}" if value[0] == '"' else f'{key}="{value}"' for key, value in pairs]
    return rest[: braces.start()].rstrip(), qualifiers


def _escaped(text: str, characters: str) -> str:
    return re.sub(rf"(\\.)|([{characters}])", lambda match: match[1] or f"\\{match[2]}", text)


def _xref(text: str) -> str:
    """Its name is any text, but fastobo wants an identifier or a strict IRI."""
    if not (parts := _XREF.fullmatch(text)):
        return text
    name = _escaped(parts[1], r" {}!,\[\]").replace("://", ":\\//")
    return f"{name} {parts[2]}" if parts[2] else name


@lru_cache(maxsize=256)
def _is_misspelt(tag: str) -> bool:
    """Any other tag is an annotation, but one that was meant as an axiom must be an error."""
    return bool(get_close_matches(tag.lower().replace("-", "_"), _LOGICAL, 1, 0.85))

"""The IRIs of OBO's identifiers, after section 5.9 of the OBO 1.4 specification."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

OBO = "http://purl.obolibrary.org/obo/"
OBO_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"
BUILT_IN_PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "oboInOwl": OBO_IN_OWL,
}
_is_iri = re.compile(r"(?:https?|ftp|urn|file|mailto):|[A-Za-z][\w+.-]*://").match
_ILLEGAL_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\\[\]]|%(?![0-9A-Fa-f]{2})')


def text_of(identifier: Any) -> str:
    """Of one of fastobo's, without escapes."""
    if hasattr(identifier, "local"):
        return f"{identifier.prefix}:{identifier.local}"
    return str(getattr(identifier, "unescaped", identifier))


def iri_term(iri: str) -> str:
    return "<" + _ILLEGAL_IN_IRI.sub(lambda match: quote(match[0]), iri) + ">"


def ontology_iri(name: str) -> str:
    return name if _is_iri(name) else f"{OBO}{name}.owl"


def version_iri(name: str, version: str) -> str:
    return version if _is_iri(version) else f"{OBO}{name}/{version}/{name}.owl"


def imported_iri(reference: str) -> str:
    """A file's name stays relative."""
    return (
        reference if re.search(r"\.(?:obo|owl|owx|ofn|ttl|rdf|gz)$", reference) else ontology_iri(reference)
    )


class Names:
    """`shorthands` has the identifier that a relation such as part_of stands for."""

    def __init__(
        self, ontology: str | None, prefixes: Mapping[str, str], shorthands: Mapping[str, str]
    ) -> None:
        name = ontology or "TEMP"  # As in Protégé and ROBOT.
        self._own = f"{name}#" if _is_iri(name) else f"{OBO}{name}#"
        self._prefixes, self._shorthands = {**BUILT_IN_PREFIXES, **prefixes}, shorthands
        self._terms: dict[str, str] = {}

    def __call__(self, identifier: Any) -> str:
        """As N-Triples writes it."""
        if (text := text_of(identifier)) not in self._terms:
            self._terms[text] = iri_term(self._iri(self._shorthands.get(text, text)))
        return self._terms[text]

    def _iri(self, text: str) -> str:
        prefix, colon, local = text.partition(":")
        if colon and prefix in self._prefixes:
            return self._prefixes[prefix] + local
        if _is_iri(text):
            return text
        if not colon:
            return self._own + text.replace("#", "%23")
        return f"{OBO}{prefix}{'#_' if '_' in local else '_'}{local.replace('#', '%23')}"

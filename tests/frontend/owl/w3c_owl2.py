"""The W3C's OWL 2 test cases, from their one RDF/XML file."""

import gzip
import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox

FILE = Path(os.environ.get("WARDLOG_TEST_DATA") or "absent").resolve() / "owl-real/w3c-owl2-tests.rdf.gz"
_TEST = "http://www.w3.org/2007/OWL/testOntology#"
_SYNTAXES = {"rdfXml": "rdf", "fs": "ofn"}
"""The one that is preferred comes first."""


class Document(NamedTuple):
    text: str
    syntax: str
    """A file extension: rdf or ofn."""

    def write(self, folder, stem):
        path = Path(folder) / f"{stem}.{self.syntax}"
        path.write_text(self.text, encoding="utf-8")
        return path


class Case(NamedTuple):
    name: str
    kinds: frozenset
    """Of ConsistencyTest, InconsistencyTest, PositiveEntailmentTest, NegativeEntailmentTest and others."""
    profiles: frozenset
    """Of EL, QL and RL."""
    semantics: frozenset
    """Of DIRECT and RDF-BASED."""
    species: frozenset
    """Of DL and FULL."""
    status: str | None
    """Approved, Proposed or Extracredit."""
    premise: Document | None
    conclusion: Document | None
    non_conclusion: Document | None
    imports: dict
    """The document of each imported IRI."""


@cache
def cases():
    """Sorted by name, and none if the file is absent."""
    if not FILE.exists():
        return ()
    nodes = {}
    # The parser reads only entities in double quotes.
    head, body = gzip.decompress(FILE.read_bytes()).split(b"]>", 1)
    for triple in ox.parse(head.replace(b"'", b'"') + b"]>" + body, ox.RdfFormat.RDF_XML, base_iri=_TEST):
        verb, value = triple.predicate.value.split("#")[-1], triple.object.value.removeprefix(_TEST)
        nodes.setdefault(triple.subject.value, {}).setdefault(verb, []).append(value)
    found = [_case(said, nodes) for said in nodes.values() if "TestCase" in said.get("type", ())]
    return tuple(sorted(found, key=lambda case: case.name))


def _document(said, role):
    for prefix, syntax in _SYNTAXES.items():
        if texts := said.get(f"{prefix}{role}Ontology"):
            return Document(texts[0], syntax)
    return None


def _case(said, nodes):
    imported = [nodes[node] for node in said.get("importedOntology", ())]
    return Case(
        said["identifier"][0],
        frozenset(said["type"]) - {"TestCase"},
        *(frozenset(said.get(verb, ())) for verb in ("profile", "semantics", "species")),
        said.get("status", [None])[0],
        *(_document(said, role) for role in ("Premise", "Conclusion", "NonConclusion")),
        {other["importedOntologyIRI"][0]: _document(other, "Input") for other in imported},
    )

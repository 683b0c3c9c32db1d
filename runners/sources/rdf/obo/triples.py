"""Writes OWL's constructs as lines of Turtle, after the W3C's mapping of OWL 2 to RDF graphs."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import TypeAlias

from wardlog.frontend.values.types import quoted

from .names import BUILT_IN_PREFIXES, OBO

Annotations: TypeAlias = Sequence[tuple[str, str]]

PROLOGUE = "".join(f"PREFIX {name}: <{iri}>\n" for name, iri in {**BUILT_IN_PREFIXES, "obo": OBO}.items())


class Triples:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._numbers = count()
        self._kinds: dict[str, set[str]] = {}

    def add(self, subject: str, verb: str, object: str, annotations: Annotations = ()) -> None:
        self.lines.append(f"{subject} {verb} {object} .\n")
        if annotations:
            said = ("owl:annotatedSource", subject), ("owl:annotatedProperty", verb)
            self.node("owl:Axiom", *said, ("owl:annotatedTarget", object), *annotations)

    def declared(self, name: str, kind: str) -> str:
        if name not in self._kinds.setdefault(kind, set()) and not name.startswith(_RESERVED):
            self._kinds[kind].add(name)
            self.add(name, "a", kind)
        return name

    def node(self, kind: str | None, *said: tuple[str, str]) -> str:
        node = f"_:obo{next(self._numbers)}"
        for verb, object in (("a", kind), *said) if kind else said:
            self.add(node, verb, object)
        return node

    def list(self, items: Sequence[str]) -> str:
        rest = "rdf:nil"
        for item in reversed(items):
            rest = self.node(None, ("rdf:first", item), ("rdf:rest", rest))
        return rest

    def combined(self, verb: str, classes: Sequence[str]) -> str:
        return classes[0] if len(classes) == 1 else self.node("owl:Class", (verb, self.list(classes)))

    def restriction(self, role: str, *said: tuple[str, str]) -> str:
        return self.node("owl:Restriction", ("owl:onProperty", role), *said)

    def cardinality(self, verb: str, number: int, role: str, filler: str) -> str:
        return self.restriction(role, (verb, f'"{number}"^^xsd:nonNegativeInteger'), ("owl:onClass", filler))


_RESERVED = tuple(
    start
    for name, iri in BUILT_IN_PREFIXES.items()
    for start in (f"{name}:", f"<{iri}")
    if name != "oboInOwl"
)


def literal(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else quoted(str(value))

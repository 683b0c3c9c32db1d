"""The view of an RDF graph that the translation of an ontology needs. The bulk of the data stays where it is."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from enum import Enum
from typing import NamedTuple, Protocol, TypeAlias

Row: TypeAlias = tuple[str, ...]


class Usage(NamedTuple):
    """What the triples of one property have in them."""

    literals: bool = False
    resources: bool = False
    """As objects."""
    blanks: bool = False
    """At either end."""


class Graph(Protocol):
    @property
    def verbs(self) -> Mapping[str, Usage]: ...

    @property
    def classes(self) -> Collection[str]:
        """The objects of rdf:type."""

    @property
    def schema(self) -> Sequence[Row]:
        """The triples with a schema verb, and the memberships of schema classes."""

    @property
    def files(self) -> Mapping[str, str | None]:
        """The IRIs that lead to a file, each with None if that was read, or else with the reason.

        Also the path of each file that says more than its triples do, with a warning.
        """

    def triples(self, verbs: Collection[str]) -> Sequence[Row]: ...

    def objects(self, among: Collection[str]) -> set[str]:
        """Those that are the object of some triple."""

    def literals(self, verbs: Collection[str], starts: str | None = None) -> set[str]:
        """The literal objects of these properties; with `starts`, those whose key starts with one of its characters."""


class Purpose(Enum):
    RUN = "this graph, now"
    EXPORT = "any graph with this ontology"
    READ = "the same, as rules for a person to read"
    TABLES = "a database with one table for each class and property"

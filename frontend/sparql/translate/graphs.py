"""The Matcher protocol, which turns a triple pattern into an atom, and the named graphs of a query."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from wardlog.frontend.model import Atom, Constant, Term


class Matcher(Protocol):
    @property
    def well_formed(self) -> bool:
        """Whether a subject or a property is sure not to be a literal."""

    def atom(self, subject: Term, verb: Term, object: Term, graph: Term | None) -> Atom:
        """Holds for each triple that matches, and mentions every variable. `graph` is None for the default one."""


class Stated(NamedTuple):
    """The triples that the data states or that the user's rules derive."""

    well_formed: bool = False

    def atom(self, subject: Term, verb: Term, object: Term, graph: Term | None) -> Atom:
        terms = (subject, verb, object)
        return Atom("triple", terms) if graph is None else Atom("quad", (*terms, graph))


class Graphs(NamedTuple):
    matcher: Matcher = Stated()
    declared: Sequence[Constant] = ()
    """Named graphs that exist even if they are empty. With FROM or FROM NAMED, the query says which there are."""
    anonymous: bool = False
    """Whether blank nodes in patterns, and the inner nodes of paths, match nulls."""
    has_choices: bool = False
    """If so, each basic graph pattern is solved before the rest of the query, and may read none of that."""

"""Equal terms, each group with one representative, so that a triple is held once whatever its terms are called."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from wardlog.frontend.analysis.graphs import find_root
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Graph

from .literals import is_comparable, plainest


def _rank(name: str) -> tuple[bool, str]:
    return not v.is_reserved(name), name


class Equality:
    """A union-find of names, beside the spellings of each value.

    The specialised rules must see each reserved name as itself, so two of those are merged only on request.
    A literal is never merged with another term: the general rules copy its triples.
    """

    def __init__(self) -> None:
        self._parents: dict[str, str] = {}
        self._values: dict[str, str] = {}
        self.respelled: set[str] = set()
        """The literals of the graph whose value it also spells in another way."""
        self.has_unmerged = self.has_equal_reserved = self.merges_reserved = False
        self.different_values: tuple[str, str] | None = None
        """Two that were said to be equal."""

    def representative(self, term: str) -> str:
        return find_root(self._parents, self._values.get(term, term))

    def merge(self, one: str, other: str) -> bool:
        """Returns whether they had different representatives."""
        kept, dropped = sorted(map(self.representative, (one, other)), key=_rank)
        if kept == dropped:
            return False
        if is_comparable(kept) and is_comparable(dropped):
            pair = kept, dropped
            self.different_values = min(self.different_values or pair, pair)
        elif v.is_literal(kept) or v.is_literal(dropped):
            self.has_unmerged = True
        elif v.is_reserved(dropped) and not self.merges_reserved:
            self.has_unmerged = self.has_equal_reserved = True
        else:
            self._parents[dropped] = kept
        return True

    def merge_stated(self, graph: Graph) -> None:
        """Takes in the triples of owl:sameAs, which may itself have other names."""
        read: set[str] = set()
        while verbs := self._names_of(v.SAME_AS) - read:
            read |= verbs
            for one, _, other in graph.triples(verbs):
                self.merge(one, other)

    def _names_of(self, name: str) -> set[str]:
        own = self.representative(name)
        return {own, *(alias for alias, kept in self.aliases.items() if kept == own)}

    def set_spellings(self, groups: Iterable[set[str]], in_graph: Collection[str]) -> None:
        self._values, self.respelled = {}, set()
        for group in groups:
            if used := {spelling for spelling in group if spelling in in_graph}:
                kept = plainest(used)
                self._values.update(dict.fromkeys(group - {kept}, kept))
                self.respelled.update(used if len(used) > 1 else ())

    @property
    def aliases(self) -> dict[str, str]:
        """The representative of each name that is not its own."""
        return {name: self.representative(name) for name in sorted(self._parents)}

    @property
    def renaming(self) -> dict[str, str]:
        """The same, and for the literals of the graph."""
        values = {key: self._values[key] for key in sorted(self.respelled) if key in self._values}
        return {**self.aliases, **values}

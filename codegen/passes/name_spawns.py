"""Separates when an existential rule fires from what it then invents."""

from __future__ import annotations

from typing import NamedTuple

from wardlog.codegen.ruleset import Names, canonical
from wardlog.frontend.model import Atom, Rule, Variable, variables_of


class ExistentialHead(NamedTuple):
    """Each atom `spawn` is a node of the chase, in which `atoms` hold with new nulls."""

    spawn: Atom
    existentials: tuple[Variable, ...]
    atoms: tuple[Atom, ...]
    source: Rule

    @property
    def rule(self) -> Rule:
        return Rule(self.atoms, (self.spawn,), origin=self.source.origin)


class Spawns:
    """Rules with the same head share a spawn predicate, and so their nodes."""

    def __init__(self, names: Names) -> None:
        self.heads: dict[str, ExistentialHead] = {}
        self._names = names
        self._known: dict[tuple[object, ...], str] = {}

    def spawning(self, rule: Rule) -> Rule:
        """An existential rule with a spawn atom over its frontier for a head. Any other stays as it is."""
        if not rule.existentials:
            return rule
        head, renaming = canonical(rule.head)
        frontier = rule.frontier
        parameters = tuple([renaming[variable] for variable in frontier])
        if (head, parameters) not in self._known:
            name = self._known[head, parameters] = self._names.fresh(head[0].predicate, "node")
            existentials = tuple([v for v in variables_of(head) if v not in parameters])
            self.heads[name] = ExistentialHead(Atom(name, parameters), existentials, head, rule)
        return rule._replace(head=(Atom(self._known[head, parameters], frontier),))

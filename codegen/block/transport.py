"""Which atoms must travel between the nodes of a layer.

A match is found in the node that made its youngest null. So an atom is inherited only if some rule joins it with
a younger null, and lifted only if some rule derives it from one.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from wardlog.codegen.passes.name_spawns import ExistentialHead
from wardlog.frontend.analysis.nullflow import NullFlow, Symbols, union
from wardlog.frontend.model import Atom, Rule

from .positions import Ages


class Transport(NamedTuple):
    lifted: Mapping[str, int]
    inherited: Mapping[str, int]
    """Both with their arities."""
    heirs: Sequence[tuple[str, str]]
    """Each spawn predicate, with a predicate that its nodes inherit."""


class TransportAnalysis:
    def __init__(self, heads: Sequence[ExistentialHead], rules: Sequence[Rule]) -> None:
        everything = [*(head.rule for head in heads), *rules]
        self._flow = flow = NullFlow(everything)
        self._ages = Ages(everything, flow)
        self._made = {head.spawn.predicate: flow.invented[index] for index, head in enumerate(heads)}

    def of_layer(self, heads: Sequence[ExistentialHead], rules: Iterable[Rule]) -> Transport:
        """`heads` are those of this layer and of all below it."""
        lifted, inherited = {}, {}
        readers: dict[str, Symbols] = {}
        for rule in rules:
            if self._younger_than(rule.head[0], rule):
                lifted[rule.head[0].predicate] = len(rule.head[0].terms)
            for atom in rule.body:
                if symbols := self._younger_than(atom, rule):
                    inherited[atom.predicate] = len(atom.terms)
                    readers[atom.predicate] = readers.get(atom.predicate, 0) | symbols
        # A node that can hand an inherited null on to a child must inherit whatever the child may read.
        relays = union([self._relays(head) for head in heads]) if inherited else 0
        holds = {name: self._held(name, arity) for name, arity in inherited.items()}
        heirs = [
            (spawn, name)
            for (spawn, frontier), *_ in heads
            if (passed := self._held(spawn, len(frontier)))
            for name in inherited
            if self._made[spawn] & (readers[name] | relays) and passed & holds[name]
        ]
        return Transport(lifted, {name: inherited[name] for _, name in heirs}, heirs)

    def _held(self, predicate: str, arity: int) -> Symbols:
        return union([self._flow.at.get((predicate, index), 0) for index in range(arity)])

    def _younger_than(self, atom: Atom, rule: Rule) -> Symbols:
        """The nulls of a match that may be outside the atom, and younger than one inside it."""
        held = self._flow.of(rule)
        inside = [term for term in atom.terms if term in held]
        return union(
            [
                symbols
                for variable, symbols in held.items()
                if variable not in inside
                and any(self._ages.may_be_younger(variable, other, rule.body) for other in inside)
            ]
        )

    def _relays(self, head: ExistentialHead) -> Symbols:
        """The nulls that may be in this frontier beside an older one."""
        held = self._flow.of(head.rule)
        return union(
            [
                symbols
                for variable, symbols in held.items()
                if any(self._ages.may_be_younger(variable, other, [head.spawn]) for other in held)
            ]
        )

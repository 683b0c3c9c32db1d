"""A layer: the nodes of one stratum, and the names of its tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from wardlog.codegen.passes.name_spawns import ExistentialHead
from wardlog.codegen.ruleset import numbered_variables
from wardlog.frontend.model import Atom, Condition, Rule, Skolem, Term, Variable

from .positions import Contents
from .transport import Transport
from .vocabulary import BLANK, SLOT

NODE, CHILD, FIRING, SHAPE, SPAWN = map(Variable, ("?Node#", "?Child#", "?Firing#", "?Shape#", "?Spawn#"))
OUTER, INNER = Variable("?Outer#"), Variable("?Inner#")
"""A null, as the slot of a node and as that of its child."""


@dataclass(frozen=True)
class Layer:
    """A node is a *shape* and a type. A shape is a spawn atom over slots, or a finished node of the layer below.

    root(node)                                  it has no null in its frontier
    shape(node, shape)
    constants(shape, constant...)               those of its frontier, padded
    firing(firing, node, spawn)
    makes(firing, shape)
    passes(firing, node, spawn, outer, inner)
    child(firing, child)                        any node that may stand for its child
    exact(firing, child)                        the one that inherits all it offers
    final(node, firing, spawn, child)           the exact edges that a root reaches
    unfinished()                                one of their firings has no exact child, here or below
    """

    number: int
    below: Layer | None
    heads: Sequence[ExistentialHead]
    transport: Transport
    contents: Contents
    constant_count: int
    """The most constants in the frontier of a node that inherits."""

    def table(self, role: str, *terms: Term) -> Atom:
        return Atom(f"node#{role}{self.number}", terms)

    def skolem(self, role: str, *arguments: Term) -> Skolem:
        return Skolem(f"node#{role}_{self.number}", arguments)

    def inside(self, atom: Atom, node: Term = NODE) -> Atom:
        """The atom as a fact of one node, over its slots and any constants."""
        return Atom(f"{atom.predicate}#in{self.number}", (node, *atom.terms))

    @property
    def constants(self) -> tuple[Term, ...]:
        return numbered_variables(self.constant_count, "Constant#")


def rule(head: Atom, *body: Atom, unless: Iterable[Atom] = (), tests: Iterable[Condition] = ()) -> Rule:
    return Rule((head,), body, tuple(unless), tuple(tests))


def is_slot(term: Term) -> Atom:
    return Atom(SLOT, (term,))


def differs(term: Term, others: Iterable[Term]) -> list[Condition]:
    return [Condition("!=", (term, other)) for other in others]


def padded(terms: Sequence[Term], width: int) -> tuple[Term, ...]:
    return (*terms, *[BLANK] * width)[:width]


def any_atom(predicate: str, arity: int) -> Atom:
    return Atom(predicate, numbered_variables(arity))

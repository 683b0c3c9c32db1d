"""The data of saturation: kinds of chase node (one firing of an existential rule), their facts and matches.

A fact of a node is an atom whose terms are slots (the node's nulls), parameters (the constants in its
frontier), constants of the program, and free columns (other constants, found at run time).
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, TypeAlias

from wardlog.codegen.passes.name_spawns import ExistentialHead
from wardlog.frontend.model import Atom, Condition, Constant, Rule, Term, Variable

from .local import LocalRule


class Slot(Constant):
    """A null, named relative to one node. It is spelled like the key of a null, so it equals no constant."""

    __slots__ = ()


class OwnSlot(Slot):
    """A null that this node made. Any other slot is inherited."""

    __slots__ = ()


class Parameter(Variable):
    __slots__ = ()


@cache
def inherited_slot(number: int) -> Slot:
    return Slot(f"#i{number}")


@cache
def own_slot(number: int) -> OwnSlot:
    return OwnSlot(f"#z{number}")


@cache
def parameter(number: int) -> Parameter:
    return Parameter(f"?C#{number + 1}")


@cache
def free_column(number: int) -> Variable:
    return Variable(f"?F#{number + 1}")


Assumptions: TypeAlias = frozenset[Atom]
"""Atoms on inherited nulls. Only an ancestor can tell whether they hold."""

Skeleton: TypeAlias = tuple[Slot | None, ...]


@dataclass(eq=False, slots=True)
class Fact:
    node: Node
    atom: Atom
    assumed: Assumptions
    free: tuple[Variable, ...]
    always: bool = False
    """It holds in every node of the kind, so it needs no predicate at run time."""
    derivations: list[Match] = field(default_factory=list)
    lift: LocalRule | None = None


@dataclass(eq=False, slots=True)
class View:
    """All facts of a node that have the same nulls in the same places, whatever their constants."""

    node: Node
    predicate: str
    skeleton: Skeleton
    assumed: Assumptions
    members: list[Fact] = field(default_factory=list)


class Match(NamedTuple):
    """A rule whose guard and first `done` sides have been found."""

    rule: LocalRule
    guard: Fact
    binding: dict[Term, Term]
    assumed: Assumptions
    equations: tuple[Condition, ...]
    views: tuple[tuple[View, Atom], ...] = ()
    null_free: tuple[Atom, ...] = ()
    done: int = 0
    lifted: Fact | None = None
    """For a rule that lifts a child's fact, that fact."""


@dataclass(eq=False, slots=True)
class Node:
    """All nodes of one existential head that have constants and equal nulls in the same places of the frontier."""

    head: ExistentialHead
    frontier: tuple[Term, ...]
    parameters: tuple[Parameter, ...]
    sure: bool
    """Each such node that is derived at run time exists. Otherwise it may rest on a false assumption."""
    facts: dict[Atom, dict[Assumptions, Fact]] = field(default_factory=dict)
    views: dict[tuple[str, Skeleton, Assumptions], View] = field(default_factory=dict)
    views_at: dict[tuple[str, int, Term], list[View]] = field(default_factory=dict)
    waiting_at: dict[tuple[str, int, Term], list[Match]] = field(default_factory=dict)
    exports: list[Fact] = field(default_factory=list)
    """Facts without own slots, which hold in the parent too."""
    edges: dict[Fact, None] = field(default_factory=dict)
    """The spawn facts, in parents, that lead to this kind."""

    @property
    def source(self) -> Rule:
        return self.head.source

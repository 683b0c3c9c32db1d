"""The input of saturation: rules on null-free atoms, rules within one node of the chase, and existential heads."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from wardlog.codegen.passes.name_spawns import ExistentialHead
from wardlog.frontend.model import Atom, Rule, Variable


class LocalRule(NamedTuple):
    """A rule that fires within one node. Only `guard` and `sides` may hold nulls."""

    guard: Atom
    sides: tuple[Atom, ...]
    rest: Rule
    """The head, the null-free atoms, and the tests."""
    nullable: frozenset[Variable]
    anchor: Variable | None = None
    """If set, it must be a null that this node made."""


@dataclass
class LocalProgram:
    global_rules: list[Rule] = field(default_factory=list)
    """What follows from null-free atoms alone."""
    local_rules: list[LocalRule] = field(default_factory=list)
    heads: dict[str, ExistentialHead] = field(default_factory=dict)

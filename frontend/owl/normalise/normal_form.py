"""An ontology as a few kinds of simple axioms. A helper class has a name that starts with `#`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from wardlog.frontend.owl.forms import Form, Role

ANYTHING = "#anything"
"""As a filler: any individual or value."""


class Inclusion(NamedTuple):
    """What is in all the premises is in the conclusion."""

    premises: tuple[str, ...]
    conclusion: str


class Lookup(NamedTuple):
    """An existential restriction on the left: what has a `role` in `filler` is in the conclusion."""

    role: Role
    filler: str
    conclusion: str


class Demand(NamedTuple):
    """An existential restriction on the right: what is in the premise has a `role` in `filler`."""

    premise: str
    role: Role
    filler: str


class Chain(NamedTuple):
    steps: tuple[Role, ...]
    role: Role
    axiom: Form

    @property
    def inverse(self) -> Chain:
        return Chain(tuple([step.inverse for step in reversed(self.steps)]), self.role.inverse, self.axiom)

    @property
    def is_transitivity(self) -> bool:
        return self.steps == (self.role, self.role)


@dataclass
class NormalForm:
    inclusions: list[Inclusion] = field(default_factory=list)
    lookups: list[Lookup] = field(default_factory=list)
    demands: list[Demand] = field(default_factory=list)
    values: list[tuple[str, Role, str]] = field(default_factory=list)
    """What is in the class has this individual or literal for the role."""
    loops: list[tuple[str, Role]] = field(default_factory=list)
    """What is in the class has itself for the role."""
    loop_tests: list[tuple[Role, str, Form]] = field(default_factory=list)
    members: list[tuple[str, str]] = field(default_factory=list)
    """A class, and an individual that is in it."""
    nominals: dict[str, str] = field(default_factory=dict)
    """For an individual or a literal, the class that holds it alone."""
    clashes: dict[str, Form] = field(default_factory=dict)
    """Classes that must stay empty, each with the axiom that says so."""
    typed: dict[str, tuple[str, Form]] = field(default_factory=dict)
    """Classes that may hold only the values of a datatype, each with the axiom that says so."""
    sub_roles: list[tuple[Role, Role]] = field(default_factory=list)
    chains: list[Chain] = field(default_factory=list)
    disjoint_roles: list[tuple[Role, Role, Form]] = field(default_factory=list)
    functional: list[tuple[Role, Form]] = field(default_factory=list)
    keys: list[tuple[str, tuple[Role, ...], Form]] = field(default_factory=list)
    same: list[tuple[str, str]] = field(default_factory=list)
    different: list[Form] = field(default_factory=list)
    classes: set[str] = field(default_factory=set)
    properties: set[str] = field(default_factory=set)
    datatypes: set[str] = field(default_factory=set)
    definitions: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The ontology's own datatypes, each with the built-in ones that it is the intersection of."""
    data_properties: set[str] = field(default_factory=set)
    object_properties: set[str] = field(default_factory=set)
    helpers: int = 0

    @property
    def compared_roles(self) -> list[Role]:
        """Those whose values an axiom tests for equality."""
        disjoint = [role for *pair, _ in self.disjoint_roles for role in pair]
        keyed = [role for _, parts, _ in self.keys for role in parts]
        return [*(role for role, _ in self.functional), *disjoint, *keyed]

    def helper(self) -> str:
        self.helpers += 1
        return f"#{self.helpers}"

    def clash(self, axiom: Form) -> str:
        name = self.helper()
        self.clashes[name] = axiom
        return name


def in_pairs(inclusions: list[Inclusion]) -> Iterator[Inclusion]:
    """With at most two premises each."""
    made = set()
    for premises, conclusion in inclusions:
        while len(premises) > 2:
            both = f"#{premises[0]}&{premises[1]}"
            if both not in made:
                made.add(both)
                yield Inclusion(premises[:2], both)
            premises = (both, *premises[2:])
        yield Inclusion(premises, conclusion)

"""An ontology as a few kinds of simple axioms. A helper class has a name that starts with `#`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from wardlog.frontend.owl.forms import Expression, Form, Role
from wardlog.frontend.owl.omissions import Outside
from wardlog.frontend.owl.vocabulary import is_literal

ANYTHING = "#anything"
"""As a filler: any individual or value."""
HUB, TO_HUB = "_:hub.owl", Role("#to hub")
"""Every individual has this link to the hub, so that owl:topObjectProperty is the way there and back."""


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


class Choice(NamedTuple):
    """What is in all the premises is in one of the branches."""

    premises: tuple[str, ...]
    branches: tuple[str, ...]
    axiom: Form


class Cardinality(NamedTuple):
    """What is in the premise has at least, or at most, so many values of a `role` in `filler`."""

    premise: str
    number: int
    role: Role
    filler: str
    axiom: Form


class SafeRule(NamedTuple):
    """A SWRL rule, with a name for each class expression. Its variables take no invented individual."""

    body: tuple[Form, ...]
    head: tuple[Form, ...]
    axiom: Form

    @property
    def terms(self) -> list[str]:
        return list(dict.fromkeys(term for atom in (*self.body, *self.head) for term in terms_in(atom)))

    @property
    def constants(self) -> list[str]:
        return [term for term in self.terms if not is_variable(term)]


def is_variable(term: str) -> bool:
    return term[0] == "?"


def terms_in(atom: Form) -> tuple[str, ...]:
    return atom.parts if atom.kind in ("SameIndividualAtom", "DifferentIndividualsAtom") else atom.parts[1:]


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
    reserved_classes: set[str] = field(default_factory=set)
    """Those such as rdf:List that the axioms give members to."""
    helpers: int = 0

    # No rule can stand for the rest, so only the reasoner reads it.
    singletons: list[tuple[str, str, Form]] = field(default_factory=list)
    """What is in the class is this individual."""
    universal: list[Form] = field(default_factory=list)
    """The axioms that use owl:topObjectProperty."""
    choices: list[Choice] = field(default_factory=list)
    at_least: list[Cardinality] = field(default_factory=list)
    """From two upwards."""
    at_most: list[Cardinality] = field(default_factory=list)
    ranged: dict[str, tuple[Expression, Form]] = field(default_factory=dict)
    """As `typed`, for any data range."""
    range_tests: dict[str, Expression] = field(default_factory=dict)
    """Classes that hold every value of a data range."""
    rules: list[SafeRule] = field(default_factory=list)
    irregular_chains: list[Chain] = field(default_factory=list)
    unread: dict[str, tuple[Outside, Form]] = field(default_factory=dict)
    """Classes that stand for what could not be read. A model is known only if it leaves them empty."""

    @property
    def individuals(self) -> set[str]:
        """Those that the axioms name."""
        names = {
            *self.nominals,
            *(name for pair in self.same for name in pair),
            *(name for _, name in self.members),
        }
        names.update(name for axiom in self.different for name in axiom.parts)
        names.update((name for _, _, name in self.values), (name for _, name, _ in self.singletons))
        names.update(name for rule in self.rules for name in rule.constants)
        return {name for name in names if not is_literal(name)}

    @property
    def has_nominals(self) -> bool:
        """Whether an axiom can lead from any individual to a named one."""
        return bool(self.values or self.singletons or self.universal)

    @property
    def needs_reasoner(self) -> bool:
        counting = (self.singletons, self.universal, self.choices, self.at_least, self.at_most)
        others = (self.ranged, self.range_tests, self.rules, self.irregular_chains, self.unread)
        return any(counting) or any(others)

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

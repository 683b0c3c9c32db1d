"""Takes apart a join on variables that may be nulls, until only null-free atoms are joined across nodes.

In any match, all atoms that hold the youngest null are in the node that made it. They are joined there, into
a helper atom without that null, which travels up to the node of the next youngest.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from wardlog.codegen.budget import Budget
from wardlog.codegen.ruleset import Names, canonical
from wardlog.frontend.analysis.graphs import linked_groups
from wardlog.frontend.model import Atom, Rule, Term, Variable, variables_of

from .local import LocalProgram, LocalRule

MAX_ALTERNATIVES = 16
"""Up to here a body is copied for each alternative, so that the engine can plan each join as a whole."""

_FEW_JOINS = 2
_STEPS_PER_HELPER_ATOM = 10

Conjunction: TypeAlias = tuple[Atom, ...]
Variables: TypeAlias = frozenset[Variable]


class JoinEliminator:
    def __init__(self, program: LocalProgram, names: Names, budget: Budget) -> None:
        self.program, self.names, self.budget = program, names, budget
        self._projections: dict[tuple[object, ...], str] = {}

    def null_free(
        self, atoms: Sequence[Atom], nullable: Variables, outside: Collection[Variable], rule: Rule, room: int
    ) -> list[Conjunction]:
        """At most `room` conjunctions of null-free atoms, whose union has the same matches on `outside`."""

        def project(part: list[Atom]) -> Atom:
            shared = {*outside, *(term for atom in atoms if atom not in part for term in atom.terms)}
            return self._projected(part, shared, nullable, rule)

        atoms = list(dict.fromkeys(project([atom]) for atom in atoms))
        if len(nullable.intersection(variables_of(atoms))) > _FEW_JOINS:
            while leaf := _leaf(atoms, nullable):
                self.budget.spend(len(atoms))
                atoms = list(dict.fromkeys([*(atom for atom in atoms if atom not in leaf), project(leaf)]))
        if not (joined := nullable.intersection(variables_of(atoms))):
            return [tuple(atoms)]
        return _Join(self, atoms, joined, outside, rule).alternatives(joined, room)

    def _projected(self, part: list[Atom], shared: set[Term], nullable: Variables, rule: Rule) -> Atom:
        """One atom for a guard and its sides, over only the `shared` variables."""
        variables = variables_of(part)
        if shared.issuperset(nullable.intersection(variables)):
            return part[0]
        pattern, renaming = canonical(part)
        kept = tuple(variable for variable in variables if variable in shared)
        columns = tuple(renaming[variable] for variable in kept)
        renamed = zip(variables, variables_of(pattern), strict=True)
        open_to_nulls = frozenset(new for old, new in renamed if old in nullable)
        key = (pattern, columns, open_to_nulls)
        if key not in self._projections:
            self._projections[key] = self.names.fresh(part[0].predicate, "some")
            rest = Rule((Atom(self._projections[key], columns),), (), origin=rule.origin)
            self.program.global_rules.append(rest._replace(body=pattern))
            self.program.local_rules.append(LocalRule(pattern[0], pattern[1:], rest, open_to_nulls))
        return Atom(self._projections[key], kept)


def _leaf(atoms: Sequence[Atom], nullable: Variables) -> list[Atom] | None:
    """The atoms of a variable that all but one of them have alone. That one, their guard, comes first.

    Rolling these up makes a tree-shaped query cost a rule for each variable, and not for each subset.
    """
    holders: dict[Variable, list[tuple[int, Atom]]] = {}
    for atom in atoms:
        variables = variables_of([atom])
        for variable in variables:
            if variable in nullable:
                holders.setdefault(variable, []).append((len(variables), atom))
    for widths in holders.values():
        widths.sort(key=lambda entry: -entry[0])
        if len(widths) == 1 or widths[1][0] == 1:
            return [atom for _, atom in widths]
    return None


@dataclass
class _Join:
    """The case split for one connected group of atoms: each of the `joined` variables is a constant or a null."""

    _owner: JoinEliminator
    _atoms: list[Atom]
    _joined: Variables
    _outside: Collection[Variable]
    _rule: Rule

    def __post_init__(self) -> None:
        atoms, joined = self._atoms, self._joined
        self._order = [variable for variable in variables_of(atoms) if variable in joined]
        self._neighbours = {
            variable: joined.intersection(variables_of(self._touching({variable}))) for variable in joined
        }
        self._helpers: dict[Variables, Atom] = {}
        self._alternatives: dict[Variables, list[Conjunction]] = {}
        self._unions: dict[Variables, Atom] = {}

    def _touching(self, variables: Collection[Variable]) -> list[Atom]:
        return [atom for atom in self._atoms if any(term in variables for term in atom.terms)]

    def _sorted(self, variables: Collection[Variable]) -> list[Variable]:
        return [variable for variable in self._order if variable in variables]

    def _parts(self, variables: Variables) -> list[Variables]:
        groups = linked_groups(self._sorted(variables), lambda own: self._neighbours[own] & variables)
        return [frozenset(group) for group in groups]

    def _head(self, eliminated: Variables, role: str) -> Atom:
        """An atom over what the atoms around `eliminated` share with the rest of the rule."""
        inside = self._touching(eliminated)
        shared = {*self._outside, *self._joined, *variables_of(a for a in self._atoms if a not in inside)}
        terms = tuple(v for v in variables_of(inside) if v in shared and v not in eliminated)
        return Atom(self._owner.names.fresh(self._rule.head[0].predicate, role), terms)

    def alternatives(self, undecided: Variables, room: int) -> list[Conjunction]:
        """The ways to match the atoms around a connected set of variables whose neighbours are constants."""
        if undecided not in self._alternatives:
            self._alternatives[undecided] = list(self._choose(undecided))
        if len(self._alternatives[undecided]) <= room:
            return self._alternatives[undecided]
        if undecided not in self._unions:
            head = self._unions[undecided] = self._head(undecided, "either")
            rules = [Rule((head,), body, origin=self._rule.origin) for body in self._alternatives[undecided]]
            self._owner.program.global_rules += rules
        return [(self._unions[undecided],)]

    def _choose(self, undecided: Variables) -> Iterator[Conjunction]:
        """The first variable is a constant, or in a largest connected set of nulls with constants around it."""
        first = self._sorted(undecided)[0]
        for nulls in (frozenset[Variable](), *self._connected_sets(first, undecided)):
            self._owner.budget.spend(len(self._atoms))
            constants = {first}.union(*(self._neighbours[variable] for variable in nulls)) - nulls
            rest = undecided - nulls - constants
            direct = [a for a in self._touching(constants & undecided) if (nulls | rest).isdisjoint(a.terms)]
            bodies = [(*([self._helper(nulls)] if nulls else []), *direct)]
            for part in self._parts(rest):
                alternatives = self.alternatives(part, MAX_ALTERNATIVES // 4 // len(bodies))
                bodies = [body + alternative for body in bodies for alternative in alternatives]
            yield from bodies

    def _connected_sets(self, first: Variable, within: Variables) -> list[Variables]:
        found = [frozenset({first})]
        seen = set(found)
        for current in found:
            for variable in self._sorted(within - current):
                self._owner.budget.spend()
                if not self._neighbours[variable].isdisjoint(current) and current | {variable} not in seen:
                    found.append(current | {variable})
                    seen.add(found[-1])
        return found

    def _helper(self, nulls: Variables) -> Atom:
        """Holds where the atoms around `nulls` match with these as nulls, none older than a neighbour."""
        if nulls not in self._helpers:
            head = self._helpers[nulls] = self._head(nulls, "join")
            for oldest in self._sorted(nulls):
                self._owner.budget.spend(_STEPS_PER_HELPER_ATOM * len(self._atoms))
                younger = nulls - {oldest}
                guard, *sides = (
                    *(self._helper(part) for part in self._parts(younger)),
                    *(atom for atom in self._touching({oldest}) if younger.isdisjoint(atom.terms)),
                )
                rest = Rule((head,), (), origin=self._rule.origin)
                local = LocalRule(guard, tuple(sides), rest, self._joined, oldest)
                self._owner.program.local_rules.append(local)
        return self._helpers[nulls]

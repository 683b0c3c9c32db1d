"""Cuts each rule into pieces whose nulls all lie in one node.

Nulls that pairwise share an atom lie in one node, since the chase is a tree. A piece derives a helper atom over
the variables that the rest of the rule still needs, and that atom is lifted and inherited like any other.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations

from wardlog.codegen.budget import Budget
from wardlog.codegen.ruleset import Names
from wardlog.frontend.analysis.graphs import linked_groups
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.model import (
    Atom,
    Condition,
    Rule,
    Term,
    Variable,
    is_constant,
    variables_in,
    variables_of,
)

from .positions import Ages
from .triangulation import JoinGraph

_STEPS_PER_ATOM = 100


def pieces(rule: Rule, flow: NullFlow, ages: Ages, names: Names, budget: Budget) -> list[Rule]:
    """Takes a rule with one head atom, no existential variable, and tests as `NullTests` leaves them."""
    held = flow.of(rule)
    if sum(not held.keys().isdisjoint(atom.terms) for atom in rule.body) < 2:
        return [rule]
    return _Cutter(rule, held.keys(), ages, names, budget).cut()


class _Cutter:
    """`_atoms` are those that may hold a null, and `_rest` is the rule without them."""

    def __init__(self, rule: Rule, nulls: Collection[Term], ages: Ages, names: Names, budget: Budget) -> None:
        self._nulls, self._ages, self._names, self._budget = frozenset(nulls), ages, names, budget
        self._whole = rule
        self._atoms = [atom for atom in dict.fromkeys(rule.body) if self._nulls_of([atom])]
        self._rest = rule._replace(
            body=tuple(atom for atom in rule.body if atom not in self._atoms),
            conditions=tuple(test for test in rule.conditions if test.operator != "constant"),
        )
        self._pieces: list[Rule] = []

    def cut(self) -> list[Rule]:
        for atom in list(self._atoms):
            self._absorb_into(atom)
        self._join_twins()
        while (taken := self._next_piece()) and len(taken) < len(self._atoms):
            self._replace(taken, Rule((), tuple(taken)))
        if not taken:
            self._cut_cycles()
        self._add(self._rest._replace(body=(*self._atoms, *self._rest.body)))
        return self._pieces

    def _nulls_of(self, atoms: Iterable[Atom]) -> list[Variable]:
        return [variable for variable in variables_of(atoms) if variable in self._nulls]

    def _add(self, piece: Rule) -> None:
        self._budget.spend(_STEPS_PER_ATOM * len(piece.body))
        tests = [
            is_constant(variable) for variable in variables_of(piece.body) if variable not in self._nulls
        ]
        self._pieces.append(piece._replace(conditions=(*piece.conditions, *tests), origin=self._whole.origin))

    def _helper(self, taken: Sequence[Atom], bound: Iterable[Atom]) -> Atom:
        """An atom over those variables of `bound` that the rule needs beyond the `taken` atoms."""
        rest, others = self._rest, [atom for atom in self._atoms if atom not in taken]
        needed = {*variables_of([*others, *rest.head, *rest.body]), *rest.tested_variables}
        terms = tuple([variable for variable in variables_of(bound) if variable in needed])
        return Atom(self._names.fresh(rest.head[0].predicate, "piece"), terms)

    def _replace(self, taken: Sequence[Atom], piece: Rule) -> None:
        helper = self._helper(taken, piece.body)
        self._add(piece._replace(head=(helper,)))
        self._put(helper, taken)

    def _put(self, helper: Atom, taken: Sequence[Atom]) -> None:
        self._atoms = [atom for atom in self._atoms if atom not in taken]
        if self._nulls_of([helper]):
            self._atoms.append(helper)
        else:
            self._rest = self._rest._replace(body=(*self._rest.body, helper))

    def _absorb_into(self, atom: Atom) -> None:
        """Joins the atom with the null-free atoms and tests that concern it alone, so that less is inherited."""
        rest, own = self._rest, set(variables_of([atom]))
        elsewhere = set(variables_of([*rest.head, *(other for other in self._atoms if other != atom)]))
        literals: list[Atom | Condition] = [*rest.body, *rest.negated, *rest.conditions]
        absorbed = []
        for group in linked_groups(literals, lambda literal: set(variables_in(literal.terms)) - own):
            variables = {variable for literal in group for variable in variables_in(literal.terms)}
            if variables & own and elsewhere.isdisjoint(variables - own):
                absorbed += group
        piece, self._rest = _only(rest, absorbed), _only(rest, set(literals).difference(absorbed))
        if absorbed or not own.issubset({*elsewhere, *variables_of(rest.body), *rest.tested_variables}):
            self._replace([atom], piece._replace(body=(atom, *piece.body)))

    def _join_twins(self) -> None:
        """Atoms over the same nulls are joined where those were made, so that only the result is inherited."""
        for atom in sorted(self._atoms, key=lambda atom: -len(variables_of([atom]))):
            nulls, variables = set(self._nulls_of([atom])), set(atom.terms)
            twins = [
                other
                for other in self._atoms
                if set(self._nulls_of([other])) == nulls and variables.issuperset(variables_of([other]))
            ]
            if atom in twins and 1 < len(twins) < len(self._atoms):
                self._replace(twins, Rule((), tuple(twins)))

    def _next_piece(self) -> list[Atom]:
        """The atoms around a variable whose neighbours pairwise share an atom, if there is such a variable.

        The youngest goes first, because what is known of it need then only be lifted.
        """
        head, candidates = self._rest.head[0], []
        edges = [self._nulls_of([atom]) for atom in (*self._atoms, head)]
        joined = {frozenset(pair) for edge in edges for pair in combinations(edge, 2)}
        self._budget.spend(len(edges))
        for variable in self._nulls_of(self._atoms):
            around = [atom for atom in self._atoms if variable in atom.terms]
            bag = self._nulls_of(around)
            if variable not in head.terms and joined.issuperset(map(frozenset, combinations(bag, 2))):
                others = [other for other in bag if other != variable]
                younger = sum(
                    self._ages.may_be_younger(other, variable, self._whole.body) for other in others
                )
                candidates.append((younger, len(bag), around))
        if not candidates:
            return []
        *_, size, around = min(candidates, key=lambda candidate: candidate[:2])
        if any(len(self._nulls_of([atom])) == size for atom in around):
            return around
        return self._within(self._nulls_of(around))  # Without a guard, the join needs all its filters.

    def _within(self, bag: Collection[Term]) -> list[Atom]:
        return [atom for atom in self._atoms if all(variable in bag for variable in self._nulls_of([atom]))]

    def _cut_cycles(self) -> None:
        """What is left may lie in the tree in several ways, so a helper gets a rule for each."""
        variables, head = self._nulls_of(self._atoms), self._rest.head[0]
        graph = JoinGraph(variables, [atom.terms for atom in self._atoms], self._budget)
        helpers: dict[int, Atom] = {}
        waiting: list[int] = []

        def touching(component: int) -> list[Atom]:
            return [atom for atom in self._atoms if graph.mask(atom.terms) & component]

        def helper(component: int) -> Atom:
            if component not in helpers:
                helpers[component] = self._helper(touching(component), touching(component))
                waiting.append(component)
            return helpers[component]

        outermost = list(graph.components(graph.mask(variables) & ~graph.mask(head.terms)))
        replacements = [(helper(component), touching(component)) for component in outermost]
        for component in waiting:
            for bag in graph.bags(component):
                below = map(helper, graph.components(component & ~bag))
                self._add(Rule((helpers[component],), (*self._within(graph.variables(bag)), *below)))
        for replacement in replacements:
            self._put(*replacement)


def _only(rule: Rule, literals: Collection[Atom | Condition]) -> Rule:
    return rule._replace(
        body=tuple([atom for atom in rule.body if atom in literals]),
        negated=tuple([atom for atom in rule.negated if atom in literals]),
        conditions=tuple([test for test in rule.conditions if test in literals]),
    )

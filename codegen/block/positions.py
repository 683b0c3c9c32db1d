"""What each position can hold: a constant, a null, and a null that is younger than its neighbour."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.affected import positions_of
from wardlog.frontend.analysis.nullflow import NullFlow, Position
from wardlog.frontend.model import Atom, Rule, Term, Variable


class Ages:
    """An upper bound. One null is *younger* than another if its node is a proper descendant of the other's."""

    def __init__(self, rules: Sequence[Rule], flow: NullFlow) -> None:
        self._younger: set[tuple[str, int, int]] = set()
        undecided = []
        for rule in rules:
            held, new = flow.of(rule), rule.existentials
            for predicate, terms in rule.head:
                for (i, one), (j, other) in permutations(enumerate(terms), 2):
                    if one in new and other in held:
                        self._younger.add((predicate, i, j))
                    elif one != other and one in held and other in held:
                        undecided.append(((predicate, i, j), one, other, rule.body))
        while found := {
            pair for pair, one, other, body in undecided if self.may_be_younger(one, other, body)
        }:
            self._younger |= found
            undecided = [entry for entry in undecided if entry[0] not in found]

    def may_be_younger(self, one: Term, other: Term, atoms: Sequence[Atom]) -> bool:
        """Whether a match of the atoms can make `one` a younger null than `other`."""
        return all(
            (predicate, terms.index(one), terms.index(other)) in self._younger
            for predicate, terms in atoms
            if one in terms and other in terms
        )


class Contents:
    """An upper bound on where nulls and constants can stand."""

    def __init__(self, ruleset: RuleSet) -> None:
        self.flow = NullFlow(ruleset.rules, one_symbol=True)
        self._constants: set[Position] = set()
        undecided = []
        for rule in ruleset.rules:
            new = rule.existentials
            for predicate, terms in rule.head:
                undecided += [
                    ((predicate, index), self._sources(term, rule))
                    for index, term in enumerate(terms)
                    if term not in new and (predicate, index) in self.flow.at
                ]
        while found := {position for position, sources in undecided if self._constants.issuperset(sources)}:
            self._constants |= found
            undecided = [entry for entry in undecided if entry[0] not in found]

    def _sources(self, term: Term, rule: Rule) -> list[Position]:
        """The positions that must hold a constant for the term to be one, and that may not."""
        positions = positions_of(term, rule.body) if isinstance(term, Variable) else []
        return [position for position in positions if position in self.flow.at]

    def may_be_constant(self, predicate: str, index: int) -> bool:
        return (predicate, index) in self._constants or (predicate, index) not in self.flow.at

    def null_positions(self, atom: Atom) -> list[int]:
        return [index for index in range(len(atom.terms)) if (atom.predicate, index) in self.flow.at]

    def constant_positions(self, atom: Atom) -> list[int]:
        return [index for index in range(len(atom.terms)) if self.may_be_constant(atom.predicate, index)]

    def always_null(self, rule: Rule) -> set[Term]:
        """The variables that no match makes a constant."""
        return {
            term
            for predicate, terms in rule.body
            for index, term in enumerate(terms)
            if not self.may_be_constant(predicate, index)
        }

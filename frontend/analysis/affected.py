"""Affected positions, and harmless, harmful and dangerous variables, as Arenas, Gottlob and Pieris define them."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from wardlog.frontend.model import Atom, Rule, Term, Variable, variables_of

from .nullflow import Position


class Step(NamedTuple):
    """How a null first gets to a position: `rule` invents it, or copies it from `source`."""

    position: Position
    rule: Rule
    variable: Variable
    source: Position | None


class Affected:
    """The least set of positions that has each existential variable's, and each dangerous variable's in a head."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self.steps: dict[Position, Step] = {}
        readers: dict[str, list[Rule]] = {}
        queue: deque[Position] = deque()
        for rule in rules:
            for predicate in {atom.predicate for atom in rule.body}:
                readers.setdefault(predicate, []).append(rule)
            for variable in rule.existentials:
                queue += self._reach(rule, variable, None)
        while queue:
            for rule in readers.get(queue.popleft()[0], ()):
                for variable in self.dangerous(rule):
                    queue += self._reach(rule, variable, positions_of(variable, rule.body)[0])

    def _reach(self, rule: Rule, variable: Variable, source: Position | None) -> list[Position]:
        fresh = [position for position in positions_of(variable, rule.head) if position not in self.steps]
        self.steps.update({position: Step(position, rule, variable, source) for position in fresh})
        return fresh

    def harmful(self, rule: Rule) -> list[Variable]:
        """The body variables that stand only at affected positions. The others are harmless."""
        harmless = {
            term
            for atom in rule.body
            for index, term in enumerate(atom.terms)
            if (atom.predicate, index) not in self.steps
        }
        return [variable for variable in variables_of(rule.body) if variable not in harmless]

    def dangerous(self, rule: Rule) -> list[Variable]:
        """The harmful variables that reach the head."""
        return [v for v in self.harmful(rule) if any(v in atom.terms for atom in rule.head)]

    def ward(self, rule: Rule) -> Atom | None:
        """An atom that has all dangerous variables, and shares only harmless ones with the other atoms."""
        dangerous = self.dangerous(rule)
        candidates = (atom for atom in rule.body if set(atom.terms).issuperset(dangerous))
        return next((atom for atom in candidates if not self.shared_harmful(rule, atom)), None)

    def shared_harmful(self, rule: Rule, atom: Atom) -> list[Variable]:
        elsewhere = set(variables_of(other for other in rule.body if other != atom))
        return [v for v in self.harmful(rule) if v in atom.terms and v in elsewhere]

    def chain(self, rule: Rule, variable: Variable) -> list[Step]:
        """From the rule that invents a null to the harmful variable."""
        chain: list[Step] = []
        position: Position | None = positions_of(variable, rule.body)[0]
        while position is not None:
            chain.append(self.steps[position])
            position = chain[-1].source
        return chain[::-1]


def positions_of(variable: Term, atoms: Sequence[Atom]) -> list[Position]:
    return [
        (atom.predicate, index) for atom in atoms for index, term in enumerate(atom.terms) if term == variable
    ]

"""Works back from the null-free atoms to the places where a null can still matter."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

from wardlog.frontend.model import Atom, Term, Variable

from .budget import Budget
from .local import LocalProgram, LocalRule

Pattern: TypeAlias = tuple[bool | None, ...]
"""For each argument: True for a null, False for a constant, None for either."""

_MAX_PATTERNS = 32
"""Past this many for one predicate, every atom of it counts as wanted."""


class Demand:
    def __init__(self, program: LocalProgram, budget: Budget) -> None:
        self._patterns: dict[str, list[Pattern]] = {}
        self._verdicts: dict[tuple[str, tuple[bool, ...]], bool] = {}
        self._agenda: list[tuple[str, Pattern]] = []
        writers: dict[str, list[LocalRule]] = {}
        for rule in program.local_rules:
            head = rule.rest.head[0]
            writers.setdefault(head.predicate, []).append(rule)
            self._want(head.predicate, (False,) * len(head.terms))
        born: dict[str, list[tuple[Atom, str]]] = {}
        for name, birth in program.births.items():
            for atom in birth.head:
                born.setdefault(atom.predicate, []).append((atom, name))
        while self._agenda:
            predicate, pattern = self._agenda.pop()
            for rule in writers.get(predicate, ()):
                budget.spend(1 + len(rule.sides))
                known = {
                    v: False
                    for atom in (rule.guard, *rule.sides)
                    for v in atom.terms
                    if v not in rule.nullable
                }
                if rule.anchor:
                    known[rule.anchor] = True
                self._pass_on(rule.rest.head[0], pattern, known, (rule.guard, *rule.sides))
            for atom, name in born.get(predicate, ()):
                birth = program.births[name]
                self._pass_on(atom, pattern, dict.fromkeys(birth.existentials, True), (birth.spawn,))

    def _pass_on(
        self, head: Atom, pattern: Pattern, given: Mapping[Term, bool], body: tuple[Atom, ...]
    ) -> None:
        known = dict(given)
        for term, wanted in zip(head.terms, pattern, strict=True):
            if (
                wanted is not None
                and (known.setdefault(term, wanted) if isinstance(term, Variable) else False) != wanted
            ):
                return
        for atom in body:
            self._want(atom.predicate, tuple([known.get(term) for term in atom.terms]))

    def _want(self, predicate: str, pattern: Pattern) -> None:
        patterns = self._patterns.setdefault(predicate, [])
        if not any(_covers(other, pattern) for other in patterns):
            patterns.append(pattern if len(patterns) < _MAX_PATTERNS else (None,) * len(pattern))
            self._agenda.append((predicate, patterns[-1]))

    def wants(self, predicate: str, nulls: tuple[bool, ...]) -> bool:
        if (predicate, nulls) not in self._verdicts:
            self._verdicts[predicate, nulls] = any(
                _covers(p, nulls) for p in self._patterns.get(predicate, ())
            )
        return self._verdicts[predicate, nulls]


def _covers(general: Pattern, special: Pattern) -> bool:
    return all(one is None or one == other for one, other in zip(general, special, strict=True))

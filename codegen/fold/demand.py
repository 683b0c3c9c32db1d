"""Demand analysis: which atoms with nulls can lead to a null-free one. Saturation skips all others."""

from __future__ import annotations

from typing import TypeAlias

from wardlog.codegen.budget import Budget
from wardlog.codegen.passes.name_spawns import ExistentialHead
from wardlog.frontend.model import Atom, Term, Variable

from .local import LocalProgram, LocalRule

Pattern: TypeAlias = tuple[bool | None, ...]
"""For each argument: True for a null, False for a constant, None for either."""

_MAX_PATTERNS = 32
"""Past this many for one predicate, every atom of it counts as wanted."""


class Demand:
    """Passes patterns from heads back to bodies until none is new. It may want too much, but never too little."""

    def __init__(self, program: LocalProgram, budget: Budget) -> None:
        self._patterns: dict[str, list[Pattern]] = {}
        self._verdicts: dict[tuple[str, tuple[bool, ...]], bool] = {}
        self._agenda: list[tuple[str, Pattern]] = []
        writers: dict[str, list[LocalRule]] = {}
        for rule in program.local_rules:
            head = rule.rest.head[0]
            writers.setdefault(head.predicate, []).append(rule)
            self._want(head.predicate, (False,) * len(head.terms))
        inventing: dict[str, list[tuple[Atom, ExistentialHead]]] = {}
        for existential in program.heads.values():
            for atom in existential.atoms:
                inventing.setdefault(atom.predicate, []).append((atom, existential))
        while self._agenda:
            predicate, pattern = self._agenda.pop()
            for rule in writers.get(predicate, ()):
                budget.spend(1 + len(rule.sides))
                body = (rule.guard, *rule.sides)
                known = {term: False for atom in body for term in atom.terms if term not in rule.nullable}
                if rule.anchor:
                    known[rule.anchor] = True
                self._pass_on(rule.rest.head[0], pattern, known, body)
            for atom, (spawn, existentials, _, _) in inventing.get(predicate, ()):
                self._pass_on(atom, pattern, dict.fromkeys(existentials, True), (spawn,))

    def _pass_on(self, head: Atom, pattern: Pattern, known: dict[Term, bool], body: tuple[Atom, ...]) -> None:
        for term, wanted in zip(head.terms, pattern, strict=True):
            if wanted is None:
                continue
            if wanted != (isinstance(term, Variable) and known.setdefault(term, wanted)):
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
            patterns = self._patterns.get(predicate, ())
            self._verdicts[predicate, nulls] = any(_covers(pattern, nulls) for pattern in patterns)
        return self._verdicts[predicate, nulls]


def _covers(general: Pattern, special: Pattern) -> bool:
    return all(one is None or one == other for one, other in zip(general, special, strict=True))

"""Finds out where each rule fails, as far as the limits allow. The verdict on the fact stands whatever happens."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from wardlog.frontend.diagnostics import Diagnostic, LimitError, WardlogError
from wardlog.frontend.model import Atom, Program, Variable
from wardlog.planning.context import Context
from wardlog.proofs.budget import Budget, OutOfEffort
from wardlog.proofs.monotone import aggregated_in
from wardlog.proofs.step import Step
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Row

from .attempts import Attempt, Attempts
from .near_misses import near_miss
from .probes import Probes
from .wording import Wording

_SECONDS, _RUNS = 20, 20
"""Without a timeout it takes so long, and as long as so many runs: a part of a body can cost more than all of it."""
_ATTEMPTS_IN_A_RUN = 50
_SHOWN_MISFITS = 5


def why_not(
    facts: Sequence[Atom],
    program: Program,
    data: Dataset,
    context: Context,
    effort: int,
    run_seconds: float | None,
) -> tuple[Step, ...]:
    """Takes the meanings of one question, none of which follows. `run_seconds` is None if there is a timeout."""
    context.observer.phase("finding where each rule fails")
    seconds = math.inf if run_seconds is None else _SECONDS + _RUNS * run_seconds
    late = Diagnostic("time-limit", f"this took over {seconds:.0f} s; give --timeout to allow more")
    with context.workspace.time_budget(seconds, LimitError(late)):
        return _Diagnosis(program, data, context, effort).steps(facts)


class _Diagnosis:
    def __init__(self, program: Program, data: Dataset, context: Context, effort: int) -> None:
        self._data, self._workspace = data, context.workspace
        self._budget = Budget(effort, context.workspace)
        self._attempts, self._aggregated = Attempts(program), aggregated_in(program)
        self._probes = Probes(program, data, context, self._budget)
        self._wording = Wording(program, self._attempts)
        self._obstacles: dict[Attempt | Atom, str] = {}
        self._near: dict[Atom, Row | None] = {}

    def steps(self, facts: Sequence[Atom]) -> tuple[Step, ...]:
        attempts = [attempt for fact in facts for attempt in self._attempts_at(fact)]
        fitting = [attempt for attempt in attempts if attempt.fits]
        for find in (self._probes.find_failures, self._probes.find_values):
            for start in range(0, len(fitting), _ATTEMPTS_IN_A_RUN):
                lot = fitting[start : start + _ATTEMPTS_IN_A_RUN]
                with self._noting_obstacles(lot):
                    find([attempt for attempt in lot if not attempt.fails or attempt.matched])
        wording = self._wording
        branches = [
            wording.attempt(attempt, self._obstacles.get(attempt), self._near_misses(_unmatched(attempt)))
            for attempt in fitting
        ]
        tried = {attempt.origin for attempt in fitting}
        misfits = list({a.origin: a for a in attempts if a.origin not in tried}.values())
        branches += map(wording.misfit, misfits[:_SHOWN_MISFITS])
        branches += self._near_misses(facts)
        return wording.conclusion(
            facts[-1],
            branches,
            is_data=any(map(self._is_data, facts)),
            fitting=len(fitting),
            misfits=len(misfits),
            left_out=len(misfits[_SHOWN_MISFITS:]),
        )

    def _attempts_at(self, fact: Atom) -> list[Attempt]:
        """All rules feed one value of an aggregate in a recursion, so they matter only if the group has none."""
        if (aggregated := self._aggregated.get(fact.predicate)) is None:
            return self._attempts.at(fact)
        final = self._attempts.at_final_value(aggregated, fact)
        with self._noting_obstacles([final]):
            self._probes.find_failures([final])
        if final.matched or not final.fails:
            return [final]
        terms = list(fact.terms)
        terms[aggregated.place] = Variable("?Any#value")
        return self._attempts.at(fact._replace(terms=tuple(terms)))

    def _is_data(self, atom: Atom) -> bool:
        """The facts of an aggregate in a recursion are its terms, and need not hold."""
        return atom.predicate in self._data.sources and atom.predicate not in self._aggregated

    def _near_misses(self, atoms: Sequence[Atom]) -> list[int]:
        steps = []
        for atom in filter(self._is_data, atoms):
            if atom not in self._near:
                self._near[atom] = None
                with self._noting_obstacles([atom]):
                    self._near[atom] = near_miss(atom, self._data, self._budget, self._workspace)
            if row := self._near[atom]:
                steps.append(self._wording.near_miss(atom, row))
            elif obstacle := self._obstacles.get(atom):
                steps.append(self._wording.undecided("whether the data has a near miss", obstacle))
        return steps

    @contextmanager
    def _noting_obstacles(self, subjects: Sequence[Attempt | Atom]) -> Iterator[None]:
        try:
            yield
        except OutOfEffort:
            obstacle = f"the effort of {self._budget.limit:,} is used up; raise --effort"
        except WardlogError as error:
            obstacle = error.diagnostics[0].message
        else:
            return
        self._obstacles = dict.fromkeys(subjects, obstacle) | self._obstacles


def _unmatched(attempt: Attempt) -> list[Atom]:
    """The atom at which it fails, if that has no value that we cannot name."""
    if not attempt.fails or (part := attempt.parts[attempt.matched]).kind != "atom":
        return []
    atom = Atom(part.name, part.terms).substituted(attempt.values)
    earlier = {term for other in attempt.first(attempt.matched) for term in other.terms}
    return [] if any(isinstance(term, Variable) and term in earlier for term in atom.terms) else [atom]

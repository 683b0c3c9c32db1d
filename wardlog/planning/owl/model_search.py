"""Grows a forest until clingo has proved or refuted each goal, or the budget is spent."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from wardlog.frontend.diagnostics import Diagnostic, LimitError
from wardlog.frontend.owl.reason.forest import PROGRAM, Forest
from wardlog.frontend.owl.reason.search import Verdict
from wardlog.planning.context import Context
from wardlog.runners.engines.clingo.solver import NO_CASE, Bounds, Stopped, search_bounds

_STALL_SECONDS, _SECONDS_PER_FACT = 8.0, 2e-4
"""Without --max-depth, a search ends when it has settled nothing for so long."""
_ALL_SECONDS = 45.0
_KEPT_SECONDS = 60.0
_MAX_STALLS = 3
"""Each search that stalls halves the patience for the next."""
_OUT_OF_TIME = "passed its budget of time"
_DEFAULT_DEPTH = 30
_FIRST_CONFLICTS = 20_000
_BLOCKED_ROUNDS = 4
"""How long it goes on once it has met a flaw that cannot be mended."""


@dataclass
class _Case:
    sure: set[str] = field(default_factory=set)
    possible: frozenset[str] | None = None
    is_inconsistent: bool = False

    def learn(self, bounds: Bounds) -> bool:
        """Whether that was anything new."""
        before = len(self.sure), self.possible, self.is_inconsistent
        self.sure |= bounds.sure
        self.is_inconsistent |= bounds.is_inconsistent
        if bounds.possible is not None:
            self.possible = bounds.possible if self.possible is None else self.possible & bounds.possible
        return before != (len(self.sure), self.possible, self.is_inconsistent)

    @property
    def is_open(self) -> bool:
        return not self.is_inconsistent and (self.possible is None or not self.possible <= self.sure)


class ModelSearch:
    """All its searches share one budget."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._spent = 0.0
        self._stalls = 0
        # The sure rows are still to be computed, so part of the user's time is kept back.
        left = context.workspace.seconds_left()
        self._deadline = time.monotonic() + max(left / 2, left - _KEPT_SECONDS)

    @property
    def is_spent(self) -> bool:
        is_budgeted = self._context.options.max_depth is None
        is_late = time.monotonic() > self._deadline or (is_budgeted and self._spent > _ALL_SECONDS)
        return is_late or self._stalls >= _MAX_STALLS

    def settle(self, forest: Forest) -> Mapping[int | None, Verdict]:
        keys: Iterable[int | None] = range(len(forest.probes)) or [None]
        cases = {key: _Case() for key in keys}
        started = time.monotonic()
        obstacle = self._refine(forest, cases)
        self._spent += time.monotonic() - started
        return {
            key: Verdict(frozenset(case.sure), case.is_inconsistent, obstacle if case.is_open else None)
            for key, case in cases.items()
        }

    def _refine(self, forest: Forest, cases: Mapping[int | None, _Case]) -> str | None:
        """Returns why it stopped, if cases are open."""
        depth, conflicts, blocked = self._context.options.max_depth, _FIRST_CONFLICTS + forest.size, 0
        started = progressed = time.monotonic()
        while waiting := {key: case for key, case in cases.items() if case.is_open}:
            if self.is_spent:
                return _OUT_OF_TIME
            self._context.observer.phase(f"searching for models of {forest.size:,} facts and axioms")
            ends = min(progressed + _STALL_SECONDS / 2**self._stalls, started + _ALL_SECONDS - self._spent)
            ends += _SECONDS_PER_FACT * forest.size
            found, obstacle = self._round(self._source(forest, waiting), conflicts, ends)
            if sum(case.learn(found.get(_name(key), Bounds())) for key, case in waiting.items()):
                progressed = time.monotonic()
            elif obstacle:
                self._stalls += 1
                return obstacle
            left = [
                found.get(_name(key), Bounds(is_hard=True)) for key, case in waiting.items() if case.is_open
            ]
            flaws = {flaw for bounds in left for flaw in bounds.flaws}
            is_hard = any(bounds.is_hard for bounds in left)
            conflicts *= 2 if is_hard and conflicts < 2**30 else 1
            has_grown = forest.mend(flaws, _DEFAULT_DEPTH if depth is None else depth)
            blocked += bool(forest.obstacles) and depth is None
            if left and (not (has_grown or is_hard) or blocked > _BLOCKED_ROUNDS):
                return "met what it cannot decide"
        return None

    @staticmethod
    def _source(forest: Forest, waiting: Mapping[int | None, _Case]) -> str:
        """Once a model is in hand, only the goals that it has are in doubt."""
        lines = [forest.source(key for key in waiting if key is not None)]
        if all(case.possible is not None for case in waiting.values()):
            doubted = {
                goal for case in waiting.values() for goal in (case.possible or frozenset()) - case.sure
            }
            lines += ["narrowed.", *(f"doubted({goal})." for goal in sorted(doubted))]
        return "\n".join(lines)

    def _round(self, source: str, conflicts: int, ends: float) -> tuple[Mapping[str, Bounds], str | None]:
        workspace = self._context.workspace

        def write(folder: Path) -> None:
            (folder / "program.lp").write_bytes(PROGRAM.read_bytes())
            (folder / "facts.lp").write_text(source, encoding="ascii")

        seconds = self._deadline - time.monotonic()
        if self._context.options.max_depth is None:
            seconds = min(seconds, ends - time.monotonic())
        spent = LimitError(Diagnostic("time-limit", _OUT_OF_TIME))
        try:
            with workspace.time_budget(seconds, spent) if seconds < float("inf") else nullcontext():
                return search_bounds(write, workspace, conflicts), None
        except Stopped as stop:
            workspace.checkpoint()
            return stop.found, _OUT_OF_TIME if stop.error is spent else "ran out of memory"

    def broken(self, forest: Forest) -> Collection[str]:
        source = f"{forest.source(())}\nlenient. narrowed."
        found, _ = self._round(source, _FIRST_CONFLICTS, time.monotonic() + _STALL_SECONDS / 4)
        return found.get(NO_CASE, Bounds()).flaws


def _name(case: int | None) -> str:
    return NO_CASE if case is None else str(case)

"""Asks clingo's solver what holds in every model, with a bound from each side.

The program marks each row in question as `goal(G)`. Its answer sets may cut corners, each marked as `flaw(F)`:
every model must show up as an answer set with no goal that the model lacks, and every answer set without a flaw
must be a model. So a goal of all answer sets is sure, and one that a flawless answer set lacks is refuted.
With `{ case(K) }`, one grounding serves several searches, each with just one of these atoms true.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from wardlog.frontend.diagnostics import LimitError
from wardlog.runners.workspace.workspace import Workspace

from .process import run_worker

NO_CASE = ""


@dataclass(frozen=True)
class Bounds:
    """Goals and flaws are the arguments of those atoms, as clingo prints them."""

    sure: frozenset[str] = frozenset()
    possible: frozenset[str] | None = None
    """All other goals are refuted. None if no flawless answer set was found."""
    flaws: frozenset[str] = frozenset()
    """Some that keep the bounds apart."""
    is_inconsistent: bool = False
    is_hard: bool = False
    """Whether a search used up its conflicts."""

    @property
    def is_settled(self) -> bool:
        return self.is_inconsistent or self.sure == self.possible


class Stopped(Exception):
    """A limit ended the search. `found` has what was proved until then."""

    def __init__(self, error: LimitError, found: dict[str, Bounds]) -> None:
        super().__init__(str(error))
        self.error, self.found = error, found


def search_bounds(
    write: Callable[[Path], None], workspace: Workspace, conflicts: int | None = None
) -> dict[str, Bounds]:
    """By case. `write` puts program.lp and facts.lp into a folder. `conflicts` limits each single search."""
    with workspace.scratch_folder() as folder:
        write(folder)
        try:
            return _read(run_worker(folder, workspace, (0,), "search", str(conflicts or "umax")))
        except LimitError as error:
            raise Stopped(error, _read(folder / "stdout")) from None


def _read(printed: Path) -> dict[str, Bounds]:
    found: dict[str, Bounds] = {}
    *whole_lines, _ = (printed.read_bytes() if printed.exists() else b"").split(b"\n")
    for case, kind, terms in map(json.loads, whole_lines):
        change = {kind: frozenset(terms)} if kind in ("sure", "possible", "flaws") else {f"is_{kind}": True}
        found[case] = replace(found.get(case, Bounds()), **change)
    return found

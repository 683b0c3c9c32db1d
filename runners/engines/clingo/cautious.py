"""Cautious reasoning from both sides. It runs in the worker's process, and so imports only clingo.

See solver.py for what `goal`, `flaw` and `case` mean. Each finding is printed as a line of JSON once it is proved.
"""

import json
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

import clingo

OPTIONS = ("--heuristic=Domain", "--warn=none")
_FLAW_LEVEL, _GOAL_LEVEL = 1, 2
_MORE_MODELS = 8
"""How many further answer sets give their flaws, so that one round mends several ways out."""


class _GaveUp(Exception):
    """A search used up its conflicts."""


class Search:
    """Goals and flaws go by their numbers, since each look at a symbol is a slow call into clingo."""

    def __init__(self, control: clingo.Control) -> None:
        self._control = control
        self._symbols: list[clingo.Symbol] = []
        self._texts: dict[int, str] = {}
        self._goals, self._flaws = self._literals("goal"), self._literals("flaw")
        self._cases = self._literals("case")
        with control.backend() as backend:
            self._flawless = backend.add_atom()
            backend.add_rule([self._flawless], choice=True)
            for flaw in self._flaws.values():
                backend.add_rule([], [self._flawless, flaw])
                backend.add_heuristic(flaw, clingo.HeuristicType.False_, 1, _FLAW_LEVEL, [])

    def _literals(self, name: str) -> dict[int, int]:
        literals = {}
        for atom in self._control.symbolic_atoms.by_signature(name, 1):
            if literal := atom.literal:
                literals[len(self._symbols)] = literal
                self._symbols.append(atom.symbol)
        return literals

    def _text(self, number: int) -> str:
        if number not in self._texts:
            self._texts[number] = str(self._symbols[number]).partition("(")[2][:-1]
        return self._texts[number]

    def run(self) -> None:
        cases: Sequence[int | None] = sorted(self._cases, key=self._symbols.__getitem__) or [None]
        for case in cases:
            assumed = [literal if other == case else -literal for other, literal in self._cases.items()]
            self._settle("" if case is None else self._text(case), assumed)

    def _settle(self, case: str, assumed: list[int]) -> None:
        def report(kind: str, atoms: Collection[int] = ()) -> None:
            print(json.dumps([case, kind, list(map(self._text, atoms))]), flush=True)

        possible, is_hard = None, False
        try:
            for possible, _ in self._shrinking([*assumed, self._flawless], None):  # noqa: B007 - the last counts
                pass
        except _GaveUp:
            is_hard = True
            report("hard")
        if possible is not None:
            report("possible", possible)
        assumed = [*assumed, -self._flawless]
        sure, flaws = possible, set[int]()
        try:
            # Where nothing can be a flaw, the first search has seen every answer set.
            is_over = not self._flaws and not is_hard
            for sure, found in () if is_over else self._shrinking(assumed, possible):  # noqa: B007 - likewise
                flaws |= found
            if sure is None:
                report("inconsistent")
                return
            report("sure", sure)
            if sure != possible:
                doubted = None if possible is None else possible - sure
                flaws.update(*islice(self._other_flaws(assumed, doubted, flaws), _MORE_MODELS))
        except _GaveUp:
            report("hard")
        report("flaws", flaws)

    def _shrinking(self, assumed: list[int], common: set[int] | None) -> Iterator[tuple[set[int], set[int]]]:
        """The goals common to more and more answer sets, each time with the flaws of the latest.

        It ends when no answer set lacks any of them.
        """
        while (common is None or common) and (model := self._lacking(assumed, common)) is not None:
            common, flaws = model
            yield common, flaws

    def _other_flaws(
        self, assumed: list[int], doubted: set[int] | None, known: set[int]
    ) -> Iterator[set[int]]:
        """Those of answer sets that lack a doubted goal, and have none of the flaws found so far."""
        avoided = set(known)
        while model := self._lacking([*assumed, *(-self._flaws[flaw] for flaw in avoided)], doubted):
            if not model[1]:
                return
            avoided |= model[1]
            yield model[1]

    def _lacking(self, assumed: list[int], goals: set[int] | None) -> tuple[set[int], set[int]] | None:
        """An answer set with few of the goals, and not all: those that it has, and its flaws. None for any goals."""
        control = self._control
        literals = self._goals if goals is None else {goal: self._goals[goal] for goal in goals}
        with control.backend() as backend:
            switch = backend.add_atom()
            backend.add_external(switch, clingo.TruthValue.Free)
            for literal in literals.values():
                backend.add_heuristic(literal, clingo.HeuristicType.False_, 1, _GOAL_LEVEL, [switch])
            if goals is not None:
                backend.add_rule([], [switch, *literals.values()])
        try:
            with control.solve([*assumed, switch], yield_=True) as search:
                if (model := search.model()) is None:
                    if search.get().unsatisfiable:
                        return None
                    raise _GaveUp
                held = {goal for goal, literal in literals.items() if model.is_true(literal)}
                return held, {flaw for flaw, literal in self._flaws.items() if model.is_true(literal)}
        finally:
            control.release_external(switch)


def search(files: Sequence[str], conflicts: str) -> None:
    control = clingo.Control([*OPTIONS, f"--solve-limit={conflicts}"])
    for file in files:
        control.load(file)
    control.ground([("base", [])])
    Search(control).run()

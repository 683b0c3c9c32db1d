"""One ordinary run finds the sure rows and the gap. Then clingo searches the gap, deeper until its bounds meet."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from wardlog.codegen.choices.gap import gap_program, sure
from wardlog.codegen.choices.search import SearchProgram
from wardlog.codegen.choices.split import OpenRule, split_at_choices
from wardlog.codegen.lowering import Lowered
from wardlog.codegen.targets.clingo import emit_clingo
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.diagnostics import Diagnostic, LimitError, unsupported_error
from wardlog.frontend.model import Program, term_text
from wardlog.frontend.values.keys import decode
from wardlog.planning.context import Context
from wardlog.planning.deepening import DEEPENING_FACTOR
from wardlog.planning.outcome import Outcome, Violation
from wardlog.planning.presumptions import check_presumptions
from wardlog.runners.engines.clingo.engine import write_program
from wardlog.runners.engines.clingo.solver import NO_CASE, Bounds, Stopped, search_bounds
from wardlog.runners.engines.protocol import Deepening
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Table

from .rows import number_and_values, rows_by_number, with_rows

Evaluate: TypeAlias = Callable[[Program, Mapping[str, int], Dataset, Context], Outcome]

NO_MODEL = "Whichever way the choices fall, a constraint is broken. Each of these is broken by some way."
_MOST_STAND_INS = 6
_BLAME_SECONDS, _BLAME_CONFLICTS = 2.0, 2000
_MAX_VIOLATIONS = 10
_OWN_COUNT = re.compile(r"(?:; )?(?:\S+#(?:guard|used|sure) may [^;.]*|and \d+ more)")
"""What an ordinary run says of the rows that the solver's inputs may lack."""


class ChoiceRun:
    def __init__(
        self, program: Program, queries: Mapping[str, int], context: Context, evaluate: Evaluate
    ) -> None:
        """`evaluate` answers a program that has no choices."""
        self._queries, self._context, self._evaluate = queries, context, evaluate
        self._split = split_at_choices(program, queries)
        self._gap = gap_program(self._split)
        self._sure = {query: sure(program.labels.get(query, query)) for query in self._split.goals}
        self._program, self._depth = program, 0
        self._check_options(program)

    def _check_options(self, program: Program) -> None:
        options = self._context.options
        if self._split.has_nulls and options.strategy in ("fold", "block"):
            message = f"cannot {options.strategy}: invented values meet a choice"
            hint = "--strategy auto takes another way"
            raise unsupported_error(f"unsupported-{options.strategy}", message, None, hint)
        with_nulls = {name for name, _ in NullFlow(program.rules).at} if options.nulls else set()
        for query in self._split.goals:
            if program.labels.get(query, query) in with_nulls:
                message = f"{query} depends on a choice, so its invented values differ from model to model"
                raise unsupported_error("unsupported-choice", message, None, "leave out --nulls")

    def _narrowed(self, data: Dataset) -> Outcome:
        """The closed queries, the sure rows of the others, and the solver's inputs."""
        program = self._gap.program
        check_presumptions(self._program, self._queries, data, self._context.workspace)
        stated = [name for name in self._split.open if name in data.sources and name not in program.given_to]
        data = Dataset({**data.sources, **{sure(name): data.sources[name] for name in stated}})
        asked = {self._sure.get(query, query): arity for query, arity in self._queries.items()}
        return self._evaluate(program, {**asked, **self._gap.inputs}, data, self._context)

    def outcome(self, data: Dataset) -> Outcome:
        first = self._narrowed(data)
        if self._split.has_nulls:
            first = replace(first, strategy="skolem")
        if first.status == "inconsistent":
            return first
        inputs = {name: first.tables[name] for name in self._gap.inputs}
        is_whole = first.possible.keys().isdisjoint([*inputs, *self._sure.values()])
        started = time.monotonic()
        bounds, obstacle = self._bounds(inputs, is_whole)
        if bounds.is_inconsistent:
            violations = self._violations(inputs, _BLAME_SECONDS + 3 * (time.monotonic() - started))
            return Outcome("inconsistent", {}, first.engine, first.strategy, NO_MODEL, violations=violations)
        return self._judged(first, bounds if is_whole else replace(bounds, possible=None), obstacle)

    def _search(self, inputs: Mapping[str, Table]) -> SearchProgram:
        filled = {name: table.arity for name, table in inputs.items() if len(table)}
        return SearchProgram(self._split, filled, self._context.options.disabled)

    def _solved(self, program: Lowered, inputs: Mapping[str, Table], conflicts: int | None = None) -> Bounds:
        workspace = self._context.workspace
        emitted, data = emit_clingo(program), Dataset({}).replaced(inputs)
        write = partial(write_program, emitted, program, data, workspace=workspace)
        return search_bounds(write, workspace, conflicts)[NO_CASE]

    def _bounds(self, inputs: Mapping[str, Table], is_whole: bool) -> tuple[Bounds, str]:
        """With what kept them apart. Part of the gap gives only sure rows, unless the solver negates it."""
        split, context = self._split, self._context
        if not any(len(inputs[each.guard.predicate]) for each in split.ends):
            context.observer.decision("no solver: no choice bears on an answer or a constraint")
            return Bounds(possible=frozenset()), ""
        if not is_whole and any(each.solved.negated for each in (*split.rules, *split.ends)):
            return Bounds(), ""
        context.observer.decision(f"clingo solves the choices, on {sum(map(len, inputs.values())):,} rows")
        best, reached = Bounds(), None
        try:
            for best in self._rounds(inputs):
                reached = self._depth
                if best.is_settled or not is_whole:
                    return best, ""
            obstacle = "that is the limit"
        except Stopped as stop:
            best = _together(best, stop.found.get(NO_CASE, Bounds()))
            obstacle = stop.error.diagnostics[0].message
        except LimitError as error:
            obstacle = error.diagnostics[0].message
        if reached is None:
            return best, f"The search through the choices was stopped: {obstacle}."
        return (
            best,
            f"Nulls were followed to depth {reached}; {obstacle}. A higher --max-depth may settle it.",
        )

    def _rounds(self, inputs: Mapping[str, Table]) -> Iterator[Bounds]:
        """Each has all that was proved before. As without choices, the rounds after the first have a budget."""
        context, deepening, search = self._context, Deepening(), self._search(inputs)
        limit = context.options.max_depth
        depths = deepening.depths(deepening.limit if limit is None else limit)
        best, deadline, seconds = Bounds(), None, 0.0
        for number, depth in enumerate(depths if self._split.is_endless else [0]):
            self._depth = depth
            context.observer.phase(
                "solving the choices" + f" at depth {self._depth}" * self._split.is_endless
            )
            started = time.monotonic()
            spent = LimitError(Diagnostic("time-limit", f"going deeper passed its budget of {seconds:.0f} s"))
            with context.workspace.time_budget(deadline - started, spent) if deadline else nullcontext():
                program = search.for_answers(self._depth, min(2 + number, _MOST_STAND_INS))
                best = _together(best, self._solved(program, inputs))
            if limit is None and deadline is None:
                seconds = max(deepening.seconds, DEEPENING_FACTOR * (time.monotonic() - started))
                deadline = time.monotonic() + seconds
            yield best

    def _judged(self, first: Outcome, bounds: Bounds, obstacle: str) -> Outcome:
        found = rows_by_number(bounds.sure)
        doubted = rows_by_number(bounds.possible - bounds.sure) if bounds.possible is not None else None
        tables = {query: first.tables[self._sure.get(query, query)] for query in self._queries}
        possible = {query: count for query, count in first.possible.items() if query in tables}
        points = []
        for number, query in enumerate(self._split.goals):
            tables[query] = with_rows(tables[query], found.get(number, ()), self._context.workspace)
            if doubted is None:
                possible[query] = None
                points.append(f"{query} may have more rows")
            elif count := len(doubted.get(number, ())):
                possible[query] = count
                points.append(f"{query} may have up to {count:,} more row{'s' * (count != 1)}")
        points = [*points[:5], *["it is not proved that the choices have a model"] * (doubted is None)]
        own = f"{'; '.join(points)}. {obstacle}".strip() if points else ""
        below = _OWN_COUNT.sub("", first.reason or "").lstrip(";. ")
        reason = f"{own} Below the choices: {below}" if own and below else own or below
        status = "incomplete" if points else first.status
        return replace(first, status=status, tables=tables, possible=possible, reason=reason or None)

    def _violations(self, inputs: Mapping[str, Table], seconds: float) -> tuple[Violation, ...]:
        """Each is broken in some way of choosing that breaks as little as it can."""
        context, checks = self._context, self._split.constraints
        context.observer.phase("finding the values that break a constraint")
        late = LimitError(Diagnostic("time-limit", "the example takes too long"))
        flaws: frozenset[str] = frozenset()
        with suppress(Stopped, LimitError), context.workspace.time_budget(seconds, late):
            flaws = self._solved(self._search(inputs).for_blame(self._depth), inputs, _BLAME_CONFLICTS).flaws
        examples = dict(map(number_and_values, sorted(flaws, reverse=True)))
        suspects = [n for n, each in enumerate(checks) if len(inputs[each.guard.predicate])]
        violations = [_violation(checks[n], examples.get(n, ())) for n in sorted(examples) or suspects]
        return tuple(violations[:_MAX_VIOLATIONS])


def _together(earlier: Bounds, later: Bounds) -> Bounds:
    uppers = [bounds.possible for bounds in (earlier, later) if bounds.possible is not None]
    possible = frozenset.intersection(*uppers) if uppers else None
    return replace(later, sure=earlier.sure | later.sure, possible=possible)


def _violation(check: OpenRule, keys: Sequence[str | None]) -> Violation:
    origin, variables = check.solved.origin, check.solved.head[0].terms
    assert origin is not None
    values = {
        term_text(v): None if key is None else decode(key) for v, key in zip(variables, keys, strict=False)
    }
    return Violation(origin.text, origin.source.name, origin.line, values)

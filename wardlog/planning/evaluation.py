"""Answers queries, and raises the faults that only the data can show, such as a negative term in a sum."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NoReturn

from wardlog.frontend.analysis.choices import needed_choices
from wardlog.frontend.analysis.staging import needed_faults
from wardlog.frontend.diagnostics import DataError, Diagnostic, UnsupportedError
from wardlog.frontend.model import Fault, Program
from wardlog.frontend.values.keys import encode, source_text
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.rounding import rounded
from wardlog.runners.tables.sorting import sorted_rows
from wardlog.runners.tables.table import MemoryTable

from .context import Context
from .outcome import Outcome
from .solving import solve


def evaluate(program: Program, queries: Mapping[str, int], data: Dataset, context: Context) -> Outcome:
    """The answers as they are printed or returned."""
    outcome = evaluate_exactly(program, queries, data, context)
    if not program.computations:
        return outcome
    return replace(
        outcome, tables={q: rounded(table, context.workspace) for q, table in outcome.tables.items()}
    )


def evaluate_exactly(
    program: Program, queries: Mapping[str, int], data: Dataset, context: Context
) -> Outcome:
    """The answers with their quotients as fractions, for those who go on computing with them."""
    if needed_choices(program, queries):
        from .choices.run import ChoiceRun  # Most programs have none, and start sooner.

        return ChoiceRun(program, queries, context, evaluate_exactly).outcome(data)
    if not program.computations:
        return solve(program, queries, data, context)
    from .stages import Stages, merges_in_every_stage  # Most programs compute nothing, and start sooner.

    data = data.redirected(program.given_to)
    faults = needed_faults(program, queries)
    checked = {fault.predicate: len(fault.columns) for fault in faults}
    outcome = Stages(program, {**queries, **checked}, data, context, faults).run()
    if outcome.status == "inconsistent":
        if faults:  # The inconsistency may rest on an aggregate that has no meaning.
            unchecked = replace(
                program,
                constraints=(),
                equalities=program.equalities if merges_in_every_stage(program) else (),
            )
            _raise_faults(faults, Stages(unchecked, checked, data, context, faults).run(), context)
        _raise_aborts(program, outcome)
        return outcome
    _raise_faults(faults, outcome, context)
    possible = {query: count for query, count in outcome.possible.items() if query in queries}
    return replace(outcome, tables={query: outcome.tables[query] for query in queries}, possible=possible)


def _raise_faults(faults: Sequence[Fault], outcome: Outcome, context: Context) -> None:
    for fault in faults:
        if len(table := outcome.tables.get(fault.predicate, MemoryTable([], 0))):
            row = sorted_rows(rounded(table, context.workspace), context.workspace, 1)[0]
            values = ", ".join(
                f"{name} is {source_text(key)}" for name, key in zip(fault.columns, row, strict=True)
            )
            _raise(fault.diagnostic, values)


def _raise_aborts(program: Program, outcome: Outcome) -> None:
    origins = dict.fromkeys(rule.origin for rule in outcome.broken)
    examples = dict(zip(origins, (violation.values for violation in outcome.violations), strict=False))
    for origin, diagnostic in program.aborts.items():
        if origin in origins:
            known = [(name, value) for name, value in examples.get(origin, {}).items() if value is not None]
            _raise(diagnostic, ", ".join(f"{name[1:]} is {source_text(encode(v))}" for name, v in known))


def _raise(diagnostic: Diagnostic, values: str) -> NoReturn:
    diagnostic = replace(diagnostic, message=diagnostic.message + (f", where {values}" if values else ""))
    raise (UnsupportedError if diagnostic.code.startswith("unsupported") else DataError)(diagnostic)

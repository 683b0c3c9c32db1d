"""Finds the values that break a constraint. This takes a second run, so consistent programs do not pay for it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from wardlog.codegen.numbers.abilities import Inexpressible
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.diagnostics import LimitError, UnsupportedError
from wardlog.frontend.model import Atom, Equality, Program, Rule, Variable, term_text, variables_of
from wardlog.frontend.values.keys import decode
from wardlog.frontend.values.types import Value
from wardlog.runners.tables.sorting import sorted_rows
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.workspace import Workspace

from .outcome import Violation

_MAX_VIOLATIONS = 10
_MAX_SUBSETS_OF = 4


def find_witnesses(
    program: Program,
    broken: Sequence[Rule],
    merging: bool,
    ask: Callable[[Program, Mapping[str, int]], Mapping[str, Table]],
    workspace: Workspace,
) -> tuple[Violation, ...]:
    broken = list({rule.origin: rule for rule in broken}.values())[:_MAX_VIOLATIONS]
    flow = NullFlow(program.rules, one_symbol=True)
    questions = [
        [
            rule._replace(head=(Atom(f"witness#{number}_{index}", shown),))
            for index, shown in enumerate(_views(rule, flow))
        ]
        for number, rule in enumerate(broken)
    ]
    rules = [question for group in questions for question in group]
    asking = replace(
        program,
        rules=(*program.rules, *rules),
        constraints=(),
        equalities=program.equalities if merging else (),
    )
    try:
        tables = ask(asking, {rule.head[0].predicate: len(rule.head[0].terms) for rule in rules})
    except (LimitError, UnsupportedError, Inexpressible):
        tables = {}  # The inconsistency is proved; only its example is missing.
    violations = []
    for rule, group in zip(broken, questions, strict=True):
        values: dict[str, Value | None] = {}
        if head := next((q.head[0] for q in group if len(tables.get(q.head[0].predicate, ()))), None):
            found = dict(
                zip(
                    head.terms, map(decode, sorted_rows(tables[head.predicate], workspace, 1)[0]), strict=True
                )
            )
            values = {term_text(variable): found.get(variable) for variable in _named(rule)}
        violations.append(_violation(rule, values))
    return tuple(violations)


def _named(rule: Rule) -> list[Variable]:
    return [variable for variable in variables_of(rule.body) if "#" not in variable]


def _views(rule: Rule, flow: NullFlow) -> list[tuple[Variable, ...]]:
    """Sets of variables to ask for as constants, the largest first."""
    named, held = _named(rule), flow.of(rule)
    maybe_null = [variable for variable in named if variable in held]
    sizes = (
        range(len(maybe_null) + 1)
        if len(maybe_null) <= _MAX_SUBSETS_OF
        else (0, 1, len(maybe_null) - 1, len(maybe_null))
    )
    return [
        tuple(v for v in named if v not in hidden)
        for size in sizes
        for hidden in combinations(maybe_null, size)
    ]


def clash_violation(equality: Equality, keys: Sequence[str]) -> Violation:
    return _violation(equality.when, {"one value": decode(keys[0]), "the other": decode(keys[1])})


def _violation(rule: Rule, values: Mapping[str, Value | None]) -> Violation:
    assert rule.origin is not None
    return Violation(rule.origin.text, rule.origin.source.name, rule.origin.line, values)

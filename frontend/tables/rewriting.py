"""Builds a program again from its written rules, for tables with Booleans or missing values."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from wardlog.frontend.diagnostics import UnsupportedError
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.parsing.reader import MAX_ERRORS
from wardlog.frontend.parsing.statements import Statements

from .booleans import Booleans
from .missing import MissingValues

_BUILT = ("rules", "constraints", "equalities", "computations", "faults", "given_to", "moving")


def for_tables(program: LoadedProgram, with_missing: Collection[str]) -> LoadedProgram:
    """`with_missing` are the predicates whose data may have missing values."""
    numbered = {spec.predicate for spec in program.inputs if spec.numbered}
    booleans = [
        (spec.predicate, index)
        for spec in program.inputs
        for index, kind in enumerate(spec.types or (), spec.predicate in numbered)
        if kind == "boolean"
    ]
    missing = [(p, index) for p in with_missing for index in range(p in numbered, program.arities.get(p, 0))]
    written, formulas, facts = program.written, program.written_formulas, dict(program.facts)
    if booleans:
        truths = Booleans(written, formulas, booleans)
        written, formulas, booleans = truths.rules(), truths.formulas, list(truths.at)
        facts = {name: truths.rows(name, rows) for name, rows in facts.items()}
    monotone = {position for position, moving in program.moving.items() if moving.aggregate}
    values = MissingValues(written, formulas, missing, monotone)
    rules, statements = values.rules(), Statements(facts)
    statements.formulas.update(values.formulas)
    statements.arities.update({name: program.arities[name] for name in facts})
    for head, body, span in rules:
        statements.add_rule(head, body, span, trust_spelling=True)
    built = statements.program()
    if statements.errors:
        raise UnsupportedError(*statements.errors[:MAX_ERRORS])
    return replace(
        program,
        **{name: getattr(built, name) for name in _BUILT},
        facts=facts,
        arities=built.arities,
        formulas=statements.formulas,
        written=written,
        written_formulas=formulas,
        booleans=frozenset(booleans),
        may_be_missing=frozenset(values.at),
    )

"""Computes one recursion in Python, on inputs that the engine has derived."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from wardlog.codegen.numbers.typed import sources_in
from wardlog.codegen.passes.state_goals import answer_predicate
from wardlog.codegen.problem import state_problem
from wardlog.codegen.strategies import choose_strategy
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.analysis.staging import Unit
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.frontend.model import Program
from wardlog.runners.engines.python.evaluation import Evaluation
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Table

from .context import Context
from .typed_run import default_steps, inlined

_ENDLESS = "can neither be folded nor shown to be finitely many"


class Part(NamedTuple):
    """A recursion as a program of its own."""

    program: Program
    inputs: dict[str, int]
    """The null-free predicates that it reads, with their arities."""
    outputs: dict[str, int]
    """Its own null-free predicates."""


def part_for(unit: Unit, program: Program, merging: bool) -> Part:
    """Nulls cannot be passed in as data, so the rules that bring them to the recursion come along."""
    with_nulls = {predicate for predicate, _ in NullFlow(program.rules, merging=merging, one_symbol=True).at}
    graph = dependencies(program.rules)
    upstream = {name: [read for read in reads if read in with_nulls] for name, reads in graph.items()}
    own = reachable(upstream, unit.recursion)
    rules = [
        rule._replace(head=head)
        for rule in program.rules
        if (head := tuple([a for a in rule.head if a.predicate in own]))
    ]
    if merging and not own.isdisjoint(with_nulls):
        raise _refusal(unit, "equality rules merge")
    inputs = {
        a.predicate: len(a.terms)
        for rule in rules
        for a in rule.body + rule.negated
        if a.predicate not in own
    }
    results = [computation.result for computation in unit.computations]
    passing = {name for computation in unit.computations for name in computation.predicates[1:]}
    arities = {
        **program.arities,
        **inputs,
        **{atom.predicate: len(atom.terms) for rule in rules for atom in rule.head},
    }
    outputs = {name: arities[name] for name in sorted({*unit.recursion, *results} - with_nulls - passing)}
    return Part(Program(tuple(rules), arities=arities, computations=unit.computations), inputs, outputs)


def require_finitely_many_nulls(unit: Unit, part: Part) -> None:
    """Refuses what `evaluate_in_python` would, on data for every input."""
    problem = state_problem(part.program, part.outputs, part.inputs, nulls=False)
    if choose_strategy(problem, "auto", projecting=True, checkpoint=lambda: None).guarded:
        raise _refusal(unit, _ENDLESS)


def _refusal(unit: Unit, how: str) -> UnsupportedError:
    first = unit.computations[0]
    message = f"{first.description} is in a recursion with invented values that {how}"
    hint = "let the recursion read those values through a predicate that holds only constants"
    return UnsupportedError(Diagnostic("unsupported-recursion", message, first.origin, hint))


def evaluate_in_python(
    unit: Unit, part: Part, asked: Mapping[str, int], data: Dataset, context: Context
) -> tuple[Mapping[str, Table], str | None]:
    """The rows that were derived, and why there may be more."""
    context = replace(context, options=replace(context.options, strategy="auto"))
    problem = state_problem(part.program, asked, data.sources, nulls=False)
    strategy = context.strategy_for(problem)
    if strategy.guarded:
        raise _refusal(unit, _ENDLESS)
    ruleset, workspace = inlined(problem, strategy, context), context.workspace
    inputs = {name: data.tables(source, workspace) for name, source in ruleset.inputs.items()}
    steps = context.options.max_steps or default_steps(
        sum(len(table) for tables in inputs.values() for table in tables)
    )
    context.observer.phase(f"computing {unit.computations[0].description}, with its recursion")
    tables, cut = Evaluation(ruleset, inputs, steps, workspace).run()
    found = {name: tables[answer_predicate(name)] for name in asked}
    if cut is None:
        return found, None
    rule, obstacle = cut
    places = {computation.result: computation.origin for computation in unit.computations}
    place = next((places[source] for source in sorted(sources_in([rule])) if source in places), rule.origin)
    return (
        found,
        f"the rule at {place} kept making new values: {obstacle}. If it ends, a higher --max-steps gets there.",
    )

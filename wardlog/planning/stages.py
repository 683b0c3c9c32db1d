"""Evaluates a program in stages: the engine derives a computation's argument, then Python supplies its result.

After each stage, the results so far are in the data. Each is either whole, or listed as partial because its
argument was incomplete. Constraints wait for the last run, since only then can every body be matched.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from wardlog.frontend.analysis.equalities import EqualityKind, equality_kinds
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.analysis.staging import links, stages
from wardlog.frontend.analysis.strata import dependants, dependencies
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.frontend.model import Computation, Program, Rule, variables_of
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.rounding import rounded
from wardlog.runners.tables.table import MemoryTable, RemoteTable, Table

from .context import Context
from .deepening import solve
from .outcome import Outcome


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
    if not program.computations:
        return solve(program, queries, data, context)
    rules = [*program.rules, *links(program)]
    checked = program.checks
    goals = [*(program.labels.get(query, query) for query in queries), *_read_by(checked)]
    needed = reachable(dependencies(rules), goals)
    merging = _merges_in_every_stage(program, rules)
    inner = replace(context, options=replace(context.options, nulls=False))
    partial: dict[str, str] = {}
    for stage in stages(program):
        if not (due := [computation for computation in stage if computation.result in needed]):
            continue
        reusable = _reusable_predicates(program, due)
        asked = {**reusable, **{c.argument: program.arities[c.argument] for c in due}}
        unchecked = replace(program, constraints=(), equalities=program.equalities if merging else ())
        outcome = solve(unchecked, asked, data, inner)
        if outcome.status == "inconsistent":
            return outcome
        for computation in due:
            context.observer.phase(f"computing {computation.description}")
            if computation.argument in outcome.possible:
                partial[computation.result] = f"{computation.description} may lack rows: {outcome.reason}"
            data = data.extended({computation.result: _computed(program, computation, outcome, context)})
        known = {name: outcome.tables[name] for name in reusable if name not in outcome.possible}
        data = data.replaced(known)
        program = replace(program, rules=tuple(r for r in program.rules if r.head[0].predicate not in known))
    if not partial:
        return solve(program, queries, data, context)
    return _with_partial_results(program, rules, queries, data, context, partial)


def _read_by(rules: Sequence[Rule]) -> list[str]:
    return [atom.predicate for rule in rules for atom in rule.body + rule.negated]


def _merges_in_every_stage(program: Program, rules: Sequence[Rule]) -> bool:
    """Whether equality rules merge nulls, and so must run in every stage."""
    if EqualityKind.MERGING not in equality_kinds(program.equalities, program.statements):
        return False
    computed = reachable(dependants(rules), [computation.result for computation in program.computations])
    for equality in program.equalities:
        if not computed.isdisjoint(_read_by([equality.when])):
            message = "this equality rule depends on a computed value, in a program whose equality rules merge nulls"
            hint = (
                "a merge could change what was computed; compute the values in one run, and merge in a second"
            )
            raise UnsupportedError(Diagnostic("unsupported-late-merge", message, equality.when.origin, hint))
    return True


def _reusable_predicates(program: Program, due: Sequence[Computation]) -> dict[str, int]:
    """The null-free predicates that an argument is a projection of. Later stages need not derive them again."""
    arguments = {computation.argument for computation in due}
    derived = {rule.head[0].predicate for rule in program.rules}
    shared = {atom.predicate for rule in program.rules if len(rule.head) > 1 for atom in rule.head}
    with_nulls = {predicate for predicate, _ in NullFlow(program.rules, merging=True, one_symbol=True).at}
    projected = [
        rule.body[0]
        for rule in program.rules
        if rule.head[0].predicate in arguments
        and len(rule.body) == 1
        and not (rule.negated or rule.conditions)
    ]
    null_free = derived - shared - with_nulls
    return {
        atom.predicate: len(atom.terms)
        for atom in projected
        if atom.predicate in null_free and len(variables_of([atom])) == len(atom.terms)
    }


def _computed(program: Program, computation: Computation, outcome: Outcome, context: Context) -> Table:
    argument, arity = outcome.tables[computation.argument], program.arities[computation.result]
    if isinstance(argument, RemoteTable) and (result := argument.computed(computation, arity)) is not None:
        return result
    rows = []
    for count, row in enumerate(computation.compute(argument.rows())):
        if not count & 0xFFF:
            context.workspace.checkpoint()
        rows.append(row)
    return MemoryTable(rows, arity)


def _with_partial_results(
    program: Program,
    rules: Sequence[Rule],
    queries: Mapping[str, int],
    data: Dataset,
    context: Context,
    partial: Mapping[str, str],
) -> Outcome:
    """Whatever reads a partial result may lack rows. Whatever negates or aggregates one is withheld."""
    graph = dependants(rules)
    lacking = reachable(graph, partial)
    aggregates = [c.result for c in program.computations if c.result in partial and not c.row_by_row]
    negating = [a.predicate for rule in rules if _negates(rule, lacking) for a in rule.head]
    unsound = reachable(graph, [*aggregates, *negating])

    def is_sound(check: Rule) -> bool:
        return unsound.isdisjoint(_read_by([check])) and not _negates(check, lacking)

    sound = replace(
        program,
        constraints=tuple(filter(is_sound, program.constraints)),
        equalities=tuple(equality for equality in program.equalities if is_sound(equality.when)),
    )
    outcome = solve(sound, queries, data, context)
    if outcome.status == "inconsistent":
        return outcome
    predicates = {query: program.labels.get(query, query) for query in queries}
    return replace(
        outcome,
        status="incomplete",
        tables={
            q: MemoryTable([], t.arity) if predicates[q] in unsound else t for q, t in outcome.tables.items()
        },
        possible={**outcome.possible, **{query: None for query in queries if predicates[query] in lacking}},
        reason=next(iter(partial.values())),
    )


def _negates(rule: Rule, predicates: Collection[str]) -> bool:
    return any(atom.predicate in predicates for atom in rule.negated)

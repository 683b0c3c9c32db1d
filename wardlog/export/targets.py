"""Compiles a program for someone else to run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.passes.drop_unused import able_to_fire
from wardlog.codegen.passes.rank_comparisons import RANKS
from wardlog.codegen.passes.state_goals import answer_predicate
from wardlog.codegen.problem import Problem, state_problem
from wardlog.codegen.ruleset import Input, RuleSet, base_name
from wardlog.codegen.strategies import Strategy
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.staging import links
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError, printable, require_choice
from wardlog.frontend.model import Atom, Computation, Constant, Program, Rule, Term, name_text
from wardlog.planning.context import Context
from wardlog.planning.job import Job
from wardlog.planning.options import Options
from wardlog.runners.engines.inputs import load_inputs
from wardlog.runners.engines.registry import EXPORTERS
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.out_folder import OutFolder
from wardlog.runners.workspace.resources import Limits

TARGETS = (*EXPORTERS, "sql-query", "sparql", "rules")
"""`rules` shows the compiled program in Wardlog's own notation."""

DEFAULT_DEPTH = 4


def export_job(job: Job, target: str, out: Path | None, options: Options) -> str:
    with job.context(options, Limits()) as context:
        return export(job.program, job.queries, job.data, target, job.out_folder(out), context)


def export(
    program: Program,
    queries: Mapping[str, int],
    data: Dataset,
    target: str,
    out: OutFolder | None,
    context: Context,
    remarks: Sequence[str] = (),
) -> str:
    """Returns the source. Without `out` the facts are in it; with `out` they are in files beside it."""
    require_choice("the target", target, TARGETS)
    computations = _needed_computations(program, queries)
    if computations and target != "rules":
        first = computations[0]
        message = (
            f"{first.description} is computed outside the engine, so this cannot be one program for {target}"
        )
        hint = "Wardlog can run it, and --target rules shows it"
        raise UnsupportedError(Diagnostic("unsupported-export", message, first.origin, hint))
    if target == "sparql":
        from .to_sparql import export_sparql

        return export_sparql(program, queries, data, out, context.workspace)
    if target == "sql-query":
        from .single_query import rewrite

        source = rewrite(program, queries, _tables(program, data), context)
        return published(
            "".join([*(f"-- {printable(note)}\n" for note in remarks), source]), "query.sql", out
        )
    queries = {**queries, **{c.argument: program.arities[c.argument] for c in computations}}
    inputs = _inputs(program, [*data.sources, *(computation.result for computation in computations)])
    problem = state_problem(program, queries, inputs, context.options.nulls)
    for equality in problem.merges.values():
        message = (
            "this equality rule merges nulls, which takes several runs of an engine and cannot be one program"
        )
        raise UnsupportedError(
            Diagnostic("unsupported-export", message, equality.when.origin, "`wardlog run` does it")
        )
    strategy = context.strategy_for(problem)
    depth = DEFAULT_DEPTH if context.options.max_depth is None else context.options.max_depth
    lowered = context.lowered(problem, strategy, depth, data)
    notes = [*_notes(problem, strategy, lowered, depth), *remarks, *map(_computation_note, computations)]
    if (engine := EXPORTERS.get(target)) is None:
        source = "".join([*(f"% {printable(note)}\n" for note in notes), f"{lowered.ruleset}\n"])
        return published(source, "program.txt", out)
    if out is None:
        return engine.source(_with_facts(lowered, data, context), notes)
    with out.atomic_write() as folder:
        engine.write_folder(lowered, data, folder, notes, context.workspace)
        return next(folder.glob("program.*")).read_text(encoding="utf-8")


def published(source: str, name: str, out: OutFolder | None) -> str:
    if out is not None:
        with out.atomic_write() as folder:
            (folder / name).write_bytes(source.encode())
    return source


def _tables(program: Program, data: Dataset) -> set[str]:
    """The predicates that have a table. Where none is named, also those that nothing else could fill."""
    named = {name for name, sources in data.sources.items() if len(sources) > (name in program.facts)}
    named.update(spec.predicate for spec in program.inputs)
    derived = {atom.predicate for rule in program.rules for atom in rule.head}
    empty = _inputs(program, program.facts) - set(program.facts)
    return named | (empty - derived if named else empty - set(program.outputs))


def _inputs(program: Program, supplied: Iterable[str]) -> set[str]:
    """A user's predicate that no rule can fill stays an input, even if it has no data yet."""

    def underived(rules: Iterable[Rule]) -> set[str]:
        derived = {atom.predicate for rule in rules for atom in rule.head}
        return {name for name in program.arities if name not in derived and base_name(name) == name}

    inputs = underived(program.rules).union(supplied)
    given = {name: Input.whole(name, program.arities.get(name, 0)) for name in inputs}
    return inputs | underived(able_to_fire(RuleSet(program.rules, given, {})))


def _needed_computations(program: Program, queries: Mapping[str, int]) -> list[Computation]:
    if not program.computations:
        return []
    checks = program.checks
    goals = [program.labels.get(query, query) for query in queries]
    goals += [atom.predicate for check in checks for atom in check.body + check.negated]
    needed = reachable(dependencies([*program.rules, *links(program)]), goals)
    return [computation for computation in program.computations if computation.result in needed]


def _computation_note(computation: Computation) -> str:
    argument, result = name_text(answer_predicate(computation.argument)), name_text(computation.result)
    place = f" (line {computation.origin.line})" if computation.origin else ""
    return f"Between two runs of the engine, {computation.description}{place} makes {result} from {argument}."


def _notes(problem: Problem, strategy: Strategy, lowered: Lowered, depth: int) -> list[str]:
    notes = [f"Strategy: {strategy.name}."]
    if strategy.guarded:
        notes.append(
            f"Nulls are followed to depth {depth}. The answers are complete only if every NAME_possible is empty."
        )
    if problem.constraints:
        notes.append(
            "If any violation_N_lineL holds, the program is inconsistent and the answers mean nothing."
        )
    if RANKS in lowered.ruleset.inputs:
        notes.append("value_rank orders the values in this data. For other data, compile again.")
    return notes


def _with_facts(lowered: Lowered, data: Dataset, context: Context) -> Lowered:
    ruleset = lowered.ruleset
    facts = []
    for name, tables in load_inputs(lowered, data, context.workspace).items():
        integers = lowered.integers(name)
        for row in sorted({row for table in tables for row in table.rows()}):
            terms: list[Term] = [
                int(key) if integer else Constant(key) for key, integer in zip(row, integers, strict=True)
            ]
            facts.append(Rule((Atom(name, tuple(terms)),), ()))
    filled = {fact.head[0].predicate for fact in facts}
    inputs = {name: source for name, source in ruleset.inputs.items() if name not in filled}
    return replace(lowered, ruleset=RuleSet((*facts, *ruleset.rules), inputs, ruleset.outputs))

"""Compiles a program for someone else to run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from wardlog.codegen.block.vocabulary import OPEN
from wardlog.codegen.lowering import Lowered
from wardlog.codegen.numbers.abilities import Inexpressible
from wardlog.codegen.numbers.integers import OVERFLOW
from wardlog.codegen.passes.drop_unused import able_to_fire
from wardlog.codegen.passes.rank_comparisons import RANKS
from wardlog.codegen.passes.state_goals import answer_predicate
from wardlog.codegen.problem import Problem, state_problem
from wardlog.codegen.ruleset import Input, RuleSet, base_name
from wardlog.codegen.strategies import Strategy
from wardlog.frontend.analysis.choices import needed_choices
from wardlog.frontend.analysis.staging import links, needed_computations, needed_faults
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError, printable, require_choice, usage_error
from wardlog.frontend.model import Atom, Computation, Constant, Fault, Program, Rule, Term, name_text
from wardlog.planning.context import Context
from wardlog.planning.job import Job
from wardlog.planning.options import Options
from wardlog.planning.presumptions import check_presumptions
from wardlog.planning.typed_run import TypedProgram, inlined, require_inlinable
from wardlog.runners.engines.inputs import load_inputs
from wardlog.runners.engines.protocol import Exporter
from wardlog.runners.engines.registry import EXPORTERS
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.out_folder import OutFolder
from wardlog.runners.workspace.resources import Limits

from .choices import as_plain_rules, choice_notes, choice_strategy, with_disjunctions

TARGETS = (*EXPORTERS, "sql-query", "sparql", "rules", "wlog")
"""`rules` shows the compiled program in Wardlog's own notation, and `wlog` the program as it was written."""

DEFAULT_DEPTH = 4


def export_job(job: Job, target: str, out: Path | None, options: Options) -> str:
    with job.context(options, Limits()) as context:
        check_presumptions(job.program, job.queries, job.data, context.workspace)
        if target == "wlog":
            from .wlog.export import export_wlog

            return export_wlog(job, job.out_folder(out), context.workspace)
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
    if target == "wlog":
        hint = "the target rules shows the rules of a SPARQL query or an ontology"
        raise usage_error("the target wlog takes only rule files", hint)
    if choices := needed_choices(program, queries):
        program, context = as_plain_rules(program, queries, choices, target, context)
    computations = needed_computations(program, queries)
    if computations and target in ("sparql", "sql-query"):
        raise _inexpressible(
            {computations[0].result: "needs exact numbers, which this target cannot promise"}, program, target
        )
    if target == "sparql":
        from .to_sparql import export_sparql

        return export_sparql(program, queries, data, out, context.workspace)
    if target == "sql-query":
        from .single_query import rewrite

        source = rewrite(program, queries, _tables(program, data), data, context)
        return published(
            "".join([*(f"-- {printable(note)}\n" for note in remarks), source]), "query.sql", out
        )
    faults = needed_faults(program, queries)
    queries = {**queries, **{fault.predicate: len(fault.columns) for fault in faults}}
    data = data.redirected(program.given_to)
    inputs = _inputs(program, data.sources)
    problem = state_problem(program, queries, inputs, context.options.nulls)
    for equality in problem.merges.values():
        message = (
            "this equality rule merges nulls, which takes several runs of an engine and cannot be one program"
        )
        raise UnsupportedError(
            Diagnostic("unsupported-export", message, equality.when.origin, "`wardlog run` does it")
        )
    strategy = choice_strategy(problem, context) if choices else context.strategy_for(problem)
    depth = DEFAULT_DEPTH if context.options.max_depth is None else context.options.max_depth
    notes = choice_notes(strategy, depth) if choices else _notes(problem, strategy, depth)
    notes += [*remarks, *map(_fault_note, faults)]
    if strategy.name == "block" and OPEN in strategy.at_depth(depth).outputs:
        if target in EXPORTERS:
            message = "these nodes inherit atoms, so blocking takes several runs of an engine"
            hint = "`wardlog run` does it, and --target rules shows one run"
            raise UnsupportedError(Diagnostic("unsupported-export", message, None, hint))
        notes.append(f"Between runs, what {name_text(OPEN)} lists becomes a new type in the type_ tables.")
    if (engine := EXPORTERS.get(target)) is None:
        ruleset = _shown_rules(problem, strategy, depth, data, context, notes)
        return published(
            "".join([*(f"% {printable(note)}\n" for note in notes), f"{ruleset}\n"]), "program.txt", out
        )
    try:
        if problem.computations:
            require_inlinable(problem, strategy)
            typed = TypedProgram(inlined(problem, strategy, context), data, context, for_export=True)
            lowered, data, growing = typed.lowered(engine.arithmetic)
            notes += _type_notes(
                lowered, growing, converts=bool(engine.arithmetic and engine.arithmetic.on_keys)
            )
        else:
            lowered = context.lowered(problem, strategy, strategy.at_depth(depth), data)
        lowered = with_disjunctions(lowered, choices, problem) if choices else lowered
        return _written(engine, lowered, data, [*notes, *_rank_notes(lowered)], out, context)
    except Inexpressible as refusal:
        raise _inexpressible(refusal.reasons, program, target) from None


def _shown_rules(
    problem: Problem, strategy: Strategy, depth: int, data: Dataset, context: Context, notes: list[str]
) -> RuleSet:
    if problem.computations:
        with suppress(Inexpressible):
            require_inlinable(problem, strategy)
            return inlined(problem, strategy, context)
    lowered = context.lowered(problem, strategy, strategy.at_depth(depth), data)
    notes += [*_rank_notes(lowered), *map(_computation_note, problem.computations)]
    return lowered.ruleset


def _inexpressible(reasons: Mapping[str, str], program: Program, target: str) -> UnsupportedError:
    hint = "Wardlog can run it, and --target rules shows it"
    declined = [computation for computation in program.computations if computation.result in reasons]
    first = (declined or program.computations)[0]
    reason = reasons.get(first.result, "is computed outside the engine")
    message = f"{first.description} cannot be part of one program for {target}: it {reason}"
    return UnsupportedError(Diagnostic("unsupported-export", message, first.origin, hint))


def _written(
    engine: Exporter,
    lowered: Lowered,
    data: Dataset,
    notes: Sequence[str],
    out: OutFolder | None,
    context: Context,
) -> str:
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
    return inputs | underived(able_to_fire(RuleSet((*program.rules, *links(program)), given, {})))


def _computation_note(computation: Computation) -> str:
    argument, result = name_text(answer_predicate(computation.argument)), name_text(computation.result)
    place = f" (line {computation.origin.line})" if computation.origin else ""
    return f"Between two runs of the engine, {computation.description}{place} makes {result} from {argument}."


def _notes(problem: Problem, strategy: Strategy, depth: int) -> list[str]:
    notes = [f"Strategy: {strategy.name}."]
    if strategy.guarded:
        notes.append(
            f"Nulls are followed to depth {depth}. The answers are complete only if every NAME_possible is empty."
        )
    if problem.constraints:
        notes.append(
            "If any violation_N_lineL holds, the program is inconsistent and the answers mean nothing."
        )
    return notes


def _rank_notes(lowered: Lowered) -> list[str]:
    note = "value_rank orders the values in this data. For other data, compile again."
    return [note] if RANKS in lowered.ruleset.inputs else []


def _fault_note(fault: Fault) -> str:
    return f"If {name_text(fault.predicate)} has a row, the answers mean nothing: {fault.diagnostic.message}."


def _type_notes(lowered: Lowered, growing: Sequence[Rule], *, converts: bool) -> list[str]:
    ruleset = lowered.ruleset
    notes = ["The types of the columns are for this data. For other data, compile again."]
    for name in (*ruleset.inputs, *(() if converts else ruleset.outputs)):
        for index in range(lowered.arities[name]):
            if (scale := lowered.scales.get((name, index))) is not None:
                units = f"numbers times {10**scale:,}, as integers" if scale else "integers"
                notes.append(
                    f"Column {index + 1} of {name_text(name.removesuffix('#answer'))} holds {units}."
                )
    if OVERFLOW in ruleset.outputs:
        notes.append(
            f"If {name_text(OVERFLOW)} holds, a number did not fit the engine's integers, and the answers mean nothing."
        )
    return notes + [
        f"The rule at {rule.origin} makes new values in a recursion, which may not end." for rule in growing
    ]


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

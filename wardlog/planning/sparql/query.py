"""Plans and runs a SPARQL query: chooses the entailment regime, translates, and collects warnings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from wardlog.frontend.analysis.choices import chosen_predicates, refuse_choices
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.staging import links
from wardlog.frontend.analysis.strata import dependants, dependencies
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.frontend.model import Constant, Program
from wardlog.frontend.owl.graph import Purpose
from wardlog.frontend.sparql.algebra import GraphClause, Query
from wardlog.frontend.sparql.read.parser import within_limits
from wardlog.frontend.sparql.translate.graphs import Graphs
from wardlog.frontend.sparql.translate.query import Translation, require_rdf_arities, translate
from wardlog.frontend.sparql.translate.relations import is_of_the_query
from wardlog.planning.context import Context
from wardlog.planning.job import RDF_ARITIES, Job
from wardlog.planning.options import Options, Reading
from wardlog.runners.engines.registry import CLUSTER_ENGINE
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable
from wardlog.runners.workspace.resources import Limits
from wardlog.runners.workspace.workspace import Workspace

from .answer import Answer, as_graph, require_triples
from .choices import require_one_search
from .evaluation import answer_to
from .regimes.regime import Regime, with_facts
from .warnings import absent_graphs, empty_default_graph, never_bound

_WITH_IMPORTS = ("owl2ql", "owl2el", "owl")
"""The regimes that give owl:imports a meaning."""
_INCOMPLETE_REASON = "some axioms were not taken into account, so there may be more."
UNSOUND_REASON = "some axioms were not taken into account, so rows may be missing, and rows may be wrong."


class Prepared(NamedTuple):
    translation: Translation
    data: Dataset
    regime: Regime

    is_sound: bool
    """Whether each row is right, whatever the regime dropped."""


def _derived(job: Job) -> set[str]:
    return {atom.predicate for rule in job.program.rules for atom in rule.head}


def tuned_for_sparql(job: Job, options: Options) -> Options:
    """A query's own recursion starts from the values that matter, so magic sets could only add work."""
    return options if job.program.rules else replace(options, disable=(*options.disable, "magic-sets"))


def _with_imports(job: Job, data: Dataset, context: Context) -> Dataset:
    data = job.graphs.with_imports(data, context.workspace)
    known = set(job.input_files)
    job.input_files += [file for file in job.graphs.imports.files if file not in known]
    return data


def start_regime(
    job: Job, clauses: Sequence[GraphClause], reading: Reading, context: Context, purpose: Purpose
) -> Regime:
    data = job.graphs.selected(job.data, clauses, context.workspace, strict=purpose is Purpose.RUN)
    if clauses and (stated := job.program.facts.get("triple")):  # FROM replaces only the data.
        data = data.extended({"triple": MemoryTable(stated, 3)})
    well_formed = job.graphs.well_formed and _derived(job).isdisjoint(RDF_ARITIES)
    kind = Regime
    if reading.entailment != "simple":
        hint = "without --entailment, the rules can `@include rdfs` or `@include owl2rl`"
        refuse_choices(job.program.rules, f"in the rules under the regime {reading.entailment}", hint)
        require_rdf_arities(job.program, {"triple": 3})
    if reading.entailment in _WITH_IMPORTS:
        data = _with_imports(job, data, context)
    # A regime is imported when it is asked for, since the OWL translator is large.
    if reading.entailment == "rdfs":
        from .regimes.rdfs import Rdfs as kind
    elif reading.entailment == "owl2rl":
        from .regimes.owl2rl import Owl2Rl as kind
    elif reading.entailment != "simple":
        from .regimes.owl import Owl as kind
    return kind(reading.entailment, job.program, data, well_formed, context, purpose)


def prepare(job: Job, query: Query, reading: Reading, context: Context, purpose: Purpose) -> Prepared:
    """The query, the job's rules and the regime's rules as one program."""
    regime = replace(start_regime(job, query.graphs, reading, context, purpose), select=query.select)
    context.observer.phase("translating the query")
    has_choices = not chosen_predicates(job.program).isdisjoint(RDF_ARITIES)
    graphs = Graphs(
        regime.matcher(), list(map(Constant, job.graphs.declared)), reading.anonymous, has_choices
    )
    translation = translate(query, job.program, graphs, reading.blank_prefix)
    if has_choices and purpose is not Purpose.RUN:
        require_one_search(translation, query.select.span)
    program, data = regime.with_own_rules(translation.program)
    is_sound = not regime.dropped or _is_monotone(translation.program)
    if not is_sound and not reading.accept_dropped:
        message = (
            "some axioms cannot be taken into account, and this query could then give wrong rows: "
            "it depends on negation, OPTIONAL, an aggregate, OFFSET, or LIMIT with ORDER BY"
        )
        hint = "--accept-dropped answers it from the other axioms"
        refusal = Diagnostic("unsupported-axioms", message, query.select.span, hint)
        raise UnsupportedError(refusal, *regime.dropped)
    translation = replace(translation, program=program, notes=(*translation.notes, *regime.notes))
    return Prepared(translation, with_facts(program, job.program, data), regime, is_sound)


@contextmanager
def answered(
    job: Job, query: Query, reading: Reading, options: Options, limits: Limits
) -> Iterator[tuple[Answer, Workspace]]:
    """The rows can be read until the block ends."""
    with job.context(tuned_for_sparql(job, options), limits) as context:
        job.inspect(context.workspace)
        translation, data, regime, is_sound = prepare(job, query, reading, context, Purpose.RUN)
        with within_limits(query.select.span):
            answer = answer_to(query, translation, data, context)
        outcome = answer.outcome
        if outcome.status == "inconsistent":
            outcome = regime.with_clash_checked(outcome)
        elif regime.dropped:
            reasons = filter(None, (_INCOMPLETE_REASON if is_sound else UNSOUND_REASON, outcome.reason))
            outcome = replace(outcome, status="incomplete", reason=" Also, ".join(reasons))
        added = () if query.graphs else translation.program.rules[len(job.program.rules) :]
        lack = absent_graphs(added, {*_derived(job), *job.data.sources})
        is_empty = outcome.status == "complete" and not len(answer.table) and "triple" not in _derived(job)
        if is_empty and outcome.engine != CLUSTER_ENGINE.name:
            lack += empty_default_graph(data, context.workspace)
        warnings = (*never_bound(query), *lack, *regime.remarks, *regime.dropped, *answer.warnings)
        context.workspace.lift_time_limit()
        yield replace(answer, outcome=outcome, warnings=warnings), context.workspace


@contextmanager
def derived_graph(
    job: Job, predicate: str, options: Options, limits: Limits
) -> Iterator[tuple[Answer, Workspace]]:
    require_triples({predicate: job.program.arities.get(predicate)})
    job.refuse_missing_values([predicate])
    with job.outcome(replace(options, nulls=True), limits, {predicate: 3}) as (outcome, workspace):
        yield as_graph(list(outcome.tables.values()), outcome, workspace), workspace


def _is_monotone(program: Program) -> bool:
    """Whether each row stays right if there are more triples."""
    rules = [*program.rules, *links(program, for_sure_rows=True)]
    checks = program.checks
    goals = [*program.outputs, *(atom.predicate for check in checks for atom in check.body)]
    needed = reachable(dependencies(rules), goals)
    if any(check.negated for check in checks):
        return False
    # The query's own tables, such as those of VALUES and NOT IN, do not grow.
    read = {atom.predicate for rule in rules for atom in rule.body + rule.negated}
    growing = reachable(dependants(rules), [name for name in read if not is_of_the_query(name)])
    negating = (rule for rule in rules if any(atom.predicate in growing for atom in rule.negated))
    return not any(atom.predicate in needed for rule in negating for atom in rule.head)

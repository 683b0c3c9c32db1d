"""RDF data and rules, ready for queries: what the API and the command line both act on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..frontend.analysis.graphs import reachable
from ..frontend.analysis.staging import links
from ..frontend.analysis.strata import dependencies
from ..frontend.diagnostics import Diagnostic, UnsupportedError, warning
from ..frontend.input_spec import InputSpec
from ..frontend.model import Constant, Program
from ..frontend.owl.graph import Purpose
from ..frontend.sparql.algebra import GraphClause, Query
from ..frontend.sparql.graphs import Graphs
from ..frontend.sparql.parser import bounded_nesting, parse_query
from ..frontend.sparql.translate import Translation, translate
from ..input_files import data_files
from ..job import Job
from ..options import Limits, Options, usage_error
from ..planner import Context, Observer
from ..questions import undefined_predicates
from ..runners.dataset import Data, Dataset, Facts
from ..runners.tables import MemoryTable
from ..runners.workspace import Workspace
from ..stages import evaluate
from .answer import Answer, as_graph, require_triples
from .doubts import empty_default_graph, never_bound
from .entailment import REGIMES, Premises, Regime, Reviewer, with_facts
from .evaluation import answer_to
from .graphs import SuppliedGraphs
from .keeping import Keeper
from .ontology_export import rule_file, without_the_graph
from .options import Reading

_ARITIES = {"triple": 3, "quad": 4}
_MAY_LACK = "some axioms were not taken into account, so there may be more."
MAY_BE_WRONG = "some axioms were not taken into account, so rows may be missing, and rows may be wrong."


class _Prepared(NamedTuple):
    translation: Translation
    data: Dataset
    regime: Regime
    remarks: Sequence[Diagnostic]
    is_sure: bool
    """Whether each row is right, whatever the regime dropped."""


class SparqlJob(Job):
    def __init__(
        self,
        rules: Program | None,
        data: Data,
        graphs: Mapping[str, Data],
        facts: Facts,
        observer: Observer | None = None,
        csv_options: InputSpec | None = None,
    ) -> None:
        rules = rules or Program()
        rules = replace(rules, arities={**_ARITIES, **rules.arities})
        super().__init__(rules, data, facts, (), observer, csv_options)
        self._graphs = SuppliedGraphs(self.data, graphs)
        self.input_files += data_files(self._graphs.data.sources.get("quad", ()))
        undefined = undefined_predicates(rules, self._graphs.data)
        self.warnings = (*rules.warnings, *self.data.warnings(), *undefined)
        self._derived = {atom.predicate for rule in rules.rules for atom in rule.head}

    def keep(self, keeper: Keeper) -> None:
        with self.context(Options(), Limits()) as context:
            self._graphs.data = keeper.kept(self._graphs.data, self.program.arities, context.workspace)

    def _tuned(self, options: Options, reading: Reading) -> Options:
        """A query's own recursion starts from the values that matter, so magic sets could only add work."""
        if self.program.rules:
            return options
        return replace(options, disable=(*options.disable, "magic-sets"))

    def _started(
        self, clauses: Sequence[GraphClause], reading: Reading, context: Context, purpose: Purpose
    ) -> tuple[Regime, Premises]:
        data = self._graphs.selected(clauses, context.workspace, strict=purpose is Purpose.RUN)
        if clauses and (stated := self.program.facts.get("triple")):  # FROM replaces only the data.
            data = data.extended({"triple": MemoryTable(stated, 3)})
        well_formed = self._graphs.well_formed and self._derived.isdisjoint(_ARITIES)
        premises = Premises(self.program, data, well_formed, context, purpose, [], [])
        return REGIMES[reading.entailment](premises), premises

    def _prepared(self, query: Query, reading: Reading, context: Context, purpose: Purpose) -> _Prepared:
        regime, premises = self._started(query.graphs, reading, context, purpose)
        context.observer.phase("translating the query")
        graphs = Graphs(regime.matcher, list(map(Constant, self._graphs.declared)), reading.anonymous)
        translation = translate(query, self.program, graphs, reading.blank_prefix)
        program, data = regime.completed(translation.program)
        if regime.dropped and not reading.accept_dropped and not _is_monotone(translation.program):
            message = (
                "some axioms cannot be taken into account, and this query could then give wrong rows: "
                "it depends on negation, OPTIONAL, an aggregate, LIMIT or OFFSET"
            )
            hint = "--accept-dropped answers it from the other axioms"
            raise UnsupportedError(
                Diagnostic("unsupported-axioms", message, query.select.span, hint), *regime.dropped
            )
        is_sure = not regime.dropped or _is_monotone(translation.program)
        translation = replace(translation, program=program, notes=(*translation.notes, *premises.notes))
        return _Prepared(
            translation, with_facts(program, self.program, data), regime, premises.remarks, is_sure
        )

    @contextmanager
    def answer(
        self, query: Query, reading: Reading, options: Options, limits: Limits
    ) -> Iterator[tuple[Answer, Workspace]]:
        """The rows can be read until the block ends."""
        with self.context(self._tuned(options, reading), limits) as context:
            translation, data, regime, remarks, is_sure = self._prepared(query, reading, context, Purpose.RUN)
            with bounded_nesting(query.select.span):
                answer = answer_to(query, translation, data, context)
            outcome = answer.outcome
            if outcome.status == "inconsistent":
                outcome = regime.reviewed(outcome) if isinstance(regime, Reviewer) else outcome
            elif regime.dropped:
                reasons = filter(None, (_MAY_LACK if is_sure else MAY_BE_WRONG, outcome.reason))
                outcome = replace(outcome, status="incomplete", reason=" Also, ".join(reasons))
            lack = self._lack_of_data(query, translation.program)
            if outcome.status == "complete" and not len(answer.table) and "triple" not in self._derived:
                lack += [] if outcome.engine == "spark" else empty_default_graph(data, context.workspace)
            warnings = (*never_bound(query), *lack, *remarks, *regime.dropped, *answer.warnings)
            context.workspace.lift_time_limit()
            yield replace(answer, outcome=outcome, warnings=warnings), context.workspace

    def _lack_of_data(self, query: Query, program: Program) -> list[Diagnostic]:
        read = {atom.predicate for rule in program.rules[len(self.program.rules) :] for atom in rule.body}
        empty = read.intersection(_ARITIES) - self._derived - set(self._graphs.data.sources)
        advice = {
            "triple": ("the default graph is empty", "give RDF files with --data"),
            "quad": (
                "there are no named graphs",
                "give one with --graph IRI=FILE, or a TriG file with --data",
            ),
        }
        return [
            warning("no-data", advice[name][0], None, advice[name][1])
            for name in sorted(empty)
            if not query.graphs
        ]

    @contextmanager
    def derived_graph(
        self, predicate: str, options: Options, limits: Limits
    ) -> Iterator[tuple[Answer, Workspace]]:
        require_triples({predicate: self.program.arities.get(predicate)})
        with self.context(replace(options, nulls=True), limits) as context:
            outcome = evaluate(self.program, {predicate: 3}, self._graphs.data, context)
            context.workspace.lift_time_limit()
            yield as_graph(list(outcome.tables.values()), outcome, context.workspace), context.workspace

    def export_query(
        self,
        query: Query,
        reading: Reading,
        target: str,
        out: Path | None,
        options: Options,
        query_files: Sequence[Path] = (),
    ) -> str:
        from ..exporting import export

        if target == "sparql":
            raise usage_error("this is SPARQL already", "the target rules shows it as rules")
        with self.context(self._tuned(options, reading), Limits()) as context:
            purpose = Purpose.TABLES if target == "sql-query" else Purpose.EXPORT
            translation, data, regime, _, _ = self._prepared(query, reading, context, purpose)
            program = translation.program
            queries = {name: program.arities[name] for name in program.outputs}
            if purpose is Purpose.TABLES and reading.entailment != "simple":
                data = without_the_graph(program, data)
            folder = self.out_folder(out, query_files)
            return export(
                program, queries, data, target, folder, context, [*translation.notes, *_notes(regime)]
            )

    def export_ontology(self, reading: Reading, target: str, out: Path | None, options: Options) -> str:
        """Without a query. The target `rules` gives a rule file; the others derive every implied triple."""
        from ..exporting import published

        if target == "sql-query":
            raise usage_error("one SQL query needs a SPARQL query (.rq) to go with the ontology")
        if target != "rules":
            everything = parse_query("CONSTRUCT WHERE { ?subject ?predicate ?object }")
            return self.export_query(everything, reading, target, out, options)
        with self.context(options, Limits()) as context:
            regime, premises = self._started((), reading, context, Purpose.READ)
            program, data = regime.completed(self.program)
            return published(
                rule_file(program, data, context.workspace, [*premises.notes, *_notes(regime)]),
                "ontology.wlog",
                self.out_folder(out),
            )


def _notes(regime: Regime) -> list[str]:
    return [f"Incomplete: {' '.join(doubt.message.split())}" for doubt in regime.dropped]


def _is_monotone(program: Program) -> bool:
    """Whether more triples can only give more rows."""
    rules = [*program.rules, *links(program)]
    checks = (*program.constraints, *(equality.when for equality in program.equalities))
    goals = [*program.outputs, *(atom.predicate for check in checks for atom in check.body)]
    needed = reachable(dependencies(rules), goals)
    if any(check.negated for check in checks):
        return False
    return not any(rule.negated and atom.predicate in needed for rule in rules for atom in rule.head)

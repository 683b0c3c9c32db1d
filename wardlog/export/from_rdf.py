"""Compiles a SPARQL query, or an ontology on its own."""

from __future__ import annotations

from wardlog.frontend.diagnostics import usage_error
from wardlog.frontend.owl.graph import Purpose
from wardlog.frontend.sparql.algebra import Query
from wardlog.frontend.sparql.read.parser import parse_query
from wardlog.planning.job import Job
from wardlog.planning.options import Options, Reading
from wardlog.planning.sparql.query import prepare, start_regime, tuned_for_sparql
from wardlog.planning.sparql.regimes.regime import Regime
from wardlog.runners.workspace.out_folder import OutFolder
from wardlog.runners.workspace.resources import Limits

from .ontology import rule_file, without_the_graph
from .targets import export, published


def export_query(
    job: Job, query: Query, reading: Reading, target: str, out: OutFolder | None, options: Options
) -> str:
    if target == "sparql":
        raise usage_error("this is SPARQL already", "the target rules shows it as rules")
    with job.context(tuned_for_sparql(job, options), Limits()) as context:
        purpose = Purpose.TABLES if target == "sql-query" else Purpose.EXPORT
        translation, data, regime, _ = prepare(job, query, reading, context, purpose)
        program = translation.program
        queries = {name: program.arities[name] for name in program.outputs}
        if purpose is Purpose.TABLES and reading.entailment != "simple":
            data = without_the_graph(program, data)
        return export(program, queries, data, target, out, context, [*translation.notes, *_notes(regime)])


def export_ontology(job: Job, reading: Reading, target: str, out: OutFolder | None, options: Options) -> str:
    """The target `rules` gives a rule file; the others derive every implied triple."""
    if target == "sql-query":
        raise usage_error("one SQL query needs a SPARQL query (.rq) to go with the ontology")
    if target != "rules":
        everything = parse_query("CONSTRUCT WHERE { ?subject ?predicate ?object }")
        return export_query(job, everything, reading, target, out, options)
    with job.context(options, Limits()) as context:
        regime = start_regime(job, (), reading, context, Purpose.READ)
        program, data = regime.with_own_rules(job.program)
        notes = [*regime.notes, *_notes(regime)]
        return published(rule_file(program, data, context.workspace, notes), "ontology.wlog", out)


def _notes(regime: Regime) -> list[str]:
    return [f"Incomplete: {' '.join(warning.message.split())}" for warning in regime.dropped]

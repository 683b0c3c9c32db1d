"""`wardlog compile`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wardlog.export.targets import TARGETS, export_job
from wardlog.frontend.diagnostics import usage_error
from wardlog.frontend.text import format_suffix
from wardlog.planning.options import Options, Reading
from wardlog.runners.sources.rdf.syntax import RDF_SUFFIXES

from . import sparql
from .common import add_compiler_options, add_program, load_job, print_text
from .progress import Progress
from .redirection import refuse_to_print_into_an_input

SUMMARY = "write source that the bare engine runs, from rules, a SPARQL query or an ontology"


def add_arguments(command: ArgumentParser) -> None:
    add_program(command)
    command.add_argument("--out", type=Path, metavar="DIR", help="write a folder; default: print the source")
    command.add_argument("--target", choices=TARGETS, required=True)
    add_compiler_options(command)
    command.add_argument(
        "--single-query", action="store_true", help="with --target sql: one query over your own tables"
    )
    sparql.add_reading(command.add_argument_group("if a FILE is a SPARQL query (.rq) or an ontology"))


def execute(arguments: Namespace, progress: Progress) -> int:
    options = Options(
        strategy=arguments.strategy, max_depth=arguments.max_depth, disable=tuple(arguments.disable)
    )
    if arguments.single_query:
        if not arguments.target.startswith("sql"):
            raise usage_error("--single-query goes with --target sql")
        arguments.target = "sql-query"
    queries = [file for file in arguments.files if format_suffix(file) in sparql.QUERY_SUFFIXES]
    reading = sparql.reading(arguments)
    if len(queries) > 1 or (queries and arguments.query):
        raise usage_error("a SPARQL query is compiled on its own, without another query or --query")
    graphs = [file for file in arguments.files if format_suffix(file) in RDF_SUFFIXES]
    if queries or reading.entailment != "simple":
        from wardlog.export.from_rdf import export_ontology, export_query

        rules = [*(file for file in arguments.files if file not in (*queries, *graphs)), *arguments.rules]
        arguments.data = [*graphs, *arguments.data]
        if queries:
            query, job = sparql.load(queries[0], rules, arguments, progress)
            out = job.out_folder(arguments.out, queries)
            source = export_query(job, query, reading, arguments.target, out, options)
        elif arguments.query:
            raise usage_error("--query does not go with --entailment", "give a SPARQL query (.rq)")
        else:
            job = load_job(arguments, progress, rules)
            source = export_ontology(job, reading, arguments.target, job.out_folder(arguments.out), options)
        refuse_to_print_into_an_input(job, arguments, job.graphs.imports.files)
    elif graphs:
        hint = "give data with --data; an ontology needs --entailment"
        raise usage_error(f"{graphs[0]} is RDF, not rules", hint)
    elif arguments.graph or arguments.rules or reading != Reading():
        raise usage_error(
            "--graph, --rules and --anonymous go with a SPARQL query (.rq), or with --entailment"
        )
    else:
        source = export_job(load_job(arguments, progress), arguments.target, arguments.out, options)
    progress.stop()
    if arguments.out is None:
        print_text(source)
    return 0

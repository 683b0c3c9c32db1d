"""`wardlog run`."""

from __future__ import annotations

import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..job import Job
from ..options import ENGINES, Limits, Options, usage_error
from ..publishing import OutFolder, file_names
from ..rdf.options import GRAPH_FORMATS
from ..result import Outcome
from ..runners.workspace import Workspace
from . import formats
from .common import (
    EXIT_CODES,
    add_compiler_options,
    add_limits,
    add_program,
    load_job,
)
from .progress import Progress
from .spark_options import add_spark_master

SUMMARY = "answer the queries"
_JSON_FILE = Path("result.json")


def add_arguments(command: ArgumentParser) -> None:
    add_program(command)
    add_compiler_options(command)
    add_limits(command)
    command.add_argument("--engine", choices=ENGINES, default="auto")
    add_spark_master(command)
    command.add_argument("--nulls", action="store_true", help="also print the rows that hold invented values")
    command.add_argument(
        "--format",
        choices=("table", "csv", "tsv", "json", *GRAPH_FORMATS),
        help="default: table, or csv with --out; ttl and nt write triple/3 as RDF",
    )
    command.add_argument(
        "--out", type=Path, metavar="DIR", help="write a file for each query, or one result.json"
    )
    command.add_argument(
        "--raw", action="store_true", help="in CSV and TSV, do not guard text that looks like a formula"
    )
    command.add_argument(
        "--threads", type=int, metavar="N", help="for Soufflé, DuckDB and local Spark; default: all cores"
    )
    command.add_argument(
        "--compile-souffle", action="store_true", help="run on Soufflé, compiled to C++ and cached"
    )


def execute(arguments: Namespace, progress: Progress) -> int:
    options = Options(
        arguments.engine,
        arguments.strategy,
        arguments.max_depth,
        arguments.nulls or arguments.format in GRAPH_FORMATS,
        tuple(arguments.disable),
        arguments.compile_souffle,
        arguments.spark_master,
    )
    limits = Limits.checked(arguments.timeout, arguments.memory, arguments.threads)._replace(
        started=time.monotonic()
    )
    form = arguments.format or ("csv" if arguments.out else "table")
    if arguments.out and form == "table":
        raise usage_error("--out writes csv, tsv, json, ttl or nt, not a table")
    job = load_job(arguments, progress)
    if form in GRAPH_FORMATS:
        from .run_graphs import choose_graphs, write_graphs

        choose_graphs(job, arguments)
    if out := job.out_folder(arguments.out):
        out.refuse_to_replace_inputs(
            [_JSON_FILE] if form == "json" else file_names(job.queries, form).values()
        )
    with job.outcome(options, limits) as (outcome, workspace):
        if form in GRAPH_FORMATS:
            write_graphs(outcome, form, out, progress, workspace)
        elif out:
            progress.phase("writing the answers")
            _write_folder(out, arguments.raw, form, job, outcome, workspace)
        else:
            progress.stop()
            _write_stdout(arguments, form, job, outcome, workspace)
            sys.stdout.flush()
    for violation in outcome.violations:
        progress.say(formats.violation_text(violation))
    if outcome.status == "incomplete":
        progress.say(f"incomplete: every row above is right, but {outcome.reason}")
    elif outcome.status == "complete" and not job.queries:
        progress.say("consistent; there is no query to answer (add one, or name a predicate with --query)")
    return EXIT_CODES[outcome.status]


def _write_stdout(arguments: Namespace, form: str, job: Job, outcome: Outcome, workspace: Workspace) -> None:
    stream = sys.stdout.buffer
    if form == "json":
        formats.write_json(outcome, job.warnings, stream, workspace)
    elif form == "table":
        limit = formats.TABLE_ROWS_ON_A_TERMINAL if sys.stdout.isatty() else None
        formats.write_tables(outcome.tables, job.program, limit, stream, workspace)
    else:
        for query, table in outcome.tables.items():
            label = query if len(outcome.tables) > 1 else None
            formats.write_delimited(
                table, label, "," if form == "csv" else "\t", arguments.raw, stream, workspace
            )


def _write_folder(
    out: OutFolder, raw: bool, form: str, job: Job, outcome: Outcome, workspace: Workspace
) -> None:
    with out.publishing() as folder:
        if form == "json":
            with (folder / _JSON_FILE).open("wb") as stream:
                formats.write_json(outcome, job.warnings, stream, workspace)
            return
        names = file_names(outcome.tables, form)
        separator = "," if form == "csv" else "\t"

        def write(query: str) -> None:
            with (folder / names[query]).open("wb") as stream:
                formats.write_delimited(outcome.tables[query], None, separator, raw, stream, workspace)

        workspace.side_by_side(write, list(names))

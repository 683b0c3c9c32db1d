"""`wardlog run`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from wardlog.formats import GRAPH_FORMATS
from wardlog.formats.delimited import write_delimited
from wardlog.formats.json import write_json
from wardlog.formats.text import violation_text, write_tables
from wardlog.frontend.diagnostics import usage_error
from wardlog.planning.job import Job
from wardlog.planning.options import Options
from wardlog.planning.outcome import Outcome
from wardlog.runners.workspace.out_folder import OutFolder, file_names
from wardlog.runners.workspace.workspace import Workspace

from .common import (
    EXIT_CODES,
    add_compiler_options,
    add_engine,
    add_limits,
    add_program,
    limits_of,
    load_job,
    shown_rows,
)
from .progress import Progress

SUMMARY = "answer the queries"
_JSON_FILE = Path("result.json")


def add_arguments(command: ArgumentParser) -> None:
    add_program(command)
    add_compiler_options(command)
    add_limits(command)
    add_engine(command)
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
        arguments.cluster,
        arguments.max_steps,
    )
    limits = limits_of(arguments)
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
        progress.say(violation_text(violation))
    if outcome.status == "incomplete":
        progress.say(f"incomplete: every row above is right, but {outcome.reason}")
    elif outcome.status == "complete" and not job.queries:
        progress.say("consistent; there is no query to answer (add one, or name a predicate with --query)")
    return EXIT_CODES[outcome.status]


def _write_stdout(arguments: Namespace, form: str, job: Job, outcome: Outcome, workspace: Workspace) -> None:
    stream = sys.stdout.buffer
    if form == "json":
        write_json(outcome, job.warnings, stream, workspace)
    elif form == "table":
        write_tables(outcome.tables, job.program, shown_rows(), stream, workspace)
    else:
        for query, table in outcome.tables.items():
            label = query if len(outcome.tables) > 1 else None
            write_delimited(table, label, "," if form == "csv" else "\t", arguments.raw, stream, workspace)


def _write_folder(
    out: OutFolder, raw: bool, form: str, job: Job, outcome: Outcome, workspace: Workspace
) -> None:
    with out.atomic_write() as folder:
        if form == "json":
            with (folder / _JSON_FILE).open("wb") as stream:
                write_json(outcome, job.warnings, stream, workspace)
            return
        names = file_names(outcome.tables, form)
        separator = "," if form == "csv" else "\t"

        def write(query: str) -> None:
            with (folder / names[query]).open("wb") as stream:
                write_delimited(outcome.tables[query], None, separator, raw, stream, workspace)

        workspace.side_by_side(write, list(names))

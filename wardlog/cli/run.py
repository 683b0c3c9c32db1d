"""`wardlog run`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from wardlog.formats import GRAPH_FORMATS
from wardlog.formats.delimited import write_delimited
from wardlog.formats.json import write_json
from wardlog.formats.text import violation_text, write_tables
from wardlog.frontend.diagnostics import Diagnostic, usage_error
from wardlog.planning.job import Job
from wardlog.planning.options import Options
from wardlog.planning.outcome import Outcome, column_names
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
_SEPARATORS = {"csv": ",", "tsv": "\t"}
_BINARY_FORMATS = ("parquet", "xlsx")
_ONE_FILE = {"json": Path("result.json"), "xlsx": Path("result.xlsx")}
"""The formats that hold all queries in one file."""


def add_arguments(command: ArgumentParser) -> None:
    add_program(command)
    add_compiler_options(command)
    add_limits(command)
    add_engine(command)
    command.add_argument("--nulls", action="store_true", help="also print the rows that hold invented values")
    command.add_argument(
        "--format",
        choices=("table", "csv", "tsv", "json", *_BINARY_FORMATS, *GRAPH_FORMATS),
        help="default: table, or csv with --out; parquet and xlsx need --out; ttl and nt write triple/3 as RDF",
    )
    command.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="write a file for each query, or one result.json or result.xlsx",
    )
    command.add_argument(
        "--out-header", action="store_true", help="in CSV and TSV, start with the names of the columns"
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
    form = _checked_format(arguments)
    job = load_job(arguments, progress)
    if arguments.out_header and not arguments.out and len(job.queries) > 1:
        message = f"--out-header names the columns of one query, and there are {len(job.queries):,}"
        raise usage_error(message, "choose one with --query, or write a file for each with --out DIR")
    if form in GRAPH_FORMATS:
        from .run_graphs import choose_graphs, write_graphs

        choose_graphs(job, arguments)
    if out := job.out_folder(arguments.out):
        out.refuse_to_replace_inputs(
            [_ONE_FILE[form]] if form in _ONE_FILE else file_names(job.queries, form).values()
        )
    with job.outcome(options, limits) as (outcome, workspace):
        if form in GRAPH_FORMATS:
            write_graphs(outcome, form, out, progress, workspace)
        elif out:
            progress.phase("writing the answers")
            for warning in _write_folder(out, arguments, form, job, outcome, workspace):
                progress.say(str(warning))
        else:
            progress.stop()
            _write_stdout(arguments, form, job, outcome, workspace)
            sys.stdout.flush()
    if outcome.status == "inconsistent" and outcome.reason:
        progress.say(outcome.reason)
    for violation in outcome.violations:
        progress.say(violation_text(violation))
    if outcome.status == "incomplete":
        progress.say(f"incomplete: every row above is right, but {outcome.reason}")
    elif outcome.status == "complete" and not job.queries:
        progress.say("consistent; there is no query to answer (add one, or name a predicate with --query)")
    return EXIT_CODES[outcome.status]


def _checked_format(arguments: Namespace) -> str:
    form: str = arguments.format or ("csv" if arguments.out else "table")
    if arguments.out and form == "table":
        raise usage_error("--out writes csv, tsv, json, parquet, xlsx, ttl or nt, not a table")
    if form in _BINARY_FORMATS and not arguments.out:
        raise usage_error(
            f"the format {form} is not written to standard output", "name a folder with --out DIR"
        )
    if arguments.out_header and form not in _SEPARATORS:
        hint = "that format always names its columns" if form in _BINARY_FORMATS else "add --format csv"
        raise usage_error(f"--out-header is for csv and tsv, not {form}", hint)
    if form == "xlsx":
        from wardlog.formats.excel import excel_library

        excel_library()  # Before the run, which may be long.
    return form


def _names(job: Job, query: str) -> tuple[str, ...]:
    """The one cell of a Boolean query is named after the query."""
    return column_names(job.program, query, job.queries[query]) or (query,)


def _write_stdout(arguments: Namespace, form: str, job: Job, outcome: Outcome, workspace: Workspace) -> None:
    stream = sys.stdout.buffer
    if form == "json":
        write_json(outcome, job.warnings, stream, workspace)
    elif form == "table":
        write_tables(outcome.tables, job.program, shown_rows(), stream, workspace)
    else:
        for query, table in outcome.tables.items():
            label = query if len(outcome.tables) > 1 else None
            header = _names(job, query) if arguments.out_header else ()
            write_delimited(table, label, _SEPARATORS[form], arguments.raw, stream, workspace, header)


def _write_folder(
    out: OutFolder, arguments: Namespace, form: str, job: Job, outcome: Outcome, workspace: Workspace
) -> list[Diagnostic]:
    """Returns warnings about what the format could not take as it is."""
    warnings: dict[str, list[Diagnostic]] = {}
    with out.atomic_write() as folder:
        if form == "json":
            with (folder / _ONE_FILE[form]).open("wb") as stream:
                write_json(outcome, job.warnings, stream, workspace)
            return []
        if form == "xlsx" and outcome.tables:
            from wardlog.formats.excel import write_workbook

            columns = {query: _names(job, query) for query in outcome.tables}
            with (folder / _ONE_FILE[form]).open("wb") as stream:
                return write_workbook(outcome, columns, stream, workspace)
        files = file_names(outcome.tables, form)

        def write(query: str) -> None:
            table = outcome.tables[query]
            with (folder / files[query]).open("wb") as stream:
                if form == "parquet":
                    from wardlog.formats.parquet import write_parquet

                    names = _names(job, query)
                    warnings[query] = write_parquet(table, names, outcome.status, stream, workspace)
                else:
                    header = _names(job, query) if arguments.out_header else ()
                    write_delimited(table, None, _SEPARATORS[form], arguments.raw, stream, workspace, header)

        workspace.side_by_side(write, list(files))
    return [warning for query in files for warning in warnings.get(query, ())]

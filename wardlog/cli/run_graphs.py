"""`wardlog run --format ttl` and `--format nt`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import BinaryIO

from wardlog.formats.rdf import write_graph
from wardlog.planning.job import Job
from wardlog.planning.outcome import Outcome
from wardlog.planning.sparql.answer import as_graph, require_triples
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.out_folder import OutFolder, file_names
from wardlog.runners.workspace.workspace import Workspace

from .progress import Progress


def choose_graphs(job: Job, arguments: Namespace) -> None:
    """Where nothing names a predicate, the graph is `triple`."""
    program = job.program
    if not (arguments.query or program.outputs) and "triple" in (*program.arities, *job.data.sources):
        job.queries = {"triple": program.arities.get("triple", 3)}
    require_triples(job.queries or {"triple": None})
    job.refuse_missing_values(job.queries)


def write_graphs(
    outcome: Outcome, form: str, out: OutFolder | None, progress: Progress, workspace: Workspace
) -> None:
    """One graph on standard output, or a file for each query."""

    def write(tables: Sequence[Table], stream: BinaryIO) -> None:
        answer = as_graph(tables, outcome, workspace)
        write_graph(answer, form, stream, workspace)
        stream.flush()
        for warning in answer.warnings:
            progress.say(str(warning))

    progress.stop()
    if out is None:
        write(list(outcome.tables.values()), sys.stdout.buffer)
        return
    with out.atomic_write() as folder:
        for query, name in file_names(outcome.tables, form).items():
            with (folder / name).open("wb") as stream:
                write([outcome.tables[query]], stream)

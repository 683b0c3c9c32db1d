"""`wardlog check`."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace

from wardlog.api.report import DRAWINGS, report_on

from .common import add_program, load_job, print_text
from .progress import Progress

SUMMARY = "say which classes the program is in, what that guarantees, and what the data holds"


def add_arguments(command: ArgumentParser) -> None:
    add_program(command)
    output = command.add_mutually_exclusive_group()
    output.add_argument("--format", choices=("text", "json"), default="text")
    output.add_argument(
        "--draw",
        choices=DRAWINGS,
        help="print Graphviz source: the predicates by stratum, or the flow of nulls",
    )


def execute(arguments: Namespace, progress: Progress) -> int:
    job = load_job(arguments, progress)
    progress.phase("analysing")
    report = report_on(job)
    progress.stop()
    if arguments.draw:
        print_text(report.to_dot(arguments.draw))
    else:
        print_text(f"{json.dumps(report.to_dict(), indent=1) if arguments.format == 'json' else report}\n")
    return 0

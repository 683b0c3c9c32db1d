"""What several commands share."""

from __future__ import annotations

import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

from ..codegen.optimise import PASS_NAMES
from ..input_files import RuleLoader
from ..job import Job
from ..options import STRATEGIES
from ..planner import Observer
from ..runners.workspace import time_limit_error
from .csv_options import add_csv_options, csv_options
from .progress import Progress
from .redirection import refuse_to_print_into_an_input

EXIT_CODES = {"complete": 0, "inconsistent": 3, "incomplete": 4}
_MAX_WARNINGS = 20


def print_text(text: str) -> None:
    sys.stdout.buffer.write(text.encode(errors="backslashreplace"))


@contextmanager
def alarm(seconds: float | None) -> Iterator[None]:
    """Holds the reading of rules to --timeout too, before there is a workspace to watch the time."""
    if seconds is None or not hasattr(signal, "setitimer"):
        yield
        return

    def ring(number: int, frame: FrameType | None) -> None:
        raise time_limit_error(seconds)

    signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    except KeyboardInterrupt:
        if signal.getitimer(signal.ITIMER_REAL)[0]:
            raise
        raise time_limit_error(seconds) from None  # DuckDB dropped what `ring` raised.
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def load_job(arguments: Namespace, progress: Progress) -> Job:
    progress.phase("reading the rules")
    with alarm(arguments.timeout):
        job = Job(
            RuleLoader.load_files(arguments.files),
            arguments.data,
            {},
            arguments.query,
            Observer(progress.phase, progress.decision),
            csv_options(arguments),
        )
    refuse_to_print_into_an_input(job, arguments)
    for warning in job.warnings[:_MAX_WARNINGS]:
        progress.say(f"{warning}\n")
    if len(job.warnings) > _MAX_WARNINGS:
        progress.say(f"... and {len(job.warnings) - _MAX_WARNINGS:,} more warnings\n")
    return job


def add_program(command: ArgumentParser) -> None:
    command.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="rule files, read as one program"
    )
    command.add_argument(
        "--data",
        action="append",
        default=[],
        metavar="PATH",
        help="a CSV, Parquet, RDF or database file, or a folder of them",
    )
    add_csv_options(command)
    command.set_defaults(query=[], timeout=None)


def add_questions(command: ArgumentParser) -> None:
    command.add_argument(
        "--query",
        action="append",
        default=[],
        metavar="NAME",
        help="a query or predicate; default: all queries",
    )
    command.add_argument(
        "--max-depth", type=int, metavar="N", help="how deep nulls may nest where no proof bounds them"
    )


def add_compiler_options(command: ArgumentParser) -> None:
    add_questions(command)
    command.add_argument("--strategy", choices=STRATEGIES, default="auto")
    passes = (*PASS_NAMES, "all")
    command.add_argument(
        "--disable",
        action="append",
        default=[],
        choices=passes,
        metavar="PASS",
        help=f"switch off: {', '.join(passes)}",
    )


def add_limits(command: ArgumentParser) -> None:
    command.add_argument("--timeout", type=float, metavar="SECONDS")
    command.add_argument("--memory", metavar="SIZE", help="for the engine, such as 2GB")

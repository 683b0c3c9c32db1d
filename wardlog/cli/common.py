"""What several commands share."""

from __future__ import annotations

import signal
import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

from wardlog.codegen.optimise import PASS_NAMES
from wardlog.frontend.load import load_files
from wardlog.planning.context import Observer
from wardlog.planning.job import Job
from wardlog.planning.options import ENGINE_NAMES, STRATEGIES, checked_limits
from wardlog.runners.workspace.resources import Limits, time_limit_error

from .csv_options import add_csv_options, csv_options
from .data_argument import DATA_HELP, data_of, stream_files
from .progress import Progress
from .redirection import refuse_to_print_into_an_input

EXIT_CODES = {"complete": 0, "inconsistent": 3, "incomplete": 4}
_MAX_WARNINGS = 20
_ROWS_ON_A_TERMINAL = 1000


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


def load_job(
    arguments: Namespace,
    progress: Progress,
    rules: Sequence[Path] | None = None,
    query_files: Sequence[Path] = (),
) -> Job:
    """With `rules`, the files to read in place of the command's own, the job is for SPARQL."""
    progress.phase("reading the rules")
    named: list[tuple[str, str]] = [] if rules is None else arguments.graph
    graphs = {name: [path for other, path in named if other == name] for name, _ in named}
    files = arguments.files if rules is None else rules
    texts = [*files, arguments.file] if getattr(arguments, "file", None) else files
    with alarm(arguments.timeout):
        job = Job(
            load_files(files, dict(arguments.param)),
            data_of(arguments.data, texts, progress.say),
            {},
            arguments.query if rules is None else (),
            graphs=None if rules is None else graphs,
            observer=Observer(progress.phase, progress.decision, lambda found: progress.say(f"{found}\n")),
            csv_options=csv_options(arguments),
        )
    job.input_files += stream_files(arguments.data)
    refuse_to_print_into_an_input(job, arguments, [*query_files, *(Path(path) for _, path in named)])
    for warning in job.warnings[:_MAX_WARNINGS]:
        progress.say(f"{warning}\n")
    if len(job.warnings) > _MAX_WARNINGS:
        progress.say(f"... and {len(job.warnings) - _MAX_WARNINGS:,} more warnings\n")
    return job


def _parameter(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise ArgumentTypeError(f"expected NAME=VALUE, not {text}")
    return name, value


def add_parameters(command: ArgumentParser) -> None:
    command.add_argument(
        "--param",
        action="append",
        default=[],
        type=_parameter,
        metavar="NAME=VALUE",
        help="a parameter of a Nemo or Vadalog file",
    )


def add_program(command: ArgumentParser) -> None:
    command.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="rule files, read as one program"
    )
    command.add_argument("--data", action="append", default=[], metavar="[NAME=]PATH", help=DATA_HELP)
    add_parameters(command)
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
    command.add_argument(
        "--max-steps",
        type=int,
        metavar="N",
        help="the budget of blocking, and of a recursion that makes new values",
    )
    command.add_argument("--timeout", type=float, metavar="SECONDS")
    command.add_argument("--memory", metavar="SIZE", help="for the engine, such as 2GB")


def add_cluster(command: ArgumentParser) -> None:
    command.add_argument(
        "--spark-master",
        dest="cluster",
        metavar="URL",
        help="run on Spark there, such as spark://HOST:7077; default: this machine",
    )


def add_engine(command: ArgumentParser) -> None:
    command.add_argument("--engine", choices=ENGINE_NAMES, default="auto")
    add_cluster(command)
    command.add_argument(
        "--threads", type=int, metavar="N", help="for Soufflé, DuckDB and local Spark; default: all cores"
    )


def limits_of(arguments: Namespace) -> Limits:
    """The time counts from now."""
    limits = checked_limits(arguments.timeout, arguments.memory, getattr(arguments, "threads", None))
    return limits._replace(started=time.monotonic())


def shown_rows() -> int | None:
    return _ROWS_ON_A_TERMINAL if sys.stdout.isatty() else None

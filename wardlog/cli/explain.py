"""`wardlog explain`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from wardlog.planning.options import ENGINE_NAMES, Options
from wardlog.proofs.explanation import DEFAULT_EFFORT

from .common import add_limits, add_program, limits_of, load_job, print_text
from .progress import Progress

SUMMARY = "show the proof of a fact or of an inconsistency, or why a fact does not hold"
_EXIT_CODES = {"proved": 0, "inconsistent": 3, "unknown": 4, "unexplained": 4, "false": 5, "consistent": 5}


def add_arguments(command: ArgumentParser) -> None:
    add_program(command)
    command.add_argument(
        "--fact", metavar="ATOM", help="such as 'q(ann, _)'; default: explain the inconsistency"
    )
    command.add_argument("--format", choices=("text", "json", "dot"), default="text")
    command.add_argument(
        "--engine", choices=ENGINE_NAMES, default="auto", help="for the run that decides the fact"
    )
    command.add_argument("--max-depth", type=int, metavar="N", help="how deep nulls may nest in that run")
    command.add_argument(
        "--effort",
        type=int,
        default=DEFAULT_EFFORT,
        metavar="N",
        help=f"how many matches the search for a proof, or for the part that fails, may try; default: {DEFAULT_EFFORT}",
    )
    add_limits(command)
    command.epilog = (
        "exit codes: 0 proved, 1 bad input or a failed engine, 2 bad usage, 3 inconsistent, "
        "4 no proof was found, 5 there is none"
    )


def execute(arguments: Namespace, progress: Progress) -> int:
    from wardlog.proofs.explain import explain

    options = Options(engine=arguments.engine, max_depth=arguments.max_depth, max_steps=arguments.max_steps)
    limits = limits_of(arguments)
    explanation = explain(load_job(arguments, progress), arguments.fact, options, limits, arguments.effort)
    progress.stop()
    if explanation.status != "proved":
        progress.say(f"{explanation.status}: {explanation.reason}")
    if arguments.format == "json":
        print_text(explanation.to_json() + "\n")
    elif explanation.steps or explanation.why_not:
        print_text(explanation.to_dot() if arguments.format == "dot" else f"{explanation}\n")
    return _EXIT_CODES[explanation.status]

"""`wardlog crosscheck`."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace

from wardlog.api.crosscheck import Crosscheck, crosscheck
from wardlog.formats.json import value_json
from wardlog.planning.options import Options, checked_limits
from wardlog.runners.engines.registry import CLUSTER_ENGINE, ENGINES

from .common import add_cluster, add_limits, add_program, add_questions, load_job, print_text
from .progress import Progress

SUMMARY = "run on each engine with each strategy, and compare"
DISAGREEMENT = 5


def add_arguments(command: ArgumentParser) -> None:
    add_program(command)
    add_questions(command)
    add_limits(command)
    command.add_argument(
        "--engine",
        choices=tuple(ENGINES),
        action="append",
        default=[],
        help=f"default: all installed but {CLUSTER_ENGINE.name}, which alone is added to those",
    )
    add_cluster(command)
    command.add_argument("--format", choices=("text", "json"), default="text")


def execute(arguments: Namespace, progress: Progress) -> int:
    options = Options(max_depth=arguments.max_depth, cluster=arguments.cluster, max_steps=arguments.max_steps)
    limits = checked_limits(arguments.timeout, arguments.memory)
    checked = crosscheck(load_job(arguments, progress), arguments.engine, options, limits)
    progress.stop()
    print_text(f"{_crosscheck_json(checked) if arguments.format == 'json' else checked}\n")
    return DISAGREEMENT if checked.differences else 0 if checked.agree else 1


def _crosscheck_json(checked: Crosscheck) -> str:
    trials = [
        {
            "engine": trial.engine,
            "strategy": trial.strategy,
            "seconds": round(trial.seconds, 3),
            "status": trial.result.status if trial.result else None,
            "error": trial.error.diagnostics[0].message if trial.error else None,
        }
        for trial in checked.trials
    ]
    differences = [
        json.dumps({"query": d.query, "found_by": d.found_by, "ruled_out_by": d.ruled_out_by})[:-1]
        + f', "row": [{", ".join(map(value_json, d.row))}]}}'
        for d in checked.differences
    ]
    summary = json.dumps({"agree": checked.agree, "trials": trials, "skipped": checked.skipped})
    return f'{summary[:-1]}, "differences": [{", ".join(differences)}]}}'

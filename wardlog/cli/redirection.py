"""Refuses a run whose standard output was sent into one of its inputs."""

from __future__ import annotations

import os
import stat
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from wardlog.frontend.diagnostics import data_error
from wardlog.planning.job import Job
from wardlog.runners.sources.source import files_of
from wardlog.runners.workspace.out_folder import by_identity, identity

from .data_argument import name_and_place, stream_files


def refuse_to_print_into_an_input(job: Job, arguments: Namespace, other_inputs: Sequence[Path] = ()) -> None:
    try:
        status = os.fstat(descriptor := sys.stdout.fileno())
    except OSError:
        return
    if getattr(arguments, "out", None) or not stat.S_ISREG(status.st_mode):
        return
    inputs = job.input_files if status.st_size else _meant_as_inputs(job, arguments)
    if file := by_identity([*inputs, *other_inputs]).get(identity(descriptor)):
        hint = "redirect it to another file" + ("" if status.st_size else "; `>` has left this one empty")
        raise data_error("output-is-input", f"standard output is the input {file}", hint=hint)


def _meant_as_inputs(job: Job, arguments: Namespace) -> list[Path]:
    """An empty file in a --data folder may be one that the shell has just made for the answer."""
    program = job.program
    derived = {atom.predicate for rule in program.rules for atom in rule.head}
    given = set(program.arities) - derived - {"triple", "quad"}  # Any RDF file adds to those two.
    return [
        *job.rule_files,
        *stream_files(arguments.data),
        *(Path(place) for _, place in map(name_and_place, arguments.data)),
        *(Path(spec.path) for spec in program.inputs if spec.path),
        *files_of(source for name in given for source in job.data.sources.get(name, ())),
    ]

"""The Soufflé runner: a subprocess, interpreted or compiled to C++."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.numbers.abilities import Arithmetic
from wardlog.codegen.passes.drop_output_copies import drop_output_copies
from wardlog.codegen.targets.rendering import Emitted
from wardlog.codegen.targets.souffle import MAX_COLUMNS, emit_souffle
from wardlog.codegen.targets.sql.select import column_names
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.cache import cache_path, is_cached, write_cached
from wardlog.frontend.diagnostics import Diagnostic, EngineError
from wardlog.frontend.model import aggregate_of
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Table, tab_separated, table_of_lines
from wardlog.runners.workspace.processes import start_command
from wardlog.runners.workspace.workspace import Workspace

from .dictionary import Dictionary, needs_dictionary
from .inputs import Inputs, load_inputs, write_fact_files
from .protocol import MANY_RULES, Cost, Engine, Workload

SETTING = "WARDLOG_SOUFFLE"
_PIECE = 4000
"""In characters. Soufflé's preprocessor, mcpp, fails on a line of 64 kB."""


def find_souffle() -> str | None:
    setting = os.environ.get(SETTING)
    found = None if setting == "none" else shutil.which(setting or "souffle")
    return os.path.abspath(found) if found else None


_HUGE_DATA = 2_000_000


class Souffle(Engine):
    name = target = "souffle"
    arithmetic: Arithmetic | None = Arithmetic(
        (32,), wraps=True, in_recursion=("min", "max"), max_columns=MAX_COLUMNS
    )
    """Some builds have 64 bits, but a program cannot ask."""

    def __init__(self, *, compiled: bool = False) -> None:
        self._compiled = compiled

    def absence(self) -> str | None:
        return None if find_souffle() else "Soufflé is not installed"

    def cost(self, workload: Workload) -> Cost | None:
        recursive = recursive_predicates(workload.rules)
        if any(aggregate_of(rule) and rule.head[0].predicate in recursive for rule in workload.rules):
            return None  # Its subsumption scans the whole table in every round.
        if workload.many_rounds:
            return Cost(workload.statement_seconds, "the recursion takes many small rounds")
        if len(workload.rules) > MANY_RULES and workload.facts < _HUGE_DATA and not workload.memory:
            return Cost(workload.statement_seconds, "both are many")
        return None

    def source(self, program: Lowered, notes: Sequence[str]) -> str:
        return _with_short_lines(emit_souffle(program, notes)).source

    def write_folder(
        self, program: Lowered, data: Dataset, folder: Path, notes: Sequence[str], workspace: Workspace
    ) -> None:
        _write(_with_short_lines(emit_souffle(program, notes)), load_inputs(program, data, workspace), folder)

    def run(
        self, program: Lowered, data: Dataset, workspace: Workspace, trial: Workload | None = None
    ) -> Mapping[str, Table]:
        souffle = find_souffle()
        if souffle is None:
            where = (
                f"at {os.environ[SETTING]}, which {SETTING} names" if os.environ.get(SETTING) else "on PATH"
            )
            hint = f"get it from https://souffle-lang.github.io/install, and put it on PATH or in {SETTING}"
            raise EngineError(Diagnostic("engine-missing", f"Soufflé is not {where}", None, hint))
        inputs = load_inputs(program, data, workspace)
        holders, dictionary = {name: name for name in program.ruleset.outputs}, None
        computes = bool(program.scales)
        is_packed = max(program.arities.values(), default=0) > MAX_COLUMNS
        if not is_packed:
            ruleset, holders = drop_output_copies(program.ruleset)
            program = replace(program, ruleset=ruleset)
        if not is_packed and needs_dictionary(program, inputs):
            dictionary = Dictionary(program, inputs, workspace)
            program = replace(dictionary.program, distinct=dictionary.distinct_counts())
            inputs = dictionary.inputs
        emitted = emit_souffle(program)
        # To wake threads for each rule costs more than a small round does.
        jobs = "-j1" if program.many_rounds or (trial and trial.many_rounds) else f"-j{workspace.threads}"
        with workspace.scratch_folder() as folder:
            _write(emitted, inputs, folder)
            (folder / "out").mkdir()
            command = [souffle, "--no-preprocessor", "--no-warn", jobs, "program.dl"]
            if self._compiled:
                command = [_binary(command, emitted.source, folder, workspace), jobs]
            workspace.execute(
                "Soufflé", partial(start_command, [*command, "-F", "facts", "-D", "out"]), folder
            )
            outputs = {}
            for name, arity in program.ruleset.outputs.items():
                path = folder / "out" / f"{emitted.names[name]}.csv"
                if dictionary and arity:
                    kind = "BIGINT" if computes else "INTEGER"  # Some builds count past 32 bits.
                    loaded = workspace.database.load_integers(path, column_names(arity), kind)
                    outputs[name] = dictionary.decoded(name, *loaded)
                else:
                    outputs[name] = table_of_lines(path.read_bytes(), arity, workspace)
        return {name: outputs[holder] for name, holder in holders.items()}


def _with_short_lines(emitted: Emitted) -> Emitted:
    """Gives each constant of a long rule a line, or several. No key has a quote or an escape to cut through."""

    def broken(match: re.Match[str]) -> str:
        if (key := match[1]) is None:
            return match[0]
        pieces = [f'\n  "{key[start : start + _PIECE]}"' for start in range(0, len(key) or 1, _PIECE)]
        return f"cat({','.join(pieces)})" if len(pieces) > 1 else pieces[0]

    lines = (
        re.sub('"([^"]*)"|//.*', broken, line) if len(line) > _PIECE else line
        for line in emitted.source.split("\n")
    )
    return emitted._replace(source="\n".join(lines))


def _write(emitted: Emitted, inputs: Inputs, folder: Path) -> None:
    (folder / "program.dl").write_bytes(emitted.source.encode())
    write_fact_files(emitted, inputs, folder, _layout)


def _layout(arity: int) -> list[str]:
    if arity <= MAX_COLUMNS:
        return tab_separated(arity) if arity else ["()"]
    return [*tab_separated(MAX_COLUMNS - 1)[:-1], '\t["', *['","'] * (arity - MAX_COLUMNS), '"]']


def _binary(command: Sequence[str], source: str, folder: Path, workspace: Workspace) -> str:
    """Compiling takes ten seconds or more, so each program is compiled once and cached."""
    cached = cache_path(
        "souffle", f"{command[0]} {os.stat(command[0]).st_mtime_ns} {'-j1' in command} {source}"
    )
    if is_cached(cached):
        return str(cached)
    workspace.execute("Soufflé", partial(start_command, [*command, "-o", "compiled"]), folder)
    write_cached(cached, (folder / "compiled").read_bytes(), 0o700)
    return str(folder / "compiled")

"""The clingo runner. Facts and answers travel as text, since the Python API is slow for each symbol."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.numbers.abilities import Arithmetic
from wardlog.codegen.targets.clingo import emit_clingo
from wardlog.codegen.targets.rendering import Emitted
from wardlog.frontend.analysis.strata import pairing_predicates
from wardlog.frontend.diagnostics import Diagnostic, EngineError, LimitError
from wardlog.frontend.model import Rule
from wardlog.runners.engines.inputs import load_inputs
from wardlog.runners.engines.protocol import MANY_RULES, Cost, Engine, GaveUp, Workload
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Table, table_of_lines
from wardlog.runners.workspace.workspace import Workspace

from .process import run_worker

_ONE_MODEL = (10, 30)
_END = b"SATISFIABLE\n"


_SECONDS_PER_FACT = 8e-6
_FEW_EDGES = 500
_TRIAL_SECONDS = 1.5


class Clingo(Engine):
    name = target = "clingo"
    arithmetic: Arithmetic | None = Arithmetic((32,), wraps=True)

    def cost(self, workload: Workload) -> Cost | None:
        if workload.many_rounds:
            return Cost(workload.statement_seconds + 1, "the recursion takes many small rounds")
        may_multiply = workload.facts > _FEW_EDGES and len(workload.rules) <= MANY_RULES
        if workload.derives_much or (may_multiply and _pairs_values(workload.rules)):
            return None
        return Cost(_SECONDS_PER_FACT * workload.facts, "on little data it has the least overhead")

    def source(self, program: Lowered, notes: Sequence[str]) -> str:
        return emit_clingo(program, notes).source

    def write_folder(
        self, program: Lowered, data: Dataset, folder: Path, notes: Sequence[str], workspace: Workspace
    ) -> None:
        write_program(emit_clingo(program, notes), program, data, folder, workspace)

    def run(
        self, program: Lowered, data: Dataset, workspace: Workspace, trial: Workload | None = None
    ) -> Mapping[str, Table]:
        if trial is None or trial.many_rounds or len(trial.rules) > MANY_RULES:
            return self._run(program, data, workspace)
        too_slow = LimitError(Diagnostic("time-limit", "the first choice of engine is slow"))
        try:
            with workspace.time_budget(_TRIAL_SECONDS, too_slow):
                return self._run(program, data, workspace)
        except LimitError as error:
            if error is not too_slow:
                raise
            raise GaveUp(trial._replace(derives_much=True)) from None

    def _run(self, program: Lowered, data: Dataset, workspace: Workspace) -> Mapping[str, Table]:
        emitted = emit_clingo(program, number_nulls=program.shows_nulls)
        with workspace.scratch_folder() as folder:
            write_program(emitted, program, data, folder, workspace)
            printed = run_worker(folder, workspace, _ONE_MODEL).read_bytes()
        printed = printed.replace(b"\r\n", b"\n")
        if not (b"\n" + printed[-len(_END) - 1 :]).endswith(b"\n" + _END):
            raise EngineError(Diagnostic("engine-failed", "clingo's output ends before its verdict"))
        atoms = b"\n" + printed[: -len(_END)]
        return {
            output: table_of_lines(
                _lines(atoms, emitted.names[output], program.integers(output)), arity, workspace
            )
            for output, arity in program.ruleset.outputs.items()
        }


def _pairs_values(rules: Sequence[Rule]) -> bool:
    """Whether a recursive rule puts values of different atoms together, other than from a query's constant."""
    return any("#bound" not in predicate for predicate in pairing_predicates(rules))


def _lines(atoms: bytes, name: str, integers: Sequence[bool]) -> bytes:
    """The atoms of one predicate as tab-separated keys. No key has a quote, so the separators are plain."""
    if not integers:
        return b"\n" if f"\n{name}\n".encode() in atoms else b""
    if any(integers):
        values = ",".join("(-?[0-9]+)" if integer else '"([^"]*)"' for integer in integers)
        rows = re.finditer(rf"\n{name}\({values}\)".encode(), atoms)
        return b"".join([b"\t".join(row.groups()) + b"\n" for row in rows])
    start = f'\n{name}("'.encode()
    first, last = atoms.find(start), atoms.rfind(start)
    if first < 0:
        return b""
    block = atoms[first : atoms.index(b"\n", last + 1)]
    if block.count(start) != block.count(b"\n"):
        block = b"".join(b"\n" + line for line in block.split(b"\n") if line.startswith(start[1:]))
    between = b'")' + start
    return block[len(start) : -2].replace(between, b"\n").replace(b'","', b"\t") + b"\n"


def write_program(
    emitted: Emitted, program: Lowered, data: Dataset, folder: Path, workspace: Workspace
) -> None:
    (folder / "program.lp").write_bytes(emitted.source.encode())
    with (folder / "facts.lp").open("wb") as stream:
        for name, tables in load_inputs(program, data, workspace).items():
            quotes = ["" if integer else '"' for integer in program.integers(name)]
            layout = [f"{emitted.names[name]}."]
            if quotes:
                layout = [
                    f"{emitted.names[name]}({quotes[0]}",
                    *map(",".join, pairwise(quotes)),
                    f"{quotes[-1]}).",
                ]
            for table in tables:
                if program.shows_nulls:
                    # A null that an earlier run named must be a term with arguments, like any other null.
                    table.write(lines := io.BytesIO(), layout)
                    stream.write(re.sub(rb'"#[0-9]+"', rb"(\g<0>,)", lines.getvalue()))
                else:
                    table.write(stream, layout)

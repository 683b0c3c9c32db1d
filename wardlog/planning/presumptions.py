"""Checks the data of a run against what the compiler presumed of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from wardlog.frontend.analysis.staging import needed_predicates
from wardlog.frontend.diagnostics import UnsupportedError
from wardlog.frontend.model import Program
from wardlog.frontend.values.keys import source_text
from wardlog.runners.sources.converted import ConvertedSource
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.workspace import Workspace


def check_presumptions(program: Program, queries: Iterable[str], data: Dataset, workspace: Workspace) -> None:
    needed = needed_predicates(program, queries) if program.presumptions else ()
    for predicate, column, holds, diagnostic, about in program.presumptions:
        for source in data.sources.get(predicate, ()) if about in needed and predicate in needed else ():
            if isinstance(source, ConvertedSource):  # The rules said what an import holds.
                continue
            keys = source.table(program.arities[predicate], [column], workspace).rows()
            if (key := min((key for (key,) in keys if not holds(key)), default=None)) is not None:
                found = f"argument {column + 1} of {predicate} is given {source_text(key)}"
                raise UnsupportedError(replace(diagnostic, message=f"{diagnostic.message}: {found}"))

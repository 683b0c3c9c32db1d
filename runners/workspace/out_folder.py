"""Atomic writes to the output folder: files appear whole, only after all were written, and never over an input."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from wardlog.frontend.diagnostics import data_error


class OutFolder(NamedTuple):
    path: Path
    inputs: Sequence[Path]
    """The files that the output is made from. Imported ones join them as they are found."""
    other_inputs: Sequence[Path] = ()

    def refuse_to_replace_inputs(self, names: Iterable[Path]) -> None:
        """`atomic_write` checks this too. Call it before long work whose file names are known."""
        inputs = by_identity([*self.inputs, *self.other_inputs])
        for target in sorted(self.path / name for name in names):
            if replaced := inputs.get(identity(target)):
                message = f"writing {target} would replace the input {replaced}"
                hint = "write to another folder; if that file is only an earlier output, remove it"
                raise data_error("output-is-input", message, hint=hint)

    @contextmanager
    def atomic_write(self) -> Iterator[Path]:
        """Yields a staging folder. What it holds at the end moves here, over files of the same name."""
        folder = self.path
        created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            staging = Path(tempfile.mkdtemp(prefix=".wardlog-", dir=folder))
            try:
                yield staging
                moves = [(file, folder / file.relative_to(staging)) for file in staging.rglob("*")]
                files = [file.relative_to(staging) for file, _ in moves if not file.is_dir()]
                self.refuse_to_replace_inputs(files)
                for source, target in moves:
                    if target.exists() and target.is_dir() != source.is_dir():
                        raise FileExistsError(0, f"{target} is in the way")
                for source, target in moves:
                    if source.is_dir():
                        target.mkdir(exist_ok=True)
                    else:
                        source.replace(target)
                created = []
            finally:
                shutil.rmtree(staging, ignore_errors=True)
        except OSError as error:
            raise data_error(
                "unwritable-output", f"cannot write to {folder}: {error.strerror or error}"
            ) from None
        finally:
            for path in created:
                with suppress(OSError):
                    path.rmdir()


def file_names(queries: Iterable[str], suffix: str) -> dict[str, Path]:
    """Distinct even on a file system that ignores letter case."""
    names: dict[str, Path] = {}
    taken = set()
    for query in queries:
        name = stem = query[:60] if query.isidentifier() else re.sub(r"[^\w-]+", "_", query).strip("_")[-60:]
        number = 1
        while not name or name.casefold() in taken:
            number += 1
            name = f"{stem}_{number}"
        taken.add(name.casefold())
        names[query] = Path(f"{name}.{suffix}")
    return names


def identity(file: Path | int) -> tuple[int, int] | None:
    """The same for all names, links and descriptors of a file. None if there is no such file."""
    try:
        # `new/../d` leads nowhere yet, but it will once `new` is made.
        status = os.stat(file if isinstance(file, int) else os.path.realpath(file))
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def by_identity(files: Iterable[Path]) -> dict[tuple[int, int] | None, Path]:
    return {key: file for file in files if (key := identity(file))}

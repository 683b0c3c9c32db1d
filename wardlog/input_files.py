"""The files that a job reads, so that nothing it writes takes their place."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from pathlib import Path

from .frontend.model import Program
from .frontend.parsing.load import _Loader
from .frontend.parsing.loaded import LoadedProgram
from .runners.dataset import Source


@dataclass(frozen=True)
class _ProgramWithFiles(LoadedProgram):
    rule_files: tuple[Path, ...] = ()


class RuleLoader(_Loader):
    """Its program remembers each file that was read, included ones too."""

    @classmethod
    def load_files(cls, paths: Iterable[Path]) -> Program:
        loader = cls()
        for path in paths:
            loader.read_file(path, None)
        return loader.finish()

    @classmethod
    def load_text(cls, text: str, name: str) -> Program:
        loader = cls()
        loader.read(text.removeprefix("\ufeff"), name)
        return loader.finish()

    def finish(self) -> Program:
        program = super().finish()
        said = {field.name: getattr(program, field.name) for field in fields(program)}
        return _ProgramWithFiles(**said, rule_files=tuple(self._seen))


def rule_files(program: Program) -> tuple[Path, ...]:
    return program.rule_files if isinstance(program, _ProgramWithFiles) else ()


def data_files(sources: Iterable[Source]) -> Iterator[Path]:
    """Absolute, since the working folder may change before anything is written."""
    for source in sources:
        if path := getattr(source, "path", None):
            # Where the path is a folder, it is one table in parts.
            files = Path(path).rglob("*") if os.path.isdir(path) else [Path(path)]
            yield from (file.absolute() for file in getattr(source, "parts", files))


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

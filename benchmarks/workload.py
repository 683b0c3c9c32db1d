"""What a job runs on, and where that is kept."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from .answers import Answers

DATA_VARIABLE = "WARDLOG_TEST_DATA"


class Skipped(Exception):
    """The job cannot run here; the message says why."""


@dataclass(frozen=True)
class Workload:
    files: tuple[Path, ...]
    data: Path | None = None
    expected: Answers | None = None  # None: the peer's answers are the reference


@dataclass(frozen=True)
class Folders:
    work: Path
    public_root: Path | None

    def public(self, relative: str) -> Path:
        if self.public_root is None:
            raise Skipped(f"{DATA_VARIABLE} is not set")
        path = self.public_root / relative
        if not path.is_dir():
            raise Skipped(f"{DATA_VARIABLE} holds no {relative}")
        return path

    def store(
        self,
        name: str,
        program: str,
        tables: Mapping[str, Iterable[tuple[str, ...]]] | None = None,
        expected: Answers | None = None,
    ) -> Workload:
        """Write a generated program and its tables, whose cells must need no quoting."""
        folder = self.work / "inputs" / name
        source = folder / "program.wlog"
        _update(source, program)
        for predicate, rows in (tables or {}).items():
            _update(folder / "data" / f"{predicate}.csv", "".join(",".join(row) + "\n" for row in rows))
        return Workload((source,), folder / "data" if tables else None, expected)


def _update(path: Path, text: str) -> None:
    # An unchanged file is left alone, since a profiler may be reading it.
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")

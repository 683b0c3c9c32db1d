"""The files that a path stands for, which may be a pattern."""

from __future__ import annotations

import glob
import os
import re
from pathlib import Path

from wardlog.frontend.diagnostics import Span, data_error
from wardlog.runners.sources.data_files import is_marker, require_file


def glob_matches(pattern: Path) -> list[Path]:
    """Sorted. The folders that exist are taken by their names, even if these have brackets."""
    if "\0" in str(pattern) or not _is_pattern(pattern):
        return []
    root = next(folder for folder in (*pattern.parents, Path()) if os.path.isdir(folder))
    found = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)
    return sorted(path for path in {root / name for name in found} if not is_marker(path))


def _is_pattern(path: Path) -> bool:
    return bool(re.search(r"[*?]|\[.+\]", str(path))) and not os.path.lexists(path)


def named_paths(path: Path, mention: Span | None = None) -> list[Path]:
    """At least one. A file that has the very name wins over the pattern."""
    paths = glob_matches(path)
    if not paths and _is_pattern(path):
        raise data_error(
            "unreadable-file", f"cannot read {path}: no file has this name, or matches it", mention
        )
    for found in paths or [path]:
        require_file(
            found, mention, "only the flag --data reads standard input" if found == Path("-") else None
        )
    return paths or [path]

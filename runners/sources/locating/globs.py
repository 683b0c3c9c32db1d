"""The files that a path stands for, which may be a pattern."""

from __future__ import annotations

import glob
import os
import re
from pathlib import Path

from wardlog.frontend.diagnostics import Span, data_error
from wardlog.frontend.text import format_suffix
from wardlog.runners.sources.data_files import is_marker, require_file
from wardlog.runners.sources.formats import CSV


def glob_matches(pattern: Path) -> list[Path]:
    """Sorted. The folders that exist are taken by their names, even if these have brackets."""
    if "\0" in str(pattern) or not _is_pattern(pattern):
        return []
    root = next(folder for folder in (*pattern.parents, Path()) if os.path.isdir(folder))
    found = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)
    # For `a/**`, glob gives `a` even if there is no such folder.
    paths = {path for name in found if os.path.lexists(path := root / name) and not is_marker(path)}
    return sorted(_each_once(paths) if pattern.name == "**" else paths)


def _each_once(paths: set[Path]) -> set[Path]:
    """A final `**` matches folders and their files too. Only a folder that is named like a table stands for them."""
    folders = set(filter(os.path.isdir, paths))
    tables = {folder for folder in folders if format_suffix(folder) in (*CSV.suffixes, ".parquet")}
    return {path for path in (paths - folders) | tables if tables.isdisjoint(path.parents)}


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

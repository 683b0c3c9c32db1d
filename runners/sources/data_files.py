"""Which files of a `--data` folder are loaded, and warnings for those that are not."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from wardlog.frontend.diagnostics import DataError, Diagnostic, Span, nearest_name_hint, warning
from wardlog.frontend.text import format_suffix, is_gzipped, read_start, unreadable

from .formats import CSV, FORMATS, FORMATS_HINT, JSON, WORKBOOK, format_of
from .rdf.syntax import mentions_rdf

_READ_DATA = {suffix for format in FORMATS for suffix in format.suffixes}
_UNREAD_DATA = (
    *(".numbers", ".mdb", ".accdb"),
    *(".arrow", ".feather", ".orc", ".avro", ".tab", ".psv", ".facts", ".hdt"),
)
_MAY_BE_DATA = (".txt", ".dat", ".json", ".xml", ".zip", "")
_MAX_NAMED = 5


def predicate_of(path: Path, known: Collection[str]) -> str:
    name = Path(path.name[:-3] if is_gzipped(path) else path.name).stem
    # macOS stores the accents in a file's name as separate characters.
    return name if name in known else unicodedata.normalize("NFC", name)


def require_file(path: Path, mention: Span | None = None, hint: str | None = None) -> None:
    try:
        path.stat()
    except (OSError, ValueError) as error:
        siblings = [str(other) for other in path.parent.glob("*")] if os.path.isdir(path.parent) else []
        hint = nearest_name_hint(str(path), siblings[:1000]) or hint
        raise DataError(replace(unreadable(path, error, mention), hint=hint)) from None


def is_folder(path: Path) -> bool:
    """A folder named like a Parquet file is one table, in parts."""
    return os.path.isdir(path) and format_suffix(path) != ".parquet"


def is_workbook(path: Path) -> bool:
    return format_suffix(path) in WORKBOOK.suffixes


def is_reserve(path: Path) -> bool:
    """In a folder, it gives only predicates that have no other data: a CSV file there may be its copy."""
    if os.path.isdir(path):
        return format_suffix(path) in CSV.suffixes
    return format_suffix(path) in (*WORKBOOK.suffixes, *JSON.suffixes)


def is_marker(path: Path) -> bool:
    """What Spark, Hadoop or Excel leaves beside the data."""
    marks = r"[._].*\.crc|~\$.*|_(?:SUCCESS|(?:common_|spark_)?metadata|logs|(?:started|committed)_.*)"
    return bool(re.fullmatch(marks, path.name))


def folder_entries(folder: Path) -> list[Path]:
    """Sorted, and without hidden and lock files."""
    try:
        return sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
    except OSError as error:
        raise DataError(unreadable(folder, error)) from None


def folder_files(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files to load in any case, and the others."""
    files = folder_entries(folder)
    loaded = [file for file in files if _is_loaded(file)]
    return loaded, sorted(set(files) - set(loaded))


def _is_loaded(file: Path) -> bool:
    if is_folder(file) or is_reserve(file) or format_of(file) is None:
        return False
    return format_suffix(file) != ".xml" or mentions_rdf(read_start(file))


def _looks_like_data(file: Path, predicates: Collection[str], lacking: Collection[str]) -> bool:
    if file.is_dir():
        if is_reserve(file) and predicate_of(file, predicates) in predicates:
            return True
        return file.name in lacking or any(
            predicate_of(inner, lacking) in lacking and format_suffix(inner) in _READ_DATA
            for inner in file.glob("*")
        )
    suffix = format_suffix(file)
    if suffix in (*_UNREAD_DATA, *_READ_DATA) and suffix not in _MAY_BE_DATA:
        return file.name != "Thumbs.db"
    # Such as edge.csv.zip, or edge.csv.txt as Notepad saves it.
    if suffix in (".txt", ".zip", ".bz2", ".xz", ".zst") and format_suffix(Path(file.stem)) in _READ_DATA:
        return True
    return suffix in _MAY_BE_DATA and predicate_of(file, predicates) in predicates


def unloaded_warnings(
    files: Collection[Path], predicates: Collection[str], lacking: Collection[str]
) -> list[Diagnostic]:
    """`predicates` are those that no rule derives, and `lacking` those of them that have no data."""
    names = [str(file) for file in files if _looks_like_data(file, predicates, lacking)]
    if not names:
        return []
    more = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
    verb = "looks like data, but is" if len(names) == 1 else "look like data, but are"
    message = f"{', '.join(names[:_MAX_NAMED])}{more} {verb} not loaded"
    hint = f"{FORMATS_HINT}; a folder inside needs its own --data"
    return [warning("data-not-loaded", message, None, hint)]

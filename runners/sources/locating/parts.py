"""A table that is saved as a folder of parts, as Spark and dask do it."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from wardlog.frontend.diagnostics import (
    Diagnostic,
    Span,
    WardlogError,
    data_error,
    unsupported_error,
    warning,
)
from wardlog.frontend.text import format_suffix
from wardlog.runners.sources.column_order import NamedSource, matching_order
from wardlog.runners.sources.data_files import folder_entries, is_marker, predicate_of
from wardlog.runners.sources.formats import CSV, RDF, Format, format_of

_NOT_DATA = r"(?i)(?:readme|licen[cs]e)(?:\.(?:txt|rst|html|pdf))?|.*\.md|thumbs\.db|desktop\.ini"
_TEXT_PART = r"(?i)(?:part-[\w-]+(?:\.txt)?|.*\.(?:part|tab))(?:\.gz)?"


def is_named_like_csv(path: Path) -> bool:
    return format_suffix(path) in CSV.suffixes and os.path.isdir(path)


def is_one_table(folder: Path, predicates: Collection[str]) -> bool:
    """A folder `edge.csv` is not, if its files give predicates by their own names, as in any other folder."""
    if not is_named_like_csv(folder):
        return False
    files = [file for file in folder_entries(folder) if not is_marker(file)]
    for file in files:
        format = format_of(file)
        if format and (format is RDF or format.is_database or predicate_of(file, predicates) in predicates):
            return False
    is_wanted = predicate_of(folder, predicates) in predicates
    return is_wanted or all(file.name.startswith("part-") or ".part" in file.suffixes for file in files)


def has_parquet_parts(folder: Path) -> bool:
    return format_suffix(folder) == ".parquet" or any(folder.rglob("*.parquet"))


def parts_of(folder: Path, mention: Span | None) -> list[tuple[Path, Format]]:
    """Whatever else might hold rows of the table is an error."""
    parts = []
    for file in folder_entries(folder):
        if is_marker(file) or re.fullmatch(_NOT_DATA, file.name):
            continue
        if file.name == "_temporary":
            if any(inner.is_file() for inner in file.rglob("*")):
                message = f"{folder} is not whole: {file} holds parts that were never finished"
                raise data_error("unreadable-file", message, mention, "write it again, or remove _temporary")
            continue
        if file.is_dir():
            message = f"{folder} has the folder {file.name}, and only Parquet is read in partitions"
            hint = f"save it as Parquet; or name the files, without the folders' values: {folder}/**/*.csv"
            raise unsupported_error("unsupported-format", message, mention, hint)
        format = format_of(file, mention) or (CSV if re.fullmatch(_TEXT_PART, file.name) else None)
        if format is None or format is RDF or format.is_database:
            message = f"{file} cannot be read as a part of {folder}"
            hint = f"move it, or name the parts: {folder}/*.csv; parts may be gzipped"
            raise unsupported_error("unsupported-format", message, mention, hint)
        parts.append((file, format))
    if not parts:
        raise data_error("unreadable-file", f"{folder} is a folder, and has no parts of a table", mention)
    return parts


def _headers(parts: Sequence[NamedSource], arity: int | None) -> list[tuple[NamedSource, Sequence[str]]]:
    headers = []
    for part in parts:
        with suppress(WardlogError):  # It is reported if a query needs the part.
            if names := part.argument_names(arity):
                headers.append((part, names))
    return headers


def require_one_header(parts: Sequence[NamedSource], arity: int | None) -> None:
    """Where only the first part has the header, each other would lose a row."""
    headers = _headers(parts, arity)
    for part, names in headers[1:]:
        first, wanted = headers[0]
        if names != wanted and not matching_order(names, wanted):
            message = (
                f"{part.origin} has the header {', '.join(names)}, but {first.origin} has {', '.join(wanted)}"
            )
            hint = "each part needs the header; if only the first has one, join the parts into one file"
            raise data_error("unclear-header", message, part.spec.origin, hint)


def _bare(names: Sequence[str]) -> set[str]:
    return {re.sub(r"[\s_-]", "", name.casefold()) for name in names} - {""}


def odd_header_warnings(matches: Sequence[NamedSource], arity: int | None) -> list[Diagnostic]:
    """The matches of a glob may name their columns differently, so no shared name is only a sign of a lost row."""
    from wardlog.runners.sources.cell_source import CellSource

    with_header_row = [
        match
        for match in matches
        if (match.has_header_row() if isinstance(match, CellSource) else match.spec.header)
    ]
    headers = _headers(with_header_row, arity)
    odd = [(match, names) for match, names in headers[1:] if _bare(names).isdisjoint(_bare(headers[0][1]))]
    if not odd:
        return []
    (first, wanted), (match, names) = headers[0], odd[0]
    message = (
        f"the first row of {match.origin} ({', '.join(names)}) is read as a header, but shares no name "
        f"with that of {first.origin} ({', '.join(wanted)})"
    )
    if len(odd) > 1:
        message += f"; likewise in {len(odd) - 1:,} more"
    hint = "each match needs a header; if these are headers, name the files one by one"
    return [warning("unclear-header", message, match.spec.origin, hint)]

"""The formats of data files. A reader is imported only when a file needs it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from wardlog.frontend.diagnostics import Span, data_error, nearest_name_hint
from wardlog.frontend.input_spec import TEXT_OPTIONS, InputSpec
from wardlog.frontend.text import detect_encoding, format_suffix, is_gzipped, read_start

from .json.marks import suffix_of_arrays, suffix_of_objects
from .rdf.syntax import RDF_SUFFIXES
from .source import Opener, TabularSource, Usage


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    reader: str
    """A module of this package. It has `open_table`, or for a database `open_tables`."""
    options: tuple[str, ...]
    """Those of `@input` that apply."""
    signature: tuple[int, bytes] | None = None
    """A database is known by these bytes at this offset, since databases share their suffixes."""
    may_be_gzipped: bool = False

    @property
    def is_database(self) -> bool:
        """Whether a file holds several tables, as a workbook does too."""
        return "table" in self.options

    def open_table(self, path: Path, spec: InputSpec, usage: Usage) -> TabularSource:
        source: TabularSource = import_module(self.reader, __package__).open_table(path, spec, usage)
        return source

    def open_tables(self, path: Path, spec: InputSpec) -> Mapping[str, Opener]:
        tables: Mapping[str, Opener] = import_module(self.reader, __package__).open_tables(path, spec)
        return tables

    def check_options(self, path: Path, spec: InputSpec) -> None:
        for option in ("columns", "types", "table", "missing", *TEXT_OPTIONS):
            if getattr(spec, option) is not None and option not in self.options and not spec.is_foreign:
                message = f"{option} does not apply to {path}, which is {self.name}"
                raise data_error("bad-option", message, spec.origin)


# Named columns imply a header, so `header` is let pass for the formats whose columns have names.
_OF_TABLES = ("columns", "types", "missing", "header")
_DATABASES = (".db", ".db3", ".sqlite", ".sqlite3", ".duckdb", ".ddb")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_OF_SHEETS = ("skip", "trim", "decimal")
_JSON = (".jsonl", ".ndjson", ".json")

FORMATS = (
    CSV := Format("CSV", (".csv", ".tsv"), ".csv.source", (*_OF_TABLES, *TEXT_OPTIONS), may_be_gzipped=True),
    RDF := Format("RDF", tuple(RDF_SUFFIXES), ".rdf.source", (), may_be_gzipped=True),
    Format("Parquet", (".parquet", ".pq"), ".typed.parquet", _OF_TABLES),
    Format("SQLite", _DATABASES, ".typed.sqlite", (*_OF_TABLES, "table"), (0, b"SQLite format 3\0")),
    Format("DuckDB", _DATABASES, ".typed.duckdb_file", (*_OF_TABLES, "table"), (8, b"DUCK")),
    WORKBOOK := Format("a workbook", _WORKBOOKS, ".workbook.source", (*_OF_TABLES, "table", *_OF_SHEETS)),
    JSON := Format("JSON", _JSON, ".json.source", (*_OF_TABLES, "skip", "encoding"), may_be_gzipped=True),
)
FORMATS_HINT = "data is " + ", ".join(
    format.name if format.signature else f"{format.name} ({format.suffixes[0]})" for format in FORMATS
)


def format_of(path: Path, mention: Span | None = None) -> Format | None:
    for format in FORMATS:
        if format_suffix(path) in format.suffixes and (format.may_be_gzipped or not is_gzipped(path)):
            if format.signature is None:
                return format
            offset, mark = format.signature
            if not path.is_dir() and read_start(path, mention).startswith(mark, offset):
                return format
    return None


def is_delimited(path: Path, format: Format, spec: InputSpec, defaults: InputSpec) -> bool:
    """Whether a file that is named like a workbook or like JSON is the CSV that a delimiter says it is.

    The flag may be meant for other files, so the content decides.
    """
    if format not in (WORKBOOK, JSON) or not (spec.delimiter or defaults.delimiter):
        return False
    start = read_start(path, spec.origin)
    if format is WORKBOOK:
        return not start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    text = start.decode(detect_encoding(start), "replace")
    below_title = "".join(text.splitlines(keepends=True)[spec.with_defaults(defaults).skip or 0 :])
    return not any(
        suffix_of_objects(rows) or (not spec.delimiter and suffix_of_arrays(rows))
        for rows in (text, below_title)
    )


def offered_tables(
    listed: Iterable[str], chosen: Mapping[str, str], tables: Collection[str]
) -> dict[str, str]:
    """Each listed table gives the predicate of its name, but `chosen` has other tables for some predicates."""
    offered = {name: name for name in listed if name not in chosen}
    for predicate, wanted in chosen.items():
        alike = [name for name in tables if name.casefold() == wanted.casefold()]
        if wanted in alike or len(alike) == 1:
            offered[predicate] = wanted if wanted in alike else alike[0]
    return offered


def table_name(path: Path, spec: InputSpec, tables: Iterable[str]) -> str:
    wanted = spec.table or spec.predicate
    names = sorted(tables, key=lambda name: name != wanted)
    if found := next((name for name in names if name.casefold() == wanted.casefold()), None):
        return found
    listed = f'it has {", ".join(names[:30]) or "none"}; choose with table="..."'
    hint = nearest_name_hint(wanted, names) or listed
    raise data_error("unknown-table", f"{path} has no table {wanted}", spec.origin, hint)

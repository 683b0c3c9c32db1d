"""How to read a predicate's file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from .diagnostics import Span


@dataclass(frozen=True)
class InputSpec:
    """Without a path, it describes the file that `--data` supplies."""

    predicate: str
    path: str | None = None
    header: bool | None = None
    """None if nobody said: there is none then, and a first row that looks like one is an error."""
    skip: int | None = None
    columns: tuple[str | int, ...] | None = None
    types: tuple[str, ...] | None = None
    delimiter: str | None = None
    encoding: str | None = None
    origin: Span | None = None
    table: str | None = None
    """The table or view of a database; by default the one that is named like the predicate."""
    missing: str | None = None
    """What an empty cell or a NULL means: one of MISSING."""
    trim: bool | None = None
    decimal: str | None = None
    dates: str | None = None
    """The order of day and month in `01/02/2024`: one of DATE_ORDERS."""
    numbered: bool | None = None
    """Whether the predicate has the number of the row as its first argument, before those from the table."""
    search_data: bool = False
    """Where `path` is absent, a file of that name is looked up under `--data`."""
    as_tree: bool = False
    """The file is one JSON document, and gives triples of a node, a key and a node or value, as in Nemo."""
    convert: tuple[Callable[[str], str], ...] | None = None
    """For each argument, from the key that was read to the key that another tool means. May raise ValueError."""
    wording: Callable[[str, str], str | None] | None = None
    """From an option's name and value to the same in another tool's language, if that has it."""

    @property
    def is_foreign(self) -> bool:
        """Whether another tool's language names the file, and so says what it means."""
        return self.path is not None and (self.search_data or self.convert is not None)

    def with_defaults(self, defaults: InputSpec) -> InputSpec:
        unsaid = [name for name in TEXT_OPTIONS if getattr(self, name) is None]
        return replace(self, **{name: getattr(defaults, name) for name in unsaid})

    def saying(self, option: str, flag: str | None = None) -> str:
        """For hints: how the user sets an option."""
        if self.wording:
            name, _, value = option.partition("=")
            is_fixed = name == "delimiter" and self.is_foreign
            return " or ".join(filter(None, [self.wording(name, value), None if is_fixed else flag]))
        file = "" if self.path is None else '"...", '
        return f"@input {self.predicate}({file}{option})" + (f" or {flag}" if flag else "")


TEXT_OPTIONS = ("header", "skip", "delimiter", "encoding", "trim", "decimal")
"""Those that only a CSV file has."""
MISSING = ("empty", "null", "skip", "error")
"""It is the empty text; it is SQL's NULL; its row is left out; it is an error."""
DATE_ORDERS = ("dmy", "mdy")
CAST_TYPES = ("date", "timestamp", "boolean")
"""A reader gives such a column as text, which is cast once all its values are known."""

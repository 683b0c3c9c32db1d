"""Warnings about data that was named but is not used, or is not read as it was meant."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from wardlog.frontend.diagnostics import Diagnostic, nearest_name_hint, warning
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Program
from wardlog.runners.sources.data_files import predicate_of, unloaded_warnings
from wardlog.runners.sources.formats import CSV, format_of
from wardlog.runners.sources.locating.items import DataItem, Place
from wardlog.runners.sources.locating.parts import odd_header_warnings
from wardlog.runners.sources.source import Opener, TextSource, files_of

from .found import Found

_MAX_WARNINGS = 10


class Notes:
    """`known` are the program's predicates, and `used` those with the queries of the run."""

    def __init__(self, program: Program, found: Found, known: Collection[str], used: Collection[str]) -> None:
        self._program, self._found, self._known, self._used = program, found, known, used
        self._notes: list[Diagnostic] = []
        self._databases: dict[str, Collection[str]] = {}
        """The tables of each database or workbook that the data has for no particular predicate."""
        self.globs: list[set[Path]] = []
        """The matches of each pattern that has several."""
        self.with_table: set[str] = set()
        """The predicates for which a database or a workbook has a table."""

    def add(self, note: Diagnostic) -> None:
        self._notes.append(note)

    def unused_names(self, items: Sequence[DataItem]) -> None:
        for predicate, place in items:
            if predicate is not None and predicate not in self._used:
                message = f"{place} is given for {predicate}, which the rules do not use"
                self.add(warning("unused-data", message, None, nearest_name_hint(predicate, self._known)))

    def unused_workbook(self, path: Path) -> None:
        sheets = self._databases.get(str(path))
        if not sheets:
            return
        listed = ", ".join(list(sheets)[:10])
        message = f"{path} gives no predicate that the rules use; its sheets are {listed}"
        name = predicate_of(path, self._known)
        name = name if name in self._known else min(self._found.lacking(), default="p")
        hint = f'choose a sheet, as in @input {name}(table="{next(iter(sheets))}")'
        self.add(warning("unused-data", message, None, hint))

    def database(
        self, database: Place, tables: Collection[str], offered: dict[str, Opener]
    ) -> dict[str, Opener]:
        """Notes its tables, and passes on those that it offers."""
        self._databases[str(database)] = tables
        self.with_table.update(offered)
        return offered

    def missing_tables(self, described: Mapping[str, InputSpec]) -> None:
        for predicate, spec in described.items() if self._databases else ():
            if spec.table and predicate not in self.with_table:
                message = f"there is no table {spec.table} for {predicate} in {', '.join(self._databases)}"
                tables = [name for names in self._databases.values() for name in names]
                self.add(
                    warning("unknown-table", message, spec.origin, nearest_name_hint(spec.table, tables))
                )

    def unread_parts(self, folder: Path, predicate: str, files: Sequence[Path]) -> None:
        if any(
            format_of(file) is CSV and predicate_of(file, self._known) not in self._known for file in files
        ):
            message = f"{folder} is not read as parts of {predicate}, since some of its files give other data"
            hint = f"if they are all its parts, say --data {predicate}={folder}"
            self.add(warning("data-not-loaded", message, None, hint))

    def _of_globs(self, read: Sequence[TextSource]) -> list[Diagnostic]:
        groups: dict[tuple[int, str], list[TextSource]] = {}
        for number, paths in enumerate(self.globs):
            for source in read:
                if source.spec.header and not paths.isdisjoint(files_of([source])):
                    groups.setdefault((number, source.spec.predicate), []).append(source)
        return [
            found
            for (_, predicate), matches in groups.items()
            for found in odd_header_warnings(matches, self._program.arities.get(predicate))
        ]

    def warnings(self, others: Sequence[Path], of_order: Sequence[Diagnostic]) -> list[Diagnostic]:
        """`others` are the files of a folder that were not loaded."""
        program = self._program
        used = {*program.arities, *program.outputs}
        read = [source for source in self._found.text_files if source.spec.predicate in used]
        warnings = [*self._notes, *of_order, *self._of_globs(read)]
        warnings += [warning for source in read for warning in source.warnings()]
        if others:
            given = used - {atom.predicate for rule in program.rules for atom in rule.head}
            return [
                *unloaded_warnings(others, given, given - set(self._found.sources)),
                *warnings[:_MAX_WARNINGS],
            ]
        return warnings[:_MAX_WARNINGS]

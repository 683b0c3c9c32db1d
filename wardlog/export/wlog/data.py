"""Binds a program's data as `.wlog` can: by `@input` where that reads the same rows, and else by the rows."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

from wardlog.frontend.diagnostics import DataError, UnsupportedError
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Program, Term
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.passwords import Url
from wardlog.frontend.text import format_suffix
from wardlog.frontend.values.keys import cell_key, decode, encode, is_number
from wardlog.frontend.wlog.input_options import OPTIONS
from wardlog.planning.job import Job
from wardlog.runners.sources.casting.dataset import gather_tables
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.formats import CSV, FORMATS, format_of
from wardlog.runners.sources.locating.spool import SpooledPath
from wardlog.runners.sources.source import Source
from wardlog.runners.tables.table import Row
from wardlog.runners.workspace.workspace import Workspace

from .clauses import terms_of
from .program import Bindings, refusal

_CELLS = ("ann", "Ann Lee", " a", "", "7", "007", "1.5", "1e5", "true", "2024-01-31", "<urn:x>", '"a"', "a|b")
"""One of each kind that another tool may read in its own way."""
_FITTED = "The options of @input give the same values as the original for the data as it is now."


def bindings_of(program: LoadedProgram, job: Job, folder: Path | None, workspace: Workspace) -> Bindings:
    """Paths are relative to the folder. Without one they are absolute, since the text may be saved anywhere."""
    binder = _Binder(job, workspace)
    used = {*program.arities, *job.queries}
    for predicate in dict.fromkeys([*(spec.predicate for spec in program.inputs), *job.data.sources]):
        if predicate in used:
            binder.bind(predicate)
    _refuse_words_as_booleans(program, binder.inputs, binder.rows)
    inputs = [replace(spec, path=_relocated(spec.path, folder)) for spec in binder.inputs]
    for spec in inputs:
        if isinstance(spec.path, Url) and spec.path != spec.path.whole:
            binder.notes.append(f"The URL of {spec.predicate} is cut short by ***, which hides a password.")
    from_databases = {spec.predicate for spec in binder.inputs if spec.path and _may_be_database(spec.path)}
    return Bindings(inputs, binder.rows, binder.notes, from_databases)


def _with_booleans(specs: Iterable[InputSpec]) -> dict[str, InputSpec]:
    return {spec.predicate: spec for spec in specs if "boolean" in (spec.types or ())}


def _refuse_words_as_booleans(
    program: LoadedProgram, inputs: Sequence[InputSpec], rows: Mapping[str, Sequence[Row]]
) -> None:
    """Beside a column of Booleans, `.wlog` may take the text `true` in a rule or fact for one."""
    if not (columns := _with_booleans(inputs)):
        return
    new: list[Iterable[Term | str]] = [row for own in rows.values() for row in own]
    if columns.keys() != _with_booleans(program.inputs).keys():
        new += [row for own in program.facts.values() for row in own]
        new += [terms_of([*rule.head, *rule.body]) for rule in program.written]
    if not {"true", "false"}.isdisjoint(chain.from_iterable(new)):
        spec = next(iter(columns.values()))
        raise refusal(f'the text "true" or "false" beside the Booleans of {spec.predicate}', spec.origin)


def _may_be_database(path: str) -> bool:
    suffixes = [suffix for format in FORMATS if format.is_database for suffix in format.suffixes]
    return isinstance(path, Url) or format_suffix(Path(path)) in suffixes


def _relocated(path: str | None, folder: Path | None) -> str | None:
    if path is None or isinstance(path, Url):
        return path
    # The last part stays, since the name of a link tells its format.
    whole = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
    return whole if folder is None else os.path.relpath(whole, os.path.realpath(folder))


def _is_native(spec: InputSpec) -> bool:
    return not (spec.search_data or spec.convert or spec.wording)


def _native(spec: InputSpec, path: str | None) -> InputSpec:
    options = {name: getattr(spec, name) for name in OPTIONS}
    options["types"] = None if set(spec.types or ()) <= {"auto"} else spec.types
    if any(isinstance(column, str) for column in spec.columns or ()):
        options["header"] = True
    return InputSpec(spec.predicate, path, origin=spec.origin, **options)


class _Binder:
    def __init__(self, job: Job, workspace: Workspace) -> None:
        self._job, self._program, self._workspace = job, job.as_read, workspace
        self.inputs: list[InputSpec] = []
        self.rows: dict[str, Sequence[Row]] = {}
        self.notes: list[str] = []

    def bind(self, predicate: str) -> None:
        specs = [spec for spec in self._program.inputs if spec.predicate == predicate]
        sources = self._job.data.sources.get(predicate, ())[predicate in self._program.facts :]
        if not sources:
            self.inputs += map(_described, specs)
        elif self._are_all(specs, sources):
            self.inputs += specs
        else:
            self._bind_sources(predicate, specs, sources)

    def _are_all(self, specs: Sequence[InputSpec], sources: Sequence[Source]) -> bool:
        """Whether `.wlog` names all these sources already, and no flag changes how they are read."""
        flags = self._job.table_defaults
        is_remote = all(isinstance(spec.path, Url) for spec in specs)
        is_flagged = flags.missing if is_remote else flags != InputSpec("")
        if is_flagged or not specs or not all(map(_is_native, specs)):
            return False
        return len(self._gathered(specs).sources.get(specs[0].predicate, ())) == len(sources)

    def _gathered(self, specs: Sequence[InputSpec]) -> Dataset:
        program = Program(inputs=tuple(specs), arities=self._program.arities, rules=self._program.rules)
        return gather_tables(program, (), {}, (), InputSpec(""), lambda given, spec: None)

    def _bind_sources(self, predicate: str, written: Sequence[InputSpec], sources: Sequence[Source]) -> None:
        arity = self._program.arities.get(predicate) or self._job.queries.get(predicate, 0)
        rows = Dataset({predicate: sources}).rows(predicate, arity, self._workspace)
        files = [_file_spec(predicate, source) for source in sources]
        # The label of a blank node depends on the path of its file.
        has_labels = any(key[0] == "_" for row in rows for key in row)
        specs = [spec for spec in files if spec]
        for choice in _choices(specs, rows) if len(specs) == len(files) and not has_labels else ():
            with suppress(DataError, UnsupportedError):
                if self._gathered(choice).rows(predicate, arity, self._workspace) == rows:
                    self.inputs += choice
                    if not all(map(_is_native, written)) and _FITTED not in self.notes:
                        self.notes.append(_FITTED)
                    return
        for spec in (*written, *specs, self._job.table_defaults):
            if spec.missing == "null" or "boolean" in (spec.types or ()):
                raise refusal(
                    f"the rows of {predicate}, with missing values or Booleans, as facts", spec.origin
                )
        if rows:
            self.rows[predicate] = rows
            self.notes.append(
                f"The data of {predicate} is written as facts, since no @input reads the same rows."
            )
        else:
            self.inputs.append(InputSpec(predicate))


def _file_spec(predicate: str, source: object) -> InputSpec | None:
    """The nearest that `.wlog` has to how the source is read, if that is a file that will stay or an imported URL."""
    source = getattr(source, "original", source)
    spec: InputSpec = getattr(source, "spec", InputSpec(predicate))
    if isinstance(spec.path, Url):
        return _native(spec, spec.path)
    path = getattr(source, "path", None)
    if path is None or isinstance(path, Url | SpooledPath) or not os.path.exists(path):
        return None
    native = _native(replace(spec, predicate=predicate), _relocated(str(path), None))
    if (format_of(Path(path)) or CSV) is CSV and spec.is_foreign:
        decimal = spec.decimal or ("." if spec.delimiter == ";" else None)
        return replace(native, header=bool(spec.header), decimal=decimal)
    return native


def _choices(specs: Sequence[InputSpec], rows: Sequence[Row]) -> Iterator[list[InputSpec]]:
    """The plainest first."""
    fitting = tuple(map(_type_of, zip(*rows, strict=True)))
    for trim in (None, True, False):
        trimmed = [spec if trim is None else replace(spec, trim=trim) for spec in specs]
        yield trimmed
        if fitting:
            yield [replace(spec, types=fitting) for spec in trimmed]


def _type_of(keys: Sequence[str]) -> str:
    if all(map(is_number, keys)):
        return "number"
    if all(key[0] == "<" for key in keys):
        return "iri"
    if {encode(True), encode(False)}.issuperset(keys):
        return "boolean"
    return "text" if all(isinstance(decode(key), str) for key in keys) else "auto"


def _described(spec: InputSpec) -> InputSpec:
    """For data that comes later, and so cannot be compared now."""
    if not spec.convert:
        return _native(spec, spec.path)
    kinds = list(spec.types or ("auto",) * len(spec.convert))
    for column, convert in enumerate(spec.convert):
        changes = _changes(convert)
        if changes == {"true": encode(True)}:
            kinds[column] = "boolean"
        elif changes:
            raise refusal(
                f"how argument {column + 1} of {spec.predicate} is read, without its data", spec.origin
            )
    return _native(replace(spec, types=tuple(kinds)), spec.path)


def _changes(convert: Callable[[str], str]) -> dict[str, str]:
    changes = {}
    for key in map(cell_key, _CELLS):
        with suppress(ValueError):
            if (new := convert(key)) != key:
                changes[key] = new
    return changes

"""Loads rule files or text, with the reader for each file's language, and checks the program."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from .analysis.strata import negation_cycles
from .diagnostics import Diagnostic, ProgramError, Source, Span, UnsupportedError, nearest_name_hint
from .model import Program
from .parsing.loaded import PlacedStatements
from .parsing.reader import MAX_ERRORS, Reader
from .text import format_suffix, read_text
from .wlog.reader import WlogReader

if TYPE_CHECKING:
    from .dialects.nemo.program import NemoProgram
    from .dialects.vadalog.program import VadalogProgram

MAX_INCLUDE_DEPTH = 50
_NOT_RULES = {
    ".rq": ("a SPARQL query", "`wardlog sparql` answers it"),
    **dict.fromkeys((".csv", ".tsv", ".parquet"), ("data", "give it with --data")),
    **dict.fromkeys((".ttl", ".nt", ".nq", ".trig", ".rdf", ".owl"), ("RDF", "give it with --data")),
}


def load_files(paths: Iterable[Path], parameters: Mapping[str, str] | None = None) -> Program:
    loader = _Loader(parameters or {})
    for path in paths:
        loader.read_file(path, None)
    return loader.finish()


def load_text(text: str, name: str = "<text>", parameters: Mapping[str, str] | None = None) -> Program:
    loader = _Loader(parameters or {})
    loader.read(text.removeprefix("\ufeff"), name)
    return loader.finish()


class _Loader:
    def __init__(self, parameters: Mapping[str, str]) -> None:
        self._statements = PlacedStatements()
        self._statements.parameters = parameters
        self._depth = 0

    def read_file(self, path: Path, mention: Span | None) -> None:
        errors = self._statements.errors
        if other := _NOT_RULES.get(format_suffix(path)):
            errors.append(Diagnostic("not-rules", f"{path} is {other[0]}, not rules", mention, other[1]))
        elif self._depth > MAX_INCLUDE_DEPTH:
            errors.append(Diagnostic("too-large", f"includes nest deeper than {MAX_INCLUDE_DEPTH}", mention))
        else:
            try:
                text = read_text(path, ProgramError, "save the file as UTF-8", mention=mention)
            except ProgramError as error:
                errors += error.diagnostics
                return
            # A rule read twice would invent its values twice.
            if path.resolve() not in self._statements.files:
                self._statements.files.add(path.resolve())
                self.read(text, str(path))

    def read(self, text: str, name: str) -> None:
        source = Source(name, text.replace("\r\n", "\n").replace("\r", "\n"))
        try:
            source.text.encode()
        except UnicodeEncodeError as error:
            place = Span(source, error.start, error.end)
            self._statements.error("bad-encoding", "this is half a surrogate pair, not a character", place)
            return
        self._depth += 1
        reader = self._reader(source)
        reader.read()
        self._statements.prefixes.update(reader.prefixes)
        self._depth -= 1

    def _reader(self, source: Source) -> Reader:
        def include(path: str, mention: Span) -> None:
            self.read_file(Path(source.name).parent / path, mention)

        suffix = format_suffix(Path(source.name))
        if suffix in (".dlp", ".dlgp"):
            from .dialects.dlgp import DlgpReader

            return DlgpReader(source, self._statements)
        if suffix == ".vada":
            from .dialects.vadalog.reader import VadalogReader

            return VadalogReader(source, self._vadalog, include)
        if suffix == ".rls":
            from .dialects.nemo.reader import NemoReader

            return NemoReader(source, self._statements, self._nemo)
        return WlogReader(source, self._statements, include, chasebench=suffix == ".txt")

    @cached_property
    def _vadalog(self) -> VadalogProgram:
        from .dialects.vadalog.program import VadalogProgram

        return VadalogProgram(self._statements)

    @cached_property
    def _nemo(self) -> NemoProgram:
        from .dialects.nemo.program import NemoProgram

        return NemoProgram(self._statements)

    def _unused_parameters(self) -> list[Diagnostic]:
        used = self._statements.used_parameters
        return [
            Diagnostic(
                "unknown-parameter",
                f"no rule file has the parameter {name}",
                None,
                nearest_name_hint(name, used) or "Nemo's and Vadalog's files can have parameters",
            )
            for name in self._statements.parameters
            if name not in used
        ]

    def finish(self) -> Program:
        presumptions = (
            self._nemo.finish(is_last="_vadalog" not in vars(self)) if "_nemo" in vars(self) else ()
        )
        if "_vadalog" in vars(self):
            self._vadalog.finish()
        program = self._statements.program()
        errors = self._statements.errors
        if not errors:  # After a broken statement, a name may only seem unknown.
            known = {*program.arities, *program.labels, *(spec.predicate for spec in program.inputs)}
            known.update(program.overloads)
            errors += [
                Diagnostic("unknown-query", f"nothing is named {name}", span, nearest_name_hint(name, known))
                for name, span in self._statements.outputs.items()
                if name not in known
            ]
            errors += self._unused_parameters()
        for spec in program.inputs:
            if spec.predicate in program.overloads:
                message = f"{spec.predicate} has several arities, so an import for it is not supported"
                errors.append(Diagnostic("unsupported-feature", message, spec.origin, "give it with --data"))
        errors += negation_cycles(program.rules)
        if errors:
            unsupported = all(error.code.startswith("unsupported") for error in errors)
            raise (UnsupportedError if unsupported else ProgramError)(*errors[:MAX_ERRORS])
        return replace(program, presumptions=presumptions) if presumptions else program

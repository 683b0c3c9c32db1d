"""Opens a file or a server, with what the program and the flags say of it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Program, Variable
from wardlog.frontend.passwords import Url
from wardlog.frontend.text import format_suffix
from wardlog.runners.sources.formats import CSV, FORMATS_HINT, Format, format_of, is_delimited
from wardlog.runners.sources.source import Opener, TabularSource, Usage

if TYPE_CHECKING:
    from wardlog.runners.sources.postgres.server import Server


class Opening:
    def __init__(self, program: Program, defaults: InputSpec) -> None:
        self._program, self._defaults = program, defaults
        self._servers: dict[str, Server] = {}

    def format(self, path: Path, spec: InputSpec) -> Format:
        if format := format_of(path, spec.origin):
            return CSV if is_delimited(path, format, spec, self._defaults) else format
        if format_suffix(path) in (".txt", ".tab") or spec.delimiter or self._defaults.delimiter:
            return CSV
        message = f"{path}: data files of this kind are not supported"
        raise unsupported_error("unsupported-format", message, spec.origin, FORMATS_HINT)

    def tables(self, format: Format, path: Path, spec: InputSpec) -> Mapping[str, Opener]:
        """The flags for CSV hold for a sheet too."""
        defaults = self._defaults if "skip" in format.options else InputSpec("")

        def opened(opener: Opener, own: InputSpec) -> TabularSource:
            return opener(own.with_defaults(defaults))

        return {name: partial(opened, opener) for name, opener in format.open_tables(path, spec).items()}

    def server(self, url: Url, spec: InputSpec | None = None) -> Server:
        """One for each URL, so that its tables are read in one snapshot."""
        if url.whole not in self._servers:
            from wardlog.runners.sources.postgres.server import Server

            self._servers[url.whole] = Server(url, spec.origin if spec else None)
        return self._servers[url.whole]

    def usage(self, predicate: str) -> Usage:
        return Usage(self._defaults, self._program.arities.get(predicate), self._names.get(predicate, ()))

    @cached_property
    def _names(self) -> dict[str, set[str]]:
        """For each predicate that rules read, its name and those of its variables: a header may well use them."""
        terms: dict[str, set[object]] = {}
        for rule in self._program.statements:
            for atom in rule.body + rule.negated:
                terms.setdefault(atom.predicate, set()).update(atom.terms)
        return {
            predicate: {
                "".join(filter(str.isalnum, name.lower()))
                for name in (predicate, *(term[1:] for term in used if isinstance(term, Variable)))
                if len(name) > 2
            }
            for predicate, used in terms.items()
        }

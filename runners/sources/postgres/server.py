"""The predicates that a connection URL gives."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.passwords import Url
from wardlog.runners.sources.formats import FORMATS, offered_tables, table_name
from wardlog.runners.sources.source import Opener

from .catalog import relations
from .session import Session
from .source import PostgresSource

_AS_FORMAT = next(format for format in FORMATS if format.name == "DuckDB")._replace(name="PostgreSQL")
"""It takes the same options."""


class Server:
    def __init__(self, url: Url, mention: Span | None) -> None:
        self._url, self._session = url, Session(url, mention)
        with self._session.reading(url, mention):
            found = relations(self._session)
        self._listed = {r.name if r.is_on_search_path else r.full_name: r for r in found}
        self._by_name = {relation.full_name: relation for relation in found} | self._listed

    @property
    def names(self) -> Collection[str]:
        return self._listed.keys()

    def tables(self, chosen: Mapping[str, str]) -> dict[str, Opener]:
        return {
            predicate: partial(PostgresSource, self._session, self._by_name[table])
            for predicate, table in offered_tables(self._listed, chosen, self._by_name).items()
        }

    def table(self, spec: InputSpec) -> PostgresSource:
        shown: Any = self._url  # It stands for the path in messages.
        if spec.path is not None:
            _AS_FORMAT.check_options(shown, spec)
        names = self._by_name if "." in (spec.table or "") else self._listed
        return PostgresSource(self._session, names[table_name(shown, spec, names)], spec)

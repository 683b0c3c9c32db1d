"""What a SPARQL query returns."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING, TypeAlias

from wardlog.formats import GRAPH_FORMATS, RESULT_FORMATS
from wardlog.frontend.diagnostics import Diagnostic, require_choice, usage_error
from wardlog.planning.outcome import Status, Violation
from wardlog.runners.workspace.workspace import Workspace

if TYPE_CHECKING:
    import rdflib
    from rdflib.term import Identifier

    from wardlog.planning.sparql.answer import Answer


Solution: TypeAlias = "tuple[Identifier | None, ...]"


class SparqlResult:
    """Every row is right, whatever the status. An inconsistent run has no answer, and raises if asked for one."""

    def __init__(self, _answer: Answer, _warnings: tuple[Diagnostic, ...]) -> None:
        self._answer = _answer
        self.status: Status = _answer.outcome.status
        self.reason: str | None = _answer.outcome.reason
        self.violations: tuple[Violation, ...] = _answer.outcome.violations
        self.warnings: tuple[Diagnostic, ...] = (*_warnings, *_answer.warnings)
        self.engine: str = _answer.outcome.engine
        self.form: str = _answer.form
        self.variables: tuple[str, ...] = _answer.variables

    def _consistent(self, *forms: str) -> Answer:
        if self.status == "inconsistent":
            raise usage_error("the data and rules are inconsistent, so there is no answer; see `violations`")
        if forms and self.form not in forms:
            wanted = " or ".join(forms).upper()
            raise usage_error(f"this is the result of {self.form.upper()}, not of {wanted}")
        return self._answer

    @cached_property
    def rows(self) -> list[Solution]:
        """With None for an unbound variable or a missing value. The rows of a graph are its triples."""
        from wardlog.formats.w3c import unbound_keys
        from wardlog.runners.sources.rdf.rdflib_terms import term_of_key

        unbound = unbound_keys(self._answer)
        term = cache(lambda key: None if key in unbound else term_of_key(key))
        return [tuple(map(term, row)) for row in self._consistent().table.rows()]

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self._consistent().table)

    @property
    def boolean(self) -> bool | None:
        """The answer to ASK. None if the run is incomplete and found no match."""
        if len(self._consistent("ask").table):
            return True
        return False if self.status == "complete" else None

    @cached_property
    def graph(self) -> rdflib.Graph:
        import rdflib

        graph = rdflib.Graph()
        for prefix, namespace in self._consistent("construct", "describe").prefixes.items():
            graph.bind(prefix, namespace, replace=True)
        graph.addN(
            (s, p, o, graph) for s, p, o in self.rows if s is not None and p is not None and o is not None
        )
        return graph

    def to_rdflib(self) -> rdflib.query.Result:
        """The object that `rdflib.Graph.query` would return. It has no status, so look at this one's first."""
        import rdflib.query

        result = rdflib.query.Result(self.form.upper())
        if self.form == "select":
            result.vars = names = list(map(rdflib.Variable, self.variables))
            pairs = (zip(names, row, strict=True) for row in self.rows)
            result.bindings = [{name: term for name, term in row if term is not None} for row in pairs]
        elif self.form == "ask":
            result.askAnswer = bool(self.boolean)
        else:
            result.graph = self.graph
        return result

    def serialize(self, format: str, *, raw: bool = False) -> str:
        """The text that `wardlog sparql --format` prints."""
        from wardlog.formats.rdf import write_graph
        from wardlog.formats.w3c import write_result

        answer, stream = self._consistent(), io.BytesIO()
        require_choice("the format", format, (*RESULT_FORMATS, *(GRAPH_FORMATS if answer.is_graph else ())))
        with Workspace() as workspace:
            if format in GRAPH_FORMATS:
                write_graph(answer, format, stream, workspace)
            else:
                write_result(answer, format, stream, workspace, raw=raw)
        return stream.getvalue().decode()

    def __repr__(self) -> str:
        return f"<SparqlResult {self.form}, {self.status}, {len(self._answer.table):,} rows>"

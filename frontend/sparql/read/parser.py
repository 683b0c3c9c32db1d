"""Parses and checks a SPARQL query, by recursive descent."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from wardlog.frontend.diagnostics import (
    DataError,
    ProgramError,
    Source,
    Span,
    nearest_name_hint,
    program_error,
    unsupported_error,
)
from wardlog.frontend.model import Variable
from wardlog.frontend.sparql import algebra
from wardlog.frontend.sparql.algebra import Expression, Group, Query, Select, subexpressions
from wardlog.frontend.text import read_text
from wardlog.frontend.values.numbers import TooManyDigits

from .expressions import CALLS
from .patterns import PatternReader, already_bound
from .terms import IRIS
from .tokens import syntax_error

_FORMS: dict[str, algebra.Form] = {
    "SELECT": "select",
    "ASK": "ask",
    "CONSTRUCT": "construct",
    "DESCRIBE": "describe",
}
_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH")
_MAX_ROWS = 10**18


def parse_query(text: str, name: str = "<query>", base: str | None = None) -> Query:
    source = Source(name, text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))
    with within_limits(Span(source, 0, 1)):
        return _QueryReader(source, base).query()


def load_query(path: Path, base: str | None = None) -> Query:
    """Relative IRIs resolve against the file, as they do in a data file."""
    text = read_text(path, ProgramError, "save the file as UTF-8")
    return parse_query(text, str(path), base or path.resolve().as_uri())


@contextmanager
def within_limits(span: Span) -> Iterator[None]:
    try:
        yield
    except TooManyDigits as error:
        raise DataError(error.diagnostic(span)) from None
    except RecursionError:
        hint = "flatten the groups or brackets, or split a long expression with BIND"
        raise program_error("too-large", "this query nests too deeply", span, hint) from None


class _Column(NamedTuple):
    variable: Variable
    expression: Expression | None
    span: Span


class _QueryReader(PatternReader):
    def query(self) -> Query:
        self._prologue()
        if self.at(*_UPDATES):
            message = "SPARQL Update is unsupported: Wardlog only reads data"
            advice = "CONSTRUCT writes a new graph"
            raise unsupported_error("unsupported-update", message, self.next.span, advice)
        if not self.at(*_FORMS):
            hint = nearest_name_hint(self.next.text, _FORMS)
            raise self.unexpected("SELECT, ASK, CONSTRUCT or DESCRIBE", hint)
        span, form = self.next.span, _FORMS[self.advance().kind]
        self.aggregates = {}
        distinct, columns = self._columns() if form == "select" else (False, None)
        template = self.template() if form == "construct" and self.at("{") else None
        described = self._described() if form == "describe" else []
        graphs = self._graphs()
        if form == "construct" and template is None:
            self.expect("WHERE", "{ or WHERE")
            template = self.template()
            pattern = Group((algebra.Triples(template, span),) if template else (), (), span)
        elif form == "describe" and not self.at("WHERE", "{"):
            pattern = Group((), (), span)
        else:
            pattern = self._where()
        select = self._select(pattern, distinct, columns, span, is_star=form == "select" and not columns)
        self.expect("end", "the end of the query")
        triples: tuple[algebra.Triple, ...] = tuple(template or ())
        targets = tuple(described or select.variables) if form == "describe" else ()
        return Query(form, select, graphs, self.base, self.prefixes, triples, targets)

    def subquery(self) -> Select:
        span = self.advance().span
        self.aggregates = {}
        distinct, columns = self._columns()
        return self._select(self._where(), distinct, columns, span, is_star=not columns)

    def _prologue(self) -> None:
        while token := self.take("BASE", "PREFIX"):
            if token.kind == "BASE":
                self.base = self.full_iri()
                continue
            name = self.expect("name", "a prefix, such as ex:")
            prefix, _, local = name.text.partition(":")
            if local:
                raise syntax_error("a prefix ends at its colon", name.span)
            self.prefixes[prefix] = self.full_iri()

    def _columns(self) -> tuple[bool, list[_Column] | None]:
        distinct = bool(self.take("DISTINCT", "REDUCED"))
        if self.take("*"):
            return distinct, None
        columns = []
        while self.at("variable", "("):
            span = self.next.span
            columns.append(
                _Column(*self.assignment()) if self.at("(") else _Column(self.variable(), None, span)
            )
        hint = "an expression is written (expression AS ?name)"
        if not columns:
            raise self.unexpected("* or a variable", hint)
        if not self.at("{", "WHERE", "FROM"):
            raise self.unexpected("a variable or WHERE", "leave out the commas" if self.at(",") else hint)
        return distinct, columns

    def _described(self) -> list[algebra.Node]:
        nodes = [] if self.take("*") else [self.variable_or_iri()]
        while nodes and self.at("variable", *IRIS):
            nodes.append(self.variable_or_iri())
        return nodes

    def _graphs(self) -> tuple[algebra.GraphClause, ...]:
        clauses = []
        while self.take("FROM"):
            named, span = bool(self.take("NAMED")), self.next.span
            clauses.append(algebra.GraphClause(self.iri(), named, span))
        return tuple(clauses)

    def _where(self) -> Group:
        self.take("WHERE")
        return self.group()

    def _select(
        self, pattern: Group, distinct: bool, columns: list[_Column] | None, span: Span, *, is_star: bool
    ) -> Select:
        assert self.aggregates is not None
        select = Select(pattern, span, aggregates=self.aggregates, distinct=distinct)
        self._modifiers(select)
        grouped = bool(select.keys or select.aggregates)
        if grouped and is_star:
            raise program_error(
                "not-grouped", "SELECT * cannot be used with groups", span, "name the variables"
            )
        available = dict.fromkeys(select.keys if grouped else algebra.in_scope(pattern))
        available |= dict.fromkeys(select.values.variables if select.values else ())
        for variable, expression, place in columns or ():
            for used in subexpressions(variable if expression is None else expression) if grouped else ():
                if isinstance(used, Variable) and used not in available and used not in select.aggregates:
                    hint = f"add it to GROUP BY, or use SAMPLE({used})"
                    raise program_error(
                        "not-grouped", f"{used} is neither grouped nor aggregated", place, hint
                    )
            if expression is not None:
                if variable in available:
                    raise already_bound(variable, place)
                select.bindings[variable], available[variable] = expression, None
        chosen = [column.variable for column in columns] if columns else filter(algebra.is_named, available)
        select.variables = tuple(dict.fromkeys(chosen))
        for expression in (*select.having, *(key for key, _ in select.order)) if grouped else ():
            for used in subexpressions(expression):
                if isinstance(used, Variable) and used not in available:
                    select.aggregates.setdefault(used, algebra.Aggregate("SAMPLE", used))
        return select

    def _modifiers(self, select: Select) -> None:
        if self.take("GROUP"):
            self.expect("BY")
            self.aggregates = None
            while not select.keys or self.at("variable", "(", *CALLS):
                self._group_key(select)
            self.aggregates = select.aggregates
        if self.take("HAVING"):
            while not select.having or self.at("(", *CALLS):
                select.having.append(self.constraint())
        if self.take("ORDER"):
            self.expect("BY")
            while not select.order or self.at("ASC", "DESC", "variable", "(", *CALLS):
                if token := self.take("ASC", "DESC"):
                    select.order.append((self.bracketed(), token.kind == "DESC"))
                else:
                    key = self.variable() if self.at("variable") else self.constraint()
                    select.order.append((key, False))
        counts: dict[str, int] = {}
        while token := self.take(*{"LIMIT", "OFFSET"}.difference(counts)):
            if not (self.at("integer") and self.next.text.isdigit()):
                raise self.unexpected("a whole number")
            counts[token.kind] = min(_MAX_ROWS, int(self.advance().text.lstrip("0")[:20] or 0))
        select.offset, select.limit = counts.get("OFFSET", 0), counts.get("LIMIT")
        select.values = self.values() if self.at("VALUES") else None

    def _group_key(self, select: Select) -> None:
        name = None
        if self.take("("):
            key = self.expression()
            if self.take("AS"):
                span, name = self.next.span, self.variable()
                if select.keys.get(name, key) != key:
                    raise already_bound(name, span)
            self.expect(")")
        else:
            key = self.variable() if self.at("variable") else self.constraint()
        select.keys[name or (key if isinstance(key, Variable) else self.fresh("key"))] = key

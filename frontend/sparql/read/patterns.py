"""The grammar of group graph patterns."""

from __future__ import annotations

from abc import abstractmethod

from wardlog.frontend.diagnostics import Span, nearest_name_hint, program_error, unsupported_error
from wardlog.frontend.model import Constant, Variable
from wardlog.frontend.sparql import algebra
from wardlog.frontend.sparql.algebra import Expression, Group, Part, Triples, Values

from .expressions import ExpressionReader
from .tokens import syntax_error
from .triples import SUBJECTS, TripleReader

_KEYWORDS = ("OPTIONAL", "MINUS", "GRAPH", "FILTER", "BIND", "VALUES", "UNION")


class PatternReader(ExpressionReader, TripleReader):
    @abstractmethod
    def subquery(self) -> algebra.Select: ...

    def group(self) -> Group:
        span = self.expect("{").span
        outer, self.aggregates = self.aggregates, None
        parts: list[Part] = []
        filters: list[Expression] = []
        if self.at("SELECT"):
            parts.append(self.subquery())
            self.expect("}")
        else:
            while not self.take("}"):
                self._next_part(parts, filters)
        self.aggregates = outer
        return Group(tuple(parts), tuple(filters), span)

    def _next_part(self, parts: list[Part], filters: list[Expression]) -> None:
        span = self.next.span
        if self.at(*SUBJECTS):
            block = parts.pop() if parts and isinstance(parts[-1], Triples) else Triples([], span)
            assert isinstance(block, Triples)
            self.triples_into(block.triples)
            parts.append(block)
            if self.at(*SUBJECTS):
                raise self.unexpected(". or }", "a full stop parts two triples")
        elif self.take("FILTER"):
            filters.append(self.constraint())
        elif self.take("BIND"):
            self._bind(parts, span)
        else:
            parts.append(self._keyword_part(span))
        self.take(".")

    def _keyword_part(self, span: Span) -> Part:
        if self.at("{"):
            branches = self.separated("UNION", self.group)
            return algebra.Union(branches, span) if len(branches) > 1 else branches[0]
        if self.take("OPTIONAL"):
            return algebra.Optional(self.group(), span)
        if self.take("MINUS"):
            return algebra.Minus(self.group(), span)
        if self.take("GRAPH"):
            return algebra.InGraph(self.variable_or_iri(), self.group(), span)
        if self.at("VALUES"):
            return self.values()
        if self.at("SERVICE"):
            message = "SERVICE is unsupported: Wardlog never calls another endpoint"
            hint = "download the data, and give it with --data or --graph"
            raise unsupported_error("unsupported-service", message, span, hint)
        raise self.unexpected("a pattern or }", nearest_name_hint(self.next.text, _KEYWORDS))

    def assignment(self) -> tuple[Variable, Expression, Span]:
        self.expect("(")
        expression = self.expression()
        self.expect("AS")
        span, variable = self.next.span, self.variable()
        self.expect(")")
        return variable, expression, span

    def _bind(self, parts: list[Part], span: Span) -> None:
        variable, expression, place = self.assignment()
        if any(variable in algebra.in_scope(part) for part in parts):
            raise already_bound(variable, place)
        if parts and isinstance(last := parts[-1], algebra.Bind):
            last.bindings[variable] = expression
        else:
            parts.append(algebra.Bind({variable: expression}, span))

    def values(self) -> Values:
        span = self.expect("VALUES").span
        bracketed = self.take("(")
        variables = [] if bracketed else [self.variable()]
        while bracketed and not self.take(")"):
            place, variable = self.next.span, self.variable()
            if variable in variables:
                raise syntax_error(f"VALUES names {variable} twice", place)
            variables.append(variable)
        self.expect("{")
        rows = []
        while not self.take("}"):
            rows.append(self._row(len(variables)) if bracketed else (self._cell(),))
        return Values(tuple(variables), tuple(rows), span)

    def _row(self, width: int) -> tuple[Constant, ...]:
        span, cells = self.expect("(", "( or }").span, []
        while not self.take(")"):
            cells.append(self._cell())
        if len(cells) != width:
            message = f"this row has {len(cells)} value{'s' * (len(cells) != 1)}, but VALUES names {width}"
            raise syntax_error(message, span, "UNDEF stands for a missing value")
        return tuple(cells)

    def _cell(self) -> Constant:
        return algebra.UNBOUND if self.take("UNDEF") else self.constant("an IRI, a literal or UNDEF")


def already_bound(variable: Variable, span: Span) -> Exception:
    return program_error(
        "already-bound", f"{variable} is already in use here", span, "AS needs a new variable"
    )

"""The grammar of expressions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from wardlog.frontend.diagnostics import Span, nearest_name_hint, program_error
from wardlog.frontend.model import Variable
from wardlog.frontend.sparql.algebra import Aggregate, Call, Exists, Expression, Group

from .terms import IRIS, NUMBERS, TermReader
from .tokens import syntax_error

_ANY = 1 << 30
_UNARY = """STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR MONTH
DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC"""
_BY_ARITY = {
    (0, 0): "RAND NOW UUID STRUUID",
    (0, 1): "BNODE",
    (0, _ANY): "CONCAT COALESCE",
    (1, 1): _UNARY,
    (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM ADJUST",
    (2, 3): "SUBSTR REGEX",
    (3, 3): "IF",
    (3, 4): "REPLACE",
}
_ARITIES = {name: counts for counts, names in _BY_ARITY.items() for name in names.split()}
_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
CALLS = (*IRIS, *_ARITIES, *_AGGREGATES, "EXISTS", "NOT")
"""The tokens that can start a call."""


class ExpressionReader(TermReader, ABC):
    aggregates: dict[Variable, Aggregate] | None = None
    """Collects those of the current SELECT. None where the grammar allows none."""

    @abstractmethod
    def group(self) -> Group: ...

    def expression(self) -> Expression:
        return self._connected("||", lambda: self._connected("&&", self._comparison))

    def bracketed(self) -> Expression:
        self.expect("(")
        expression = self.expression()
        self.expect(")")
        return expression

    def constraint(self) -> Expression:
        if self.at("("):
            return self.bracketed()
        start = self.next.span
        if not self.at(*CALLS):
            raise self.unexpected("an expression in brackets, or a call")
        expression = self._primary()
        if start.text.upper() not in _AGGREGATES and not isinstance(expression, Call | Exists):
            raise self.unexpected("(")
        return expression

    def _connected(self, operator: str, operand: Callable[[], Expression]) -> Expression:
        span, operands = self.next.span, self.separated(operator, operand)
        return Call(operator, operands, span) if len(operands) > 1 else operands[0]

    def _comparison(self) -> Expression:
        left = self._sum()
        if token := self.take("=", "!=", "<", ">", "<=", ">="):
            return Call(token.kind, (left, self._sum()), token.span)
        if not self.at("IN", "NOT"):
            return left
        negated, span = self.take("NOT"), self.expect("IN").span
        member = Call("IN", (left, *self._arguments()), span)
        return Call("!", (member,), span) if negated else member

    def _sum(self) -> Expression:
        total = self._product()
        while True:
            if token := self.take("+", "-"):
                total = Call(token.kind, (total, self._product()), token.span)
            elif self.at(*NUMBERS) and self.next.text[0] in "+-":  # In `?x -1` the sign is the number's.
                span = self.next.span
                total = Call("+", (total, self._product()), span)
            else:
                return total

    def _product(self) -> Expression:
        product = self._unary()
        while token := self.take("*", "/"):
            product = Call(token.kind, (product, self._unary()), token.span)
        return product

    def _unary(self) -> Expression:
        if token := self.take("!", "+", "-"):
            name = {"!": "!", "+": "PLUS", "-": "NEGATE"}[token.kind]
            return Call(name, (self._primary(),), token.span)
        return self._primary()

    def _primary(self) -> Expression:
        span = self.next.span
        if self.at("("):
            return self.bracketed()
        if self.at("variable"):
            return self.variable()
        if self.at("EXISTS", "NOT"):
            negated = self.take("NOT")
            self.expect("EXISTS")
            exists = Exists(self.group())
            return Call("!", (exists,), span) if negated else exists
        if self.at(*_AGGREGATES):
            return self._aggregate()
        if self.next.kind in _ARITIES:
            return self._built_in(self.advance().kind, span)
        if self.next.text[:1].isalpha() and not self.at("name", "TRUE", "FALSE"):
            hint = nearest_name_hint(self.next.text, [*_ARITIES, *_AGGREGATES])
            raise self.unexpected("an expression", hint)
        is_iri, constant = self.at(*IRIS), self.constant("an expression")
        if not (is_iri and self.at("(")):
            return constant
        # DISTINCT makes it a custom aggregate, which the translation refuses as it does any unknown function.
        name = f"{constant} with DISTINCT" if self.at_pair("(", "DISTINCT") else constant
        return Call(name, self._arguments(may_be_distinct=True), span)

    def _arguments(self, *, may_be_distinct: bool = False) -> tuple[Expression, ...]:
        self.expect("(")
        if self.take(")"):
            return ()
        if may_be_distinct:
            self.take("DISTINCT")
        arguments = self.separated(",", self.expression)
        self.expect(")", ", or )")
        return arguments

    def _built_in(self, name: str, span: Span) -> Call:
        if name == "BOUND":
            self.expect("(")
            variable = self.variable()
            self.expect(")")
            return Call(name, (variable,), span)
        arguments = self._arguments()
        least, most = _ARITIES[name]
        if not least <= len(arguments) <= most:
            wanted = f"{least} or {most}" if least < most else least
            message = f"{name} takes {wanted} argument{'s' * (wanted != 1)}, not {len(arguments)}"
            raise syntax_error(message, span)
        return Call(name, arguments, span)

    def _aggregate(self) -> Variable:
        token, collected = self.advance(), self.aggregates
        if collected is None:
            hint = "an aggregate stands in SELECT, HAVING or ORDER BY, and not inside another"
            raise program_error("misplaced-aggregate", f"{token.kind} cannot stand here", token.span, hint)
        self.aggregates = None
        self.expect("(")
        distinct = bool(self.take("DISTINCT"))
        argument = None if token.kind == "COUNT" and self.take("*") else self.expression()
        separator = " "
        if token.kind == "GROUP_CONCAT" and self.take(";"):
            self.expect("SEPARATOR")
            self.expect("=")
            separator = self.string()
        self.expect(")")
        self.aggregates = collected
        aggregate = Aggregate(token.kind, argument, distinct, separator)
        known = (variable for variable, other in collected.items() if other == aggregate)
        variable = next(known, None) or self.fresh(token.kind.lower())
        collected[variable] = aggregate
        return variable

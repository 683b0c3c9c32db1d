"""The rules for one aggregate. A product and a median are built from the aggregates that `.wlog` has."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Atom, Constant, Term, Variable
from wardlog.frontend.parsing.formulas import Expression

from .expressions import Aggregation
from .functions import ZERO, apply
from .writer import WHOLE, Part, Test, Writer, equation

_VALUE, _OTHER, _TIMES, _SO_FAR, _SUM, _RESULT = (
    Variable(f"?{name}#") for name in ("Value", "Other", "Times", "SoFar", "Sum", "Result")
)
_TWO = Constant("2")


class AggregateRules:
    def __init__(self, writer: Writer, stem: str, groups: Sequence[Variable], span: Span) -> None:
        self._writer, self._stem, self._span = writer, stem, span
        self._groups = tuple(groups) or (WHOLE,)

    def in_helper(self, aggregation: Aggregation, body: Sequence[Part]) -> Atom:
        """Returns the atom that gives each group its result."""
        name, value, body = self._over_contributors(aggregation, body)
        if name in ("prod", "median"):
            counted = self._helper("values")
            matches = [*body, equation(_VALUE, value[0])]
            self._writer.add_aggregate(
                self._row(counted, _VALUE), len(self._groups) + 1, apply("count"), matches, self._span
            )
            # A sum stops at what is no number, where the arithmetic below would just drop the group.
            checked = self._row(self._aggregated("sum", [_VALUE], [self._row(counted, _VALUE, _TIMES)]), _SUM)
            result = self._product(counted, checked) if name == "prod" else self._median(counted, checked)
        else:
            result = self._aggregated(name, value, body)
        return self._row(result, aggregation.result)

    def in_head(self, aggregation: Aggregation, body: Sequence[Part], head: Atom, place: int) -> None:
        name, value, body = self._over_contributors(aggregation, body)
        self._writer.add_aggregate(head, place, apply(name, *value), body, self._span)

    def _over_contributors(
        self, aggregation: Aggregation, body: Sequence[Part]
    ) -> tuple[str, Sequence[Expression], Sequence[Part]]:
        """A contributor counts once: with its greatest value in a sum, and its least in a product."""
        name, value, contributors, _, _ = aggregation
        body = [*body, equation(WHOLE, ZERO)] if WHOLE in self._groups else body
        if value is None or not contributors:
            return name, contributors if value is None else [value], body
        own = [term for term in dict.fromkeys(contributors) if term not in self._groups]
        share = Variable("?Share#")
        best = self._aggregated("max" if name == "sum" else "min", [value], body, *own)
        return name, [share], [self._row(best, *own, share)]

    def _helper(self, purpose: str) -> str:
        return self._writer.helper(self._stem, purpose)

    def _row(self, predicate: str, *terms: Term) -> Atom:
        return Atom(predicate, (*self._groups, *terms))

    def _aggregated(self, name: str, taken: Sequence[Expression], body: Sequence[Part], *apart: Term) -> str:
        """A new predicate with the groups, the terms that keep rows `apart` in them, and the aggregate."""
        head = self._row(self._helper(name), *apart)
        self._writer.add_aggregate(head, len(head.terms), apply(name, *taken), body, self._span)
        return head.predicate

    def _derive(self, predicate: str, terms: Sequence[Term], value: Expression, body: Sequence[Part]) -> None:
        head = self._row(predicate, *terms, _RESULT)
        self._writer.add([head], [*body, equation(_RESULT, value)], self._span)

    def _product(self, counted: str, checked: Atom) -> str:
        """Goes through the distinct values of a group from the least, each as often as it occurs."""
        row, power = self._row(counted, _VALUE, _TIMES), apply("vadalog_whole_power", _VALUE, _TIMES)
        first, last = (self._row(self._aggregated(name, [_VALUE], [row]), _VALUE) for name in ("min", "max"))
        less: list[Part] = [row, self._row(counted, _OTHER, _SO_FAR), Test("<", (_OTHER, _VALUE))]
        previous = self._row(self._aggregated("max", [_OTHER], less, _VALUE), _VALUE, _OTHER)
        partial, product = self._helper("partial"), self._helper("prod")
        self._derive(partial, [_VALUE], power, [first, row])
        step = [self._row(partial, _OTHER, _SO_FAR), previous, row]
        self._derive(partial, [_VALUE], apply("*", _SO_FAR, power), step)
        self._derive(product, [], _SO_FAR, [checked, last, self._row(partial, _VALUE, _SO_FAR)])
        return product

    def _median(self, counted: str, checked: Atom) -> str:
        """The mean of the first value that reaches half of the matches, and the first that passes it."""
        others = self._row(counted, _OTHER, _TIMES)
        at_most: list[Part] = [self._row(counted, _VALUE, _SO_FAR), others, Test("<=", (_OTHER, _VALUE))]
        reached = self._row(self._aggregated("sum", [_TIMES], at_most, _VALUE), _VALUE, _SO_FAR)
        total = self._row(self._aggregated("sum", [_TIMES], [others]), _TIMES)
        low, high = (
            self._aggregated(
                "min", [_VALUE], [reached, total, Test(test, (apply("*", _SO_FAR, _TWO), _TIMES))]
            )
            for test in (">=", ">")
        )
        median, mean = self._helper("median"), apply("/", apply("+", _VALUE, _OTHER), _TWO)
        self._derive(median, [], mean, [checked, self._row(low, _VALUE), self._row(high, _OTHER)])
        return median

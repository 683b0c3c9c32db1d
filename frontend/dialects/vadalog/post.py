"""`@post`. Its rules give the answers of an output, while other rules still read all the predicate's rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

from wardlog.frontend.diagnostics import Span, warning
from wardlog.frontend.model import Atom, Constant, Term, Variable

from .functions import ONE, ZERO, apply
from .syntax import TRUE, Rejected, refusal
from .writer import WHOLE, Part, Test, Writer, equation

_POSITIONS = r"[0-9]{1,4}(?:,[0-9]{1,4})*"
_DIRECTIVE = re.compile(
    rf"unique|certain|orderby\(-?[0-9]{{1,4}}(?:,-?[0-9]{{1,4}})*\)|limit\([0-9]{{1,9}}\)"
    rf"|m?m(?:in|ax)\({_POSITIONS}\)|argm(?:in|ax)\([0-9]{{1,4}},<(?:{_POSITIONS})?>\)"
)


class PostProcessing:
    def __init__(self, writer: Writer, predicate: str, row: tuple[Variable, ...]) -> None:
        self._writer, self._predicate, self._row = writer, predicate, row
        self._rows = Atom(predicate, row)
        """What the directives so far have left."""
        self._order: list[int] = []
        """Positions from 1, negative if they descend."""

    def apply(self, directives: Sequence[tuple[str, Span]], may_hold_nulls: bool) -> None:
        statements, is_certain, ordered_at = self._writer.statements, False, None
        for written, span in directives:
            if not _DIRECTIVE.fullmatch(text := "".join(written.split()).lower()):
                raise refusal(f"@post directive {written[:40]}", span)
            name, numbers = text.partition("(")[0], list(map(int, re.findall(r"-?[0-9]+", text)))
            if name != "limit" and not all(1 <= abs(number) <= len(self._row) for number in numbers):
                message = f"the positions of {self._predicate} go from 1 to {len(self._row)}"
                raise Rejected("bad-option", message, span)
            if name in ("unique", "certain"):  # Answers are always both.
                is_certain |= name == "certain"
            elif name == "orderby":
                self._reorder(numbers)
                ordered_at = span
            elif self._predicate not in statements.outputs:
                raise Rejected(
                    "bad-option", f"{name} applies to an @output, and {self._predicate} is none", span
                )
            elif is_certain and may_hold_nulls:
                raise refusal(f"@post directive {name} after certain, on rows with invented values,", span)
            elif name == "limit":
                self._limit(numbers[0], span)
            elif name.startswith("arg"):
                self._keep_best(name[-3:], numbers[0], numbers[1:], span)
            else:
                groups = [position for position in self._positions() if position not in numbers]
                for number in dict.fromkeys(numbers):
                    self._keep_best(name[-3:], number, groups, span)
        if ordered_at and self._order != self._positions()[: len(self._order)]:
            message = f"the rows of {self._predicate} are printed in ascending order, not in this one"
            statements.warnings.append(warning("order-not-kept", message, ordered_at))
        if self._rows.predicate != self._predicate:
            statements.add_labelled_query(self._predicate, self._row, [self._rows], directives[-1][1])

    def _positions(self) -> list[int]:
        return list(range(1, len(self._row) + 1))

    def _reorder(self, first: Sequence[int]) -> None:
        keys: dict[int, int] = {}
        for position in (*first, *self._order):
            keys.setdefault(abs(position), position)
        self._order = list(keys.values())

    def _helper(self, purpose: str, *terms: Term) -> Atom:
        return Atom(self._writer.helper(self._predicate, purpose), terms)

    def _keep(self, tests: Sequence[Part], span: Span) -> None:
        kept = self._helper("kept", *self._row)
        self._writer.add([kept], [self._rows, *tests], span)
        self._rows = kept

    def _keep_best(self, name: str, position: int, groups: Sequence[int], span: Span) -> None:
        if position in groups:
            return
        value = self._row[position - 1]
        best = self._helper(name, *([self._row[group - 1] for group in groups] or [WHOLE]))
        whole = [] if groups else [equation(WHOLE, ZERO)]
        self._writer.add_aggregate(best, len(best.terms), apply(name, value), [self._rows, *whole], span)
        self._keep([best._replace(terms=(*best.terms, value))], span)

    def _limit(self, count: int, span: Span) -> None:
        """Keeps each row that fewer than `count` others come before."""
        if not self._row:
            raise refusal("limit on a predicate without arguments", span)
        order = [*self._order, *(p for p in self._positions() if p not in map(abs, self._order))]
        if len(order) > len(self._order):
            message = (
                "where no orderby before it tells rows apart, this limit keeps the least; Vadalog keeps any"
            )
            self._writer.statements.warnings.append(warning("open-meaning", message, span))
        most = Constant(str(count))
        self._keep_leading_values(order[0], most, span)
        other = tuple([Variable(f"?Other#{position}") for position in self._positions()])
        both: list[Part] = [self._rows, self._rows._replace(terms=other)]
        ahead = self._helper("ahead", *self._row, *other)
        for position in order:
            pair = (other[abs(position) - 1], self._row[abs(position) - 1])[:: 1 if position > 0 else -1]
            test = (
                Test("<", pair)
                if position == order[0]
                else equation(apply("vadalog_sorts_before", *pair), TRUE)
            )
            self._writer.add([ahead], [*both, test], span)
            both.append(equation(*pair))
        self._writer.add([ahead], both, span)
        rank, place = self._helper("rank", *self._row), Variable("?Rank#")
        self._writer.add_aggregate(rank, len(self._row), apply("count"), [ahead], span)
        self._keep([rank._replace(terms=(*self._row, place)), Test("<=", (place, most))], span)

    def _keep_leading_values(self, position: int, most: Constant, span: Span) -> None:
        """Ranking compares all pairs of rows, so first go the rows without one of the `most` leading values."""
        value, step, last = self._row[abs(position) - 1], Variable("?Step#"), Variable("?Last#")
        best, following = apply("min" if position > 0 else "max", value), Variable("?Next#")
        nth = self._helper("leading", following)
        self._writer.add_aggregate(nth, 1, best, [self._rows, equation(following, ONE)], span)
        body: list[Part] = [nth._replace(terms=(step, last)), self._rows, Test("<", (step, most))]
        body += [
            Test(">" if position > 0 else "<", (value, last)),
            equation(following, apply("+", step, ONE)),
        ]
        self._writer.add_aggregate(nth, 1, best, body, span)
        self._keep([nth._replace(terms=(step, value))], span)

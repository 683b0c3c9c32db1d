"""Puts a clash into words, with a row that shows it and the remedy."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from wardlog.frontend.diagnostics import Diagnostic, Span, warning
from wardlog.frontend.values.keys import source_text
from wardlog.runners.sources.casting.source import UNREAD, CastSource
from wardlog.runners.sources.cells import EMPTY
from wardlog.runners.tables.table import Row
from wardlog.runners.workspace.workspace import Workspace

from .clashes import Clash
from .columns import Column, Example, Sighting, example_of
from .shapes import MOMENTS, TEXTS, TRUTHS, Shape

_NOUNS = {Shape.NUMBER: "the number", Shape.BOOLEAN: "the Boolean", Shape.TERM: "the value"}
_WITH_EMPTY = {
    "join": "joins it with every other empty cell",
    "equate": "takes it for a value that must be equal",
    "order": "orders it before all text, and against no number",
    "count": "counts it as a value",
}
_MAX_SPELLING = 60
_MAX_LOOKUPS = 200


def _spelled(key: str) -> str:
    text = key if key == UNREAD else source_text(key)
    if match := re.fullmatch(r'"(true|false)"\^\^<.*#boolean>', text):
        return match[1]
    return text if len(text) <= _MAX_SPELLING else text[: _MAX_SPELLING - 3] + "..."


def row_place(
    source: CastSource, arity: int, column: int | None, example: Example
) -> tuple[str, Span | None]:
    words, span = source.place(arity, column, example.line)
    return words + (f", in the row {_row_text(example.row)}" if example.line is None else ""), span


def _row_text(row: Row) -> str:
    return f"({', '.join(map(_spelled, row[:8]))}{', ...' * (len(row) > 8)})"


class Wording:
    """Says each thing once for each column."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._examples: dict[Sighting, Example | None] = {}
        self._told: set[tuple[str, Column | None]] = set()

    def _example(self, seen: Sighting) -> Example | None:
        if seen not in self._examples:
            if len(self._examples) == _MAX_LOOKUPS:
                return None
            self._examples[seen] = example_of(seen, self._workspace)
        return self._examples[seen]

    def _real(self, held: Iterable[Sighting]) -> Iterator[Sighting]:
        """In an order that does not depend on that of a set."""

        def order(seen: Sighting) -> tuple[object, ...]:
            column = (seen.column.source.origin, seen.column.number) if seen.column else ()
            return not column, column, seen.key or "", seen.selection, sorted(seen.excluded)

        return (seen for seen in sorted(held, key=order) if seen.column is None or self._example(seen))

    def warnings(self, clash: Clash) -> Iterator[Diagnostic]:
        code = "missing-value" if clash.left[0].shape == Shape.EMPTY else "mixed-types"
        sides = [(clash.left, clash.right), *([(clash.right, clash.left)] if clash.right else [])]
        for blamed, others in sorted(sides, key=lambda side: side[0][0].shape):
            fresh = [
                s for s in blamed if s.column and (code, s.column) not in self._told and not _is_meant(s)
            ]
            for seen in self._real(fresh):
                other = next(self._real(o for o in others or () if _may_clash(seen, o)), None)
                if (code, seen.column) in self._told or (others and other is None):
                    continue
                self._told.update([(code, seen.column), *([(code, other.column)] if other else [])])
                yield self._warning(code, clash, seen, other)
            if any((code, seen.column) in self._told for seen in blamed if seen.column):
                return

    def _key(self, seen: Sighting) -> str | None:
        example = self._example(seen) if seen.column else None
        return example.row[seen.column.number] if example and seen.column else seen.key

    def _value(self, seen: Sighting) -> str:
        key = self._key(seen)
        return "a computed number" if key is None else f"{_NOUNS.get(seen.shape, 'the text')} {_spelled(key)}"

    def _warning(self, code: str, clash: Clash, seen: Sighting, other: Sighting | None) -> Diagnostic:
        example, use = self._example(seen), clash.use
        assert seen.column is not None and example is not None
        words, span = row_place(*seen.column[:3], example)
        rule, spec = f"the rule at {use.place}", seen.column.source.spec
        if code == "missing-value":
            deed = _WITH_EMPTY.get(use.way) or f"has no value of `{use.operator}` for it"
            message = f"{words}: a missing value is read as the empty text, and {rule} {deed}"
            option = spec.saying("missing=null", "--missing null")
            hint = f"for SQL's NULL say {option}; missing=skip drops the row, and missing=empty ends this warning"
            return warning(code, message, span or use.place, hint)
        if other is None:
            deed = f"is no {use.way}, so {rule} has no value of `{use.operator}` for it"
        else:
            partner = self._value(other)
            if other.column and other.column != seen.column:
                partner += (
                    f" of {other.column.source.place(other.column.arity, other.column.number, None)[0]}"
                )
            verb = "is never equal to"
            if use.way == "order":
                verb = "is neither less nor more than"
                if {seen.shape, other.shape} <= TEXTS:
                    verb = "is ordered as text, letter by letter, against"
            deed = f"{verb} {partner}, in {rule}"
        hint = _remedy(seen, other, self._key(seen) or "", use.way)
        return warning(code, f"{words}: {self._value(seen)} {deed}", span or use.place, hint)


def _is_meant(seen: Sighting) -> bool:
    """Whether `@input` says that the column is as it is."""
    assert seen.column is not None
    source = seen.column.source
    if seen.shape == Shape.EMPTY:
        return source.spec.missing is not None
    return source.spec.types is not None and set(source.spec.types) == {"auto"}


def _may_clash(seen: Sighting, other: Sighting) -> bool:
    """A test for the empty text is meant, and a column of words may have `true` beside `True`."""
    if other.column is None:
        return other.key != EMPTY
    if seen.shape == other.shape and other.column.source.declared_type(other.column.number) == "text":
        return seen.shape not in (Shape.NUMERAL, Shape.AMOUNT) and not _is_meant(other)
    return not _is_meant(other) and (other.column != seen.column or not {seen.shape, other.shape} <= TRUTHS)


def _remedy(seen: Sighting, other: Sighting | None, key: str, way: str) -> str:
    assert seen.column is not None
    source, arity, column, _ = seen.column
    shapes = {seen.shape, *([other.shape] if other else [])}

    def typed(kind: str) -> str:
        types = [kind if index == column else source.declared_type(index) for index in range(arity)]
        return source.spec.saying(f"types=[{', '.join(types)}]")

    both = (
        ", and the same type for the other column"
        if other and other.column not in (None, seen.column)
        else ""
    )
    if way == "date" or seen.shape in MOMENTS:
        is_date = way == "date" or not shapes.isdisjoint((Shape.DATE, Shape.LOCAL_DATE, Shape.SLASHED_DATE))
        kind, rival = ("date", "timestamp") if is_date else ("timestamp", "date")
        spelling = 'in a rule, write 2024-01-31 for a date and "2024-01-31 08:30:00" for a timestamp'
        return f"say {typed(kind)} (or {rival}){both}; {spelling}"
    if not shapes.isdisjoint(TRUTHS):
        return f"say {typed('boolean')}{both}; then true and false in a rule are its values"
    if Shape.TERM in shapes:
        return f"for IRIs say {typed('iri')}; compare a date with text, such as 2024-01-31"
    text = source_text(key).strip('"')
    if match := re.fullmatch(r"([^\w\s.,+-]+ ?)[-+]?[0-9.,]+|[-+]?[0-9.,]+( ?[^\w\s.,+-]+)", text):
        bare = f'replace(replace(?Value, "{match[1] or match[2]}", ""), ",", "")'
        return f"take the number out in the rule; where commas part the thousands, as in number({bare})"
    return f"if these are codes, say {typed('text')}{both}; if numbers, the type is number"

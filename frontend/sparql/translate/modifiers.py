"""Groups, order, DISTINCT and slices. Each treats apart the rows of each context."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import nlargest, nsmallest
from itertools import groupby
from operator import itemgetter

from wardlog.frontend.model import Leading, Variable
from wardlog.frontend.rows import picker
from wardlog.frontend.sparql.algebra import UNBOUND, Aggregate, is_named
from wardlog.frontend.sparql.evaluate.aggregates import aggregated
from wardlog.frontend.sparql.evaluate.operators import sort_key
from wardlog.frontend.values.keys import printed_key

from .relations import Builder, Relation, Row, is_hidden
from .restatements import restated_groups


def grouped(
    build: Builder,
    relation: Relation,
    keys: Mapping[Variable, Variable],
    aggregates: Mapping[Variable, Aggregate],
    *,
    padded: bool,
) -> Relation:
    """Keys and arguments are columns. If `padded`, a row that ends in 1 says only that its group exists."""
    places, context = relation.places, relation.context
    group_of = picker([places[column] for column in (*context, *keys.values())])
    solution_of = picker([place for column, place in places.items() if is_named(column)])

    def value(aggregate: Aggregate, rows: Sequence[Row]) -> str:
        if not isinstance(aggregate.argument, Variable):
            return str(len(set(map(solution_of, rows)) if aggregate.distinct else rows))
        found = list(map(itemgetter(places[aggregate.argument]), rows))
        if aggregate.name in ("SAMPLE", "GROUP_CONCAT") and not relation.ordered:
            found.sort()
        return aggregated(aggregate, found)

    def step(rows: Sequence[Row]) -> Iterator[Row]:
        groups: dict[Row, list[Row]] = defaultdict(list, {} if keys or context else {(): []})
        for row in rows:
            groups[group_of(row)].append(row)
        for group, members in groups.items():
            real = [row for row in members if row[-1] != "1"] if padded else members
            yield (*group, *[value(aggregate, real) for aggregate in aggregates.values()])

    what = "GROUP BY" if keys else "an aggregate"
    columns, apart_by = [*context, *keys, *aggregates], (*context, *keys.values())
    shortcut = None if padded else restated_groups(relation, apart_by, aggregates)
    # Without an aggregate it is DISTINCT, and a SAMPLE may be of any row that has a value.
    any_rows = all(
        name == "SAMPLE"
        and isinstance(argument, Variable)
        and relation.binds(argument)
        and not relation.ordered
        for name, argument, *_ in aggregates.values()
    )
    result = build.computed(
        relation,
        columns,
        step,
        what,
        row_by_row=False,
        apart_by=apart_by,
        shortcut=shortcut,
        picks_any_rows=bool(keys) and any_rows,
    )
    unsure = [name for name, column in keys.items() if column in relation.unsure]
    unsure += [name for name, aggregate in aggregates.items() if aggregate.name != "COUNT"]
    return result._replace(unsure=frozenset(unsure), resources=frozenset(), ordered=False)


def ordered(
    build: Builder, relation: Relation, keys: Sequence[tuple[Variable, bool]], needed: int | None
) -> Relation:
    """Rows past the first `needed` may be left out."""
    places = [(relation.places[column], descending) for column, descending in keys]

    def step(rows: Sequence[Row]) -> list[Row]:
        if needed is not None and needed < len(rows):
            rows = _top_rows(rows, *places[0], needed)
        result = list(rows) if relation.ordered else sorted(rows)  # Ties fall alike on every engine.
        for place, descending in reversed(places):
            _sort_by(result, place, descending)
        return result

    shortcut = None if needed is None else Leading(*places[0], needed)
    result = build.computed(
        relation, relation.columns, step, "ORDER BY", row_by_row=needed is None, shortcut=shortcut
    )
    return result._replace(ordered=True)


def _top_rows(rows: Sequence[Row], place: int, descending: bool, needed: int) -> list[Row]:
    """The rows that one column puts among the first, or level with the last of those."""
    values = {key: sort_key(key) for key in set(map(itemgetter(place), rows))}
    best = set((nlargest if descending else nsmallest)(needed, values.values()))
    kept = {key for key, value in values.items() if value in best}
    return [row for row in rows if row[place] in kept]


def _sort_by(rows: list[Row], place: int, descending: bool) -> None:
    values = sorted((sort_key(key), key) for key in set(map(itemgetter(place), rows)))
    ties = enumerate(groupby(values, itemgetter(0)))
    ranks = {key: rank for rank, (_, equals) in ties for _, key in equals}
    rows.sort(key=lambda row: ranks[row[place]], reverse=descending)


def distinct(build: Builder, relation: Relation) -> Relation:
    columns = [column for column in relation.columns if not is_hidden(column)]
    if len(columns) == len(relation.columns):
        return relation
    if not build.is_computed(relation):
        return build.narrowed(relation, columns)
    pick = picker([relation.places[column] for column in columns])
    return build.computed(
        relation, columns, lambda rows: dict.fromkeys(map(pick, rows)), "DISTINCT", row_by_row=True
    )


def distinct_as_printed(build: Builder, relation: Relation) -> Relation:
    """A rounded quotient may look like another number. A slice must count the two as one row."""

    def step(rows: Sequence[Row]) -> dict[Row, None]:
        return dict.fromkeys(tuple(map(printed_key, row)) for row in rows)

    return build.computed(relation, relation.columns, step, "DISTINCT", row_by_row=True)


def sliced(
    build: Builder, relation: Relation, offset: int, limit: int | None, *, only_counts: bool = False
) -> Relation:
    """Without an order, any rows will do. But an OFFSET promises to go on where the page before it ended."""
    context_of = picker([relation.places[column] for column in relation.context])

    def step(rows: Sequence[Row]) -> Iterator[Row]:
        rows = rows if relation.ordered else sorted(rows)
        if not relation.context:
            yield from rows[offset:][:limit]
            return
        seen: Counter[Row] = Counter()
        for row in rows:
            seen[context_of(row)] += 1
            place = seen[context_of(row)] - offset
            if place > 0 and (limit is None or place <= limit):
                yield row

    what = "OFFSET" if limit is None else "LIMIT"
    any_rows = only_counts or not (offset or relation.ordered)
    return build.computed(relation, relation.columns, step, what, row_by_row=False, picks_any_rows=any_rows)


def with_repeats(build: Builder, variables: Sequence[Variable], rows: Sequence[Row]) -> Relation:
    """The table of a VALUES clause."""
    if len(set(rows)) == len(rows):
        relation = build.table("values", variables, rows)
    else:
        numbered = [(*row, str(number)) for number, row in enumerate(rows)]
        relation = build.table("values", [*variables, build.variable("?row")], numbered)
    unsure = [v for place, v in enumerate(variables) if any(row[place] == UNBOUND for row in rows)]
    return relation._replace(unsure=frozenset(unsure))

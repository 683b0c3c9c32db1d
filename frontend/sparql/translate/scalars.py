"""FILTER and BIND where Python must work out the expression. It sees each distinct input once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial

from wardlog.frontend.model import Atom, Constant, Shortcut, Term, Variable
from wardlog.frontend.rows import Picker, picker
from wardlog.frontend.sparql.algebra import UNBOUND, Call, Expression, subexpressions
from wardlog.frontend.sparql.evaluate.expressions import Evaluators, is_volatile, key_or_unbound, passes
from wardlog.frontend.values.keys import is_quotient

from .relations import Builder, Relation, Row
from .restatements import restated_bindings, restated_filter
from .sieves import sieve_for


def _inputs(relation: Relation, expressions: Iterable[Expression]) -> list[Variable]:
    used = {part for expression in expressions for part in subexpressions(expression)}
    return [column for column in relation.columns if column in used]


class Scalars:
    def __init__(self, build: Builder, evaluators: Evaluators) -> None:
        self._build, self._evaluators = build, evaluators

    def filtered(self, relation: Relation, filters: Sequence[Expression]) -> Relation:
        inputs, volatile = _inputs(relation, filters), is_volatile(filters)
        places = {variable: place for place, variable in enumerate(inputs)}
        test = self._evaluators.of(Call("&&", tuple(filters), self._build.span), places)
        if not inputs and not volatile:
            return (
                relation if passes(test, ()) else self._build.relation("nothing", relation.columns, relation)
            )

        def holds(values: Row) -> bool:
            self._evaluators.next_solution()
            return passes(test, values)

        def step(pick: Picker, rows: Sequence[Row]) -> Iterator[Row]:
            decide = holds if volatile else cache(holds)
            return (row for row in rows if decide(pick(row)))

        def restate(argument: Relation) -> Shortcut | None:
            return restated_filter(argument, filters) or sieve_for(argument, filters)

        return self._applied(relation, inputs, [], step, restate, whole=False, volatile=volatile)

    def extended(
        self, relation: Relation, bindings: Mapping[Variable, Expression], *, whole: bool
    ) -> Relation:
        """`whole` says that Python reads the result next, so that there is no point in a join."""
        if not bindings:
            return relation
        inputs, volatile = _inputs(relation, bindings.values()), is_volatile(bindings.values())
        places = {variable: place for place, variable in enumerate(inputs)}
        evaluators = []
        for variable, expression in bindings.items():
            evaluators.append(self._evaluators.of(expression, places))
            places[variable] = len(places)

        def values_for(values: Row) -> Row:
            self._evaluators.next_solution()
            for evaluate in evaluators:
                values += (key_or_unbound(evaluate, values),)
            return values[len(inputs) :]

        def step(pick: Picker, rows: Sequence[Row]) -> Iterator[Row]:
            compute = values_for if volatile else cache(values_for)
            # Sorted, so that new blank nodes get the same labels on every engine.
            rows = sorted(rows) if volatile and not relation.ordered else rows
            return (row + compute(pick(row)) for row in rows)

        if not (volatile or self._build.is_computed(relation)):
            # A quotient stays a computation, since only those are rounded for the answer.
            if not inputs and not any(map(is_quotient, values := values_for(()))):
                return self._copied(relation, dict(zip(bindings, map(Constant, values), strict=True)))
            copies = {v: e for v, e in bindings.items() if isinstance(e, Variable) and e in inputs}
            if len(copies) == len(bindings):
                return self._copied(relation, copies)
        restate = partial(restated_bindings, expressions=bindings.values())
        result = self._applied(
            relation, inputs, list(bindings), step, restate, whole=whole, volatile=volatile
        )
        return result._replace(unsure=result.unsure.union(bindings))

    def _copied(self, relation: Relation, terms: Mapping[Variable, Term]) -> Relation:
        result = self._build.relation("bind", [*relation.columns, *terms], relation)
        self._build.rule(Atom(result.predicate, (*relation.columns, *terms.values())), [relation.atom])
        unsure = [variable for variable, term in terms.items() if term == UNBOUND or term in relation.unsure]
        return result._replace(unsure=result.unsure.union(unsure))

    def _applied(
        self,
        relation: Relation,
        inputs: Sequence[Variable],
        outputs: Sequence[Variable],
        step: Callable[[Picker, Sequence[Row]], Iterable[Row]],
        restate: Callable[[Relation], Shortcut | None],
        *,
        whole: bool,
        volatile: bool,
    ) -> Relation:
        """Unless `whole`, Python sees only the distinct `inputs`, and a rule joins its results back."""
        build, what = self._build, "BIND" if outputs else "FILTER"
        whole = whole or volatile or build.is_computed(relation) or len(inputs) == len(relation.columns)
        argument = relation if whole else build.narrowed(relation, inputs, "argument")
        compute = partial(step, picker([argument.places[variable] for variable in inputs]))
        columns, apart_by = [*argument.columns, *outputs], None if volatile else argument.columns
        computed = build.computed(
            argument, columns, compute, what, row_by_row=True, apart_by=apart_by, shortcut=restate(argument)
        )
        if whole:
            return computed
        result = build.relation(what.lower(), [*relation.columns, *outputs], relation)
        build.rule(result.atom, [relation.atom, computed.atom])
        return result

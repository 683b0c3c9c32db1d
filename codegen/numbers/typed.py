"""Gives a program's columns their types, and rewrites its computations for them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from wardlog.codegen.passes.drop_unused import drop_unused
from wardlog.codegen.ruleset import Names, RuleSet, numbered_variables
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.model import Aggregate, Apply, Atom, Rule, Variable, aggregate_of, variables_in

from .abilities import Arithmetic, Inexpressible
from .columns import Columns
from .expressions import TypedRule
from .growth import growing_rules
from .integers import OVERFLOW, integer_test, largest_integer
from .ranges import Ranges
from .values import ANY_VALUE, Values


class Typed(NamedTuple):
    ruleset: RuleSet
    scales: Mapping[Position, int]
    """For each column of integers, the digits after the point of the numbers that they stand for."""
    bits: int
    growing: Sequence[Rule]
    """The rules that may make new values without end."""
    keyed: frozenset[str]
    """The predicates whose rules feed one aggregate in a recursion."""


def sources_in(rules: Iterable[Rule]) -> set[str]:
    """The computations that these rules do."""
    terms = (term for rule in rules for _, terms in (*rule.head, *rule.conditions) for term in terms)
    return {term.source for term in terms if isinstance(term, Apply | Aggregate)}


def typed(
    ruleset: RuleSet, columns: Columns, inputs: Mapping[Position, Values], arithmetic: Arithmetic, bits: int
) -> Typed:
    """`inputs` has what is known of the columns that may become integers. Raises Inexpressible."""
    places = [
        (name, index) for name, source in ruleset.inputs.items() for index in range(len(source.columns))
    ]
    ranges = Ranges(ruleset, {position: inputs.get(position, ANY_VALUE) for position in places})
    candidates = columns.computed_with() | (columns.in_recursion() if arithmetic.on_keys else set())
    limit = largest_integer(bits, arithmetic.wraps)
    scales = columns.scales(ranges, candidates, limit)
    recursive, names = recursive_predicates(ruleset.rules), Names(ruleset)
    rules: list[Rule] = []
    faults: dict[str, str] = {}
    for rule in ruleset.rules:
        writer = TypedRule(rule, ranges, scales, arithmetic, bits)
        written = writer.rules()
        faults |= writer.faults
        if not written or not (aggregate := aggregate_of(rule)):
            pass
        elif rule.head[0].predicate not in recursive:
            if arithmetic.wraps:
                written[:1] = _guarded_aggregate(written[0], limit, names)
        elif aggregate.name not in arithmetic.in_recursion:
            faults[aggregate.source] = "stands in a recursion"
        elif not isinstance(written[0].head[0].terms[-1], Aggregate):
            faults[aggregate.source] = "stands in a recursion, and shares its column with text"
        rules += written
    if arithmetic.max_columns and any(_width(rule) > arithmetic.max_columns for rule in rules):
        faults[""] = f"is in a program with more than {arithmetic.max_columns} columns in a relation"
    for name, index in places if arithmetic.wraps else ():
        if (name, index) in scales and ranges.at[name, index].size == inf:
            terms = numbered_variables(len(ruleset.inputs[name].columns))
            test = integer_test(">", Apply("abs", (terms[index],)), limit)
            rules.append(Rule((Atom(OVERFLOW, ()),), (Atom(name, terms),), (), (test,)))
    if faults:
        everything = dict.fromkeys(sources_in(ruleset.rules), faults.pop("")) if "" in faults else {}
        raise Inexpressible(everything | faults)
    outputs = {
        **ruleset.outputs,
        **{r.head[0].predicate: 0 for r in rules if r.head[0].predicate == OVERFLOW},
    }
    keyed = frozenset(rule.head[0].predicate for rule in rules if aggregate_of(rule)).intersection(recursive)
    growing = growing_rules(ruleset.rules, ranges.at)
    return Typed(drop_unused(RuleSet(tuple(rules), ruleset.inputs, outputs)), scales, bits, growing, keyed)


def _width(rule: Rule) -> int:
    """Of its widest relation. A column that is both grouped by and aggregated is stored twice."""
    terms = rule.head[0].terms
    copies = set(variables_in(term for term in terms if isinstance(term, Aggregate))).intersection(terms)
    return max([len(terms), *(len(atom.terms) + len(copies) for atom in rule.body)])


def _guarded_aggregate(rule: Rule, limit: int, names: Names) -> Iterator[Rule]:
    """Its terms are tested in a rule before it. A sum fits if each of its n terms is within an nth of the limit."""
    predicate, terms = rule.head[0]
    if rule.conditions:
        fitting = Atom(names.fresh(predicate, "fitting"), rule.body[0].terms)
        yield rule._replace(head=(fitting,))
        rule = rule._replace(body=(fitting,), conditions=())
    yield rule
    sums = [term for term in terms if isinstance(term, Aggregate) and term.name == "sum"]
    if sums:
        group, size = tuple([term for term in terms if not isinstance(term, Aggregate)]), Variable("?Size#")
        sized = Atom(names.fresh(predicate, "size"), (*group, size))
        yield rule._replace(head=(sized.substituted({size: Aggregate("count", ())}),))
        for aggregate in sums:
            test = integer_test(
                ">", Apply("abs", aggregate.arguments), Apply("div", (limit, Apply("greatest", (size, 1))))
            )
            yield Rule((Atom(OVERFLOW, ()),), (*rule.body, sized), (), (test,), rule.origin)

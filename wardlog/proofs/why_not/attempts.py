"""The rules that could give a fact, each with its body in the order in which it is tried."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Literal, NamedTuple

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import (
    Atom,
    Constant,
    Grouping,
    Program,
    Rule,
    SignTest,
    Term,
    Variable,
    substitute,
    variables_in,
)
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.simplify import unifier
from wardlog.proofs.computed import COUNT_OF_AVERAGE, SUM_OF_AVERAGE
from wardlog.proofs.drawing.as_written import as_written
from wardlog.proofs.monotone import Aggregated
from wardlog.proofs.spelling import is_unwritten_test


class Part(NamedTuple):
    """A `result` says that its first term, which was just computed, is the second, which was known before."""

    kind: Literal["atom", "negation", "comparison", "function", "aggregate", "result"]
    name: str
    """A predicate or an operator."""
    terms: tuple[Term, ...]
    outputs: tuple[tuple[int, str], ...] = ()
    """The positions that it computes, each with the name of the aggregate that the user wrote there, if any."""


@dataclass(eq=False)
class Attempt:
    """One way to a fact, and what the runs have found out about it."""

    origin: Span | None
    head: Atom
    values: dict[Term, Term]
    """First those that the fact fixes, then also those of one match."""
    parts: Sequence[Part] = ()
    fits: bool = True
    invents: Variable | None = None
    """An existential variable in a place where the fact needs a particular value."""
    matched: int = 0
    """So many of the parts are proved to have a match together."""
    fails: bool = False
    """Whether it is proved that no such match passes the next part."""
    invented: set[Variable] = field(default_factory=set)
    """Those that are nulls in every match with these values."""
    has_other_matches: bool = False

    def first(self, size: int) -> Sequence[Part]:
        """An aggregate stands for the body that it ranges over."""
        start = next((at for at, part in enumerate(self.parts[:size]) if part.kind == "aggregate"), 0)
        return self.parts[start:size]


class Attempts:
    def __init__(self, program: Program) -> None:
        self.rules = as_written(program).rules
        self.formulas = program.formulas if isinstance(program, LoadedProgram) else {}
        by_head = {rule.head[0].predicate: rule for rule in self.rules}
        self._groupings = {
            c.result: (c.formula, by_head[c.argument])
            for c in program.computations
            if isinstance(c.formula, Grouping)
        }
        self._merges = bool(program.equalities)
        self._numbers = count(1)

    def at(self, fact: Atom) -> list[Attempt]:
        asked = [Variable(f"{term}#asked") if isinstance(term, Variable) else term for term in fact.terms]
        heads = [(rule, head) for rule in self.rules for head in rule.head]
        return [self._attempt(rule, head, asked) for rule, head in heads if head.predicate == fact.predicate]

    def at_final_value(self, aggregated: Aggregated, fact: Atom) -> Attempt:
        """That the group of an aggregate in a recursion has a value, and that it is the one in the fact."""
        known: set[Term] = {
            *variables_in(fact.terms[: aggregated.place] + fact.terms[aggregated.place + 1 :])
        }
        part = Part("aggregate", fact.predicate, fact.terms, ((aggregated.place, aggregated.name),))
        return Attempt(aggregated.origin, fact, {}, self._with_results(part, known))

    def _attempt(self, rule: Rule, head: Atom, asked: Sequence[Term]) -> Attempt:
        unified = unifier(zip(head.terms, asked, strict=True))
        if unified is None:
            return Attempt(rule.origin, head, {}, fits=False)
        own = {old: new for old, new in unified.items() if old in head.terms}
        values: dict[Term, Term] = {old: new for old, new in own.items() if isinstance(new, Constant)}
        # Of two variables that the fact makes one, the rule's own name stays.
        names = {unified.get(term, term): term for term in reversed(head.terms) if term not in values}
        same = {old: names[unified.get(old, old)] for old in head.terms if old not in values}
        uses = Counter(same.values())
        invents = next(
            (v for v in rule.existentials if v in values or (v in same and uses[same[v]] > 1)), None
        )
        if invents:
            values = {old: new for old, new in values.items() if old not in rule.existentials}
            if not self._merges:
                return Attempt(rule.origin, head, values, invents=invents)
            # An equality rule may make the invented value the one asked for, so the body is tried first.
            given = [term for term in same if term not in rule.existentials]
            names = {same[term]: term for term in reversed(given)}
            same = {term: names[same[term]] for term in given}
        known = set(values)
        parts: list[Part] = []
        for lot in self._lots(rule):
            parts += self._ordered([p._replace(terms=substitute(p.terms, same)) for p in lot], known)
        return Attempt(rule.origin, head.substituted(same), values, parts, invents=invents)

    def _lots(self, rule: Rule) -> Iterator[list[Part]]:
        """With an aggregate: the body that it ranges over, the aggregate, and what is computed from that."""
        if rule.body and (found := self._groupings.get(rule.body[0].predicate)):
            (grouping, matches), (name, terms) = found, rule.body[0]
            outputs = [
                (at, "" if str(terms[at]).endswith((SUM_OF_AVERAGE, COUNT_OF_AVERAGE)) else aggregate)
                for at, (aggregate, _) in enumerate(grouping.aggregates, grouping.width)
            ]
            if grouping.needs_a_match or any(written not in ("sum", "count") for _, written in outputs):
                yield self._parts(matches)
            yield [Part("aggregate", name, terms, tuple(outputs))]
            rule = rule._replace(body=rule.body[1:])
        yield self._parts(rule)

    def _parts(self, rule: Rule) -> list[Part]:
        tests = [test for test in rule.conditions if not isinstance(test, SignTest)]
        factors = {test.terms[0] for test in rule.conditions if isinstance(test, SignTest)}
        uses = [term for _, terms in (*rule.head, *rule.body, *rule.negated, *tests) for term in terms]
        parts = []
        for name, terms in rule.body:
            if name not in self.formulas:
                parts.append(Part("atom", name, terms))
            elif terms[-1] not in factors or uses.count(terms[-1]) > 1:
                is_average = any(str(term).endswith(SUM_OF_AVERAGE) for term in variables_in(terms))
                parts.append(Part("function", name, terms, ((len(terms) - 1, "avg" * is_average),)))
        parts += [Part("comparison", *test) for test in tests]
        return parts + [Part("negation", *atom) for atom in rule.negated]

    def _ordered(self, left: list[Part], known: set[Term]) -> Iterator[Part]:
        while left:
            joined = {term for part in left if part.kind == "atom" for term in part.terms}
            part = min(left, key=lambda part: _rank(part, known, joined))
            left.remove(part)
            yield from self._with_results(part, known)

    def _with_results(self, part: Part, known: set[Term]) -> list[Part]:
        """A value is computed first and compared then, so that we can say which one it is."""
        terms, results = list(part.terms), []
        for position, _ in part.outputs:
            if isinstance(wanted := terms[position], Constant) or wanted in known:
                terms[position] = Variable(f"?Result#{next(self._numbers)}")
                results.append(Part("result", "=", (terms[position], wanted)))
            known.add(terms[position])
        known.update(variables_in(terms))
        return [part._replace(terms=tuple(terms)), *results]


def _rank(part: Part, known: set[Term], joined: set[Term]) -> int:
    """The atoms that join what is known come before the tests, so that as much as possible matches."""

    def are_known(terms: Iterable[Term]) -> bool:
        return known.issuperset(variables_in(terms))

    if part.kind in ("atom", "aggregate"):
        return 2 if are_known(part.terms) or not known.isdisjoint(part.terms) else 5
    if not are_known(part.terms[:-1] if part.kind == "function" else part.terms):
        return 6
    if part.kind == "function":
        return 1 if part.terms[-1] in joined and not are_known(part.terms) else 3
    return 0 if part.kind == "comparison" and is_unwritten_test(part.terms) else 4

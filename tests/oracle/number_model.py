"""What a program with numbers means, by naive iteration.

In a recursion through aggregates, each round derives the plain predicates from nothing but the aggregates' current
values, and then takes each aggregate anew. So no passing value is left behind, and each match counts once.
"""

from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from .number_syntax import AGGREGATES, Call, Term, Variable, parse
from .number_values import Meaningless, NoValue, Undecided, aggregate, apply, holds, printed

ROUNDS = 50
NULL_DEPTH = 3
"""Enough for the generated programs, none of which looks further along a chain of nulls."""
_MAX_WORK = 150_000


class Meaning(NamedTuple):
    status: str
    """complete, inconsistent, endless, "endless and inconsistent", error or undecided."""
    answers: dict
    """Of an endless program, the rows that it keeps however long it runs."""


def meaning(text):
    rules, outputs = parse(text)
    try:
        model = _Model(rules, ROUNDS)
        models = [model, _Model(rules, 2 * ROUNDS + 1)] if model.is_cut else [model]
    except Meaningless:
        return Meaning("error", {})
    except Undecided:
        return Meaning("undecided", {})
    if all(model.is_violated for model in models):
        return Meaning("endless and inconsistent" if models[-1].is_cut else "inconsistent", {})
    if not models[-1].is_cut:
        return Meaning("complete", {name: models[-1].answers(name) for name in outputs})
    return Meaning("endless", {name: models[0].answers(name) & models[1].answers(name) for name in outputs})


def _parts(terms):
    for term in terms:
        yield term
        if isinstance(term, Call):
            yield from _parts(term.arguments)


def _variables(terms):
    return {part for part in _parts(terms) if isinstance(part, Variable)}


def _aggregates(terms):
    return [part for part in _parts(terms) if isinstance(part, Call) and part.name in AGGREGATES]


def _is_null(value):
    return isinstance(value, Term) and value.kind == "null"


def _value(term, match):
    if isinstance(term, Variable) or (isinstance(term, Call) and term.name in AGGREGATES):
        return match[term]
    return (
        apply(term.name, [_value(part, match) for part in term.arguments]) if isinstance(term, Call) else term
    )


def _values(terms, match):
    return tuple(_value(term, match) for term in terms)


def _components(rules):
    """The sets of predicates that depend on each other, each after those that it reads."""
    reads = defaultdict(set)
    for rule in rules:
        for head in rule.head:
            reads[head.name] |= {atom.name for atom in rule.head + rule.body + rule.negated}
    for _ in reads:
        for names in reads.values():
            names |= {far for near in names for far in reads.get(near, ())}
    ordered = sorted(reads, key=lambda name: (len(reads[name]), name))
    return dict.fromkeys(frozenset(b for b in reads[a] if a in reads.get(b, ())) for a in ordered)


class _Model:
    def __init__(self, rules, rounds):
        self._rows, self._rounds, self._work, self._depths = defaultdict(set), rounds, 0, {}
        self._nulls = {}
        self.is_cut = self._has_negative_term = False
        for members in _components(rules):
            self._solve([rule for rule in rules if rule.head and rule.head[0].name in members], members)
        self.is_violated = any(self._matches(rule) for rule in rules if not rule.head)

    def answers(self, name):
        return {tuple(map(printed, row)) for row in self._rows[name] if not any(map(_is_null, row))}

    def _solve(self, rules, members):
        if any(atom.name in members for rule in rules for atom in rule.negated):
            raise Meaningless("a predicate depends on its own negation")
        shapes = {
            rule.head[0].name: (term.name, place)
            for rule in rules
            if any(atom.name in members for atom in rule.body)
            for place, term in enumerate(rule.head[0].arguments)
            if isinstance(term, Call) and term.name in AGGREGATES
        }
        plain = [rule for rule in rules if rule.head[0].name not in shapes]
        values = {name: {} for name in shapes}
        had_negative_term = False
        for _ in range(self._rounds):
            for name in members:
                self._rows[name] = set()
            for name, (_, place) in shapes.items():
                self._rows[name] = {(*g[:place], value, *g[place:]) for g, value in values[name].items()}
            self._saturate(plain)
            had_negative_term, self._has_negative_term = had_negative_term or self._has_negative_term, False
            moved = {
                name: self._fed([rule for rule in rules if rule.head[0].name == name], *shape)
                for name, shape in shapes.items()
            }
            if moved == values:
                break
            for name, (kind, _) in shapes.items():
                onwards = "<=" if kind == "min" else ">="
                for group, old in values[name].items():
                    if group not in moved[name] or not holds(onwards, moved[name][group], old):
                        raise Meaningless("an aggregate moved back")
            values = moved
        else:
            self.is_cut = True
        if self._has_negative_term:
            raise Meaningless("a negative term")
        if had_negative_term:
            raise Undecided("a term was negative only in passing")

    def _saturate(self, rules):
        for _ in range(self._rounds):
            new = [
                (name, row)
                for rule in rules
                for name, row in self._derived(rule)
                if row not in self._rows[name]
            ]
            if not new:
                return
            for name, row in new:
                self._rows[name].add(row)
        self.is_cut = True

    def _fed(self, rules, name, place):
        """The one aggregate of all these rules, for each group."""
        groups, facts = defaultdict(list), set()
        for rule in rules:
            terms = list(rule.head[0].arguments)
            taken = terms.pop(place)
            is_written = bool(_aggregates([taken]))
            if is_written and not _variables(terms):
                groups.setdefault(_values(terms, {}), [])
            for match in self._matches(rule):
                with suppress(NoValue):
                    group, term = (
                        _values(terms, match),
                        _values(taken.arguments if is_written else [taken], match),
                    )
                    if not (is_written or rule.body or rule.negated):
                        if (group, term) in facts:
                            continue
                        facts.add((group, term))
                    is_negative = name == "sum" and isinstance(term[0], Fraction) and term[0] < 0
                    self._has_negative_term |= is_negative
                    groups[group].append((Fraction(0),) if is_negative else term)
        return {g: value for g, terms in groups.items() if (value := aggregate(name, terms)) is not None}

    def _derived(self, rule):
        matches = self._matches(rule)
        if aggregates := _aggregates(rule.head[0].arguments):
            yield from self._grouped(rule.head[0], aggregates, matches)
            return
        for match in matches:
            invented = _variables(rule.head) - match.keys()
            if invented:
                depth = 1 + max([0, *(self._depths.get(value, 0) for value in match.values())])
                if depth > NULL_DEPTH:
                    continue
                cause = (id(rule), frozenset(match.items()))
                for variable in invented:
                    null = self._nulls.setdefault((cause, variable), Term("null", str(len(self._nulls))))
                    match[variable], self._depths[null] = null, depth
            with suppress(NoValue):
                yield from [(atom.name, _values(atom.arguments, match)) for atom in rule.head]

    def _grouped(self, head, aggregates, matches):
        keys = [term for term in head.arguments if not _aggregates([term])]
        groups = {} if _variables(keys) else {_values(keys, {}): []}
        for match in matches:
            with suppress(NoValue):
                group, terms = _values(keys, match), {a: _values(a.arguments, match) for a in aggregates}
                groups.setdefault(group, []).append(terms)
        for group, members in groups.items():
            found = {a: aggregate(a.name, [terms[a] for terms in members]) for a in aggregates}
            if None not in found.values():
                with suppress(NoValue):
                    key = iter(group)
                    row = [_value(t, found) if _aggregates([t]) else next(key) for t in head.arguments]
                    yield head.name, tuple(row)

    def _matches(self, rule):
        matches, tests = [{}], list(rule.tests)
        for atom in rule.body:
            terms = [
                Variable(f"#{id(atom)} {i}") if isinstance(t, Call) else t
                for i, t in enumerate(atom.arguments)
            ]
            tests += [
                Call("=", pair) for pair in zip(terms, atom.arguments, strict=True) if pair[0] is not pair[1]
            ]
            matches = self._joined(matches, atom.name, terms)
        return [match for match in matches if self._passes(match, tests, rule.negated)]

    def _joined(self, matches, name, terms):
        if not matches:
            return []
        known = [i for i, term in enumerate(terms) if not isinstance(term, Variable) or term in matches[0]]
        index = defaultdict(list)
        for row in self._rows[name]:
            found = {
                term: value for term, value in zip(terms, row, strict=True) if isinstance(term, Variable)
            }
            if _values(terms, found) == row:
                index[tuple(row[i] for i in known)].append(found)
        joined = [m | found for m in matches for found in index[_values([terms[i] for i in known], m)]]
        self._work += len(joined)
        if self._work > _MAX_WORK:
            raise Undecided("too many matches")
        return joined

    def _passes(self, match, tests, negated):
        """Also gives `match` the variables that `=` sets."""
        waiting = list(tests)
        try:
            for test in waiting:
                left, right = test.arguments
                if _variables([test]) <= match.keys():
                    if not holds(test.name, *_values(test.arguments, match)):
                        return False
                elif test.name == "=" and isinstance(left, Variable) and _variables([right]) <= match.keys():
                    match[left] = _value(right, match)
                else:
                    assert len(waiting) <= len(tests) ** 2, "a variable has no value"
                    waiting.append(test)
            for atom in negated:
                wanted = {
                    i: _value(term, match)
                    for i, term in enumerate(atom.arguments)
                    if not isinstance(term, Variable) or term in match
                }
                if any(all(row[i] == value for i, value in wanted.items()) for row in self._rows[atom.name]):
                    return False
        except NoValue:
            return False
        return True

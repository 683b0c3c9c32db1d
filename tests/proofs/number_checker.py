"""Checks the JSON of a proof that computes. It imports nothing of Wardlog.

JSON has quotients rounded, so each step's exact row is derived here from the exact rows of its premises.
"""

import json
from collections import Counter
from contextlib import suppress
from fractions import Fraction

from tests.oracle.number_model import meaning
from tests.oracle.number_syntax import AGGREGATES, Call, Term, Variable, parse
from tests.oracle.number_values import NoValue, aggregate, apply, holds, printed

ATOMS = ("fact", "rule", "total", "bound")
BOUNDS = {"at least": ">=", "at most": "<="}


def value_of(item):
    if not isinstance(item, dict):
        return item
    if "text" in item:
        kind = "language" if "language" in item else "typed"
        return Term(kind, item["text"], item.get("language") or item["datatype"])
    ((kind, text),) = item.items()
    return Term(kind, str(text))


def shown(row):
    return tuple(Fraction(printed(value)) if isinstance(value, Fraction) else value for value in row)


def parts(terms):
    for term in terms:
        yield term
        yield from parts(term.arguments) if isinstance(term, Call) else ()


def aggregates(terms):
    return [part for part in parts(terms) if isinstance(part, Call) and part.name in AGGREGATES]


def evaluated(term, match):
    if isinstance(term, Variable) or term in match:
        return match[term]
    return apply(term.name, [evaluated(a, match) for a in term.arguments]) if isinstance(term, Call) else term


def matches(rule, rows):
    """Each way to match the body with these (predicate, row), with the rows that it uses."""
    found, tests = [({}, ())], list(rule.tests)
    for number, atom in enumerate(rule.body):
        terms = [
            t if isinstance(t, Variable) else Variable(f"{number} {i}") for i, t in enumerate(atom.arguments)
        ]
        tests += [
            Call("=", pair) for pair in zip(terms, atom.arguments, strict=True) if pair[0] is not pair[1]
        ]
        found = [
            (longer, (*used, (name, row)))
            for match, used in found
            for name, row in rows
            if name == atom.name
            for longer in [dict(match)]
            if all(longer.setdefault(term, value) == value for term, value in zip(terms, row, strict=True))
        ]
    return [(match, used) for match, used in found if passes(tests, match)]


def passes(tests, match):
    for test in tests * len(tests):
        if test.name == "=" and isinstance(test.arguments[0], Variable):
            with suppress(KeyError, NoValue):
                match.setdefault(test.arguments[0], evaluated(test.arguments[1], match))
    try:
        return all(holds(test.name, *(evaluated(a, match) for a in test.arguments)) for test in tests)
    except NoValue:
        return False


class NumberChecker:
    def __init__(self, text):
        self.text, self.rules = text, parse(text)[0]
        names = {atom.name for rule in self.rules for atom in rule.head}
        truth = meaning(f"{text}\n@output {', '.join(names)} .")
        self.model = truth.answers if truth.status == "complete" else None

    def check(self, explanation):
        """Returns the last step."""
        self.steps = json.loads(explanation, parse_float=Fraction, parse_int=Fraction)["steps"]
        used = {premise for step in self.steps for premise in step["premises"]}
        assert used == set(range(len(self.steps) - 1)), "each step but the last serves a later one"
        for number, step in enumerate(self.steps):
            assert all(premise < number for premise in step["premises"]), "no circle"
            assert "#" not in (step["predicate"] or "") + "".join(step["bindings"])
            step["premises"] = [self.steps[int(premise)] for premise in step["premises"]]
            step["values"] = tuple(map(value_of, step["values"]))
            if step["kind"] in (*ATOMS, "contribution", "contradiction"):
                step["row"] = self.row_of(step)
            if self.model is not None and step["kind"] in (*ATOMS, "absence"):
                self.compare_with_model(step)
        return self.steps[-1]

    def row_of(self, step):
        if step["kind"] in ("total", "bound") and step["aggregate"] in ("sum", "count"):
            rows = [self.total(step)]
        elif step["rule"] is None:
            stated = parse(self.text.split("\n")[int(step["line"]) - 1])[0]
            rows = [a.arguments for r in stated if not r.body for a in r.head if a.name == step["predicate"]]
            step["contributors"] = {step["values"]}
        else:
            assert step["rule"] in self.text.split("\n")[int(step["line"]) - 1]
            rows = [row for rule in parse(step["rule"])[0] for row in self.derived(rule, step)]
        fitting = [row for row in rows if shown(row) == step["values"]]
        assert fitting, step["text"]
        return fitting[0]

    def total(self, step):
        heads = [a for rule in self.rules for a in rule.head if a.name == step["predicate"]]
        place = next(i for head in heads for i, term in enumerate(head.arguments) if aggregates([term]))
        terms, row = step["premises"], list(step["values"])
        # Matches that differ only in the order of their premises look alike.
        for alike, count in Counter(frozenset(term["contributors"]) for term in terms).items():
            assert count <= len(alike), "each counts once"
        for term in terms:
            assert (term["kind"], term["predicate"]) == ("contribution", step["predicate"])
            assert holds(">=", term["row"][place], Fraction(0))
            assert all(a == b for i, (a, b) in enumerate(zip(row, term["values"], strict=True)) if i != place)
        row[place] = aggregate("sum", [(term["row"][place],) for term in terms])
        return tuple(row)

    def derived(self, rule, step):
        is_grouped = step["aggregate"] is None and any(aggregates(a.arguments) for a in rule.head)
        premises = [*step["premises"], *(q for p in step["premises"] if is_grouped for q in p["premises"])]
        rows = {(p["predicate"], p["row"]) for p in premises if p["kind"] in ATOMS}
        absent = {p["predicate"] for p in premises if p["kind"] == "absence"}
        found = matches(rule, rows)
        assert not found or absent == {atom.name for atom in rule.negated}
        if step["kind"] == "contradiction":
            yield from [()] if found and not rule.head else []
        bindings = {Variable(name): value_of(value) for name, value in step["bindings"].items()}
        for head in (atom for atom in rule.head if atom.name == step["predicate"]):
            if is_grouped:
                yield from self.grouped(head, [match for match, _ in found])
            for match, used in () if is_grouped else found:
                if set(used) != rows or any(shown([match.get(v, x)]) != (x,) for v, x in bindings.items()):
                    continue
                moving = {(p["predicate"], int(i)) for p in premises for i in self.moving(p)}
                fixed = [[x for i, x in enumerate(row) if (name, i) not in moving] for name, row in used]
                contributor = step["rule"], repr(fixed)
                with suppress(NoValue):
                    for call in aggregates(head.arguments):
                        taken = tuple(evaluated(a, match) for a in call.arguments)
                        match[call] = Fraction(1) if call.name == "count" else taken[0]
                        if call.name == "count" and taken:
                            contributor = taken
                    step.setdefault("contributors", set()).add(contributor)
                    yield tuple(evaluated(term, bindings | match) for term in head.arguments)

    def moving(self, premise):
        return premise["bounds"] if premise["kind"] == "bound" else ()

    def grouped(self, head, found):
        """The premises are the matches of one group, but may combine into those of others too."""
        keys, calls = [t for t in head.arguments if not aggregates([t])], aggregates(head.arguments)
        groups = {} if found else {(): [{}]}
        for match in found:
            with suppress(NoValue):
                match["terms"] = {c: tuple(evaluated(a, match) for a in c.arguments) for c in calls}
                groups.setdefault(tuple(evaluated(key, match) for key in keys), []).append(match)
        for members in groups.values():
            values = {c: aggregate(c.name, [m["terms"][c] for m in members if m]) for c in calls}
            with suppress(NoValue):
                yield tuple(evaluated(term, members[0] | values) for term in head.arguments)

    def compare_with_model(self, step):
        if any(isinstance(value, Term) and value.kind == "null" for value in step["values"]):
            return

        def fits(place, final):
            bound, value = step["bounds"].get(str(place)), step["values"][place]
            final = final if isinstance(final, str | Term) else Fraction(final)
            return (
                value is None
                or bound == "any"
                or final == value
                or (bound and holds(BOUNDS[bound], final, value))
            )

        rows = self.model.get(step["predicate"], ())
        is_there = any(all(fits(*pair) for pair in enumerate(row)) for row in rows)
        assert is_there == (step["kind"] != "absence"), step["text"]

"""Checks the JSON of a proof, step by step, against the text of the files. It imports nothing of Wardlog."""

import csv
import json
import re
from collections import namedtuple
from functools import cache
from pathlib import Path

from tests.oracle.chase import EQUAL, Analysis, Chase
from tests.oracle.store import OutOfWork
from tests.oracle.syntax import Atom, Var, parse, variables

Invented = namedtuple("Invented", "number")
ORDERS = {"<": "__lt__", "<=": "__le__", ">": "__gt__", ">=": "__ge__"}
parsed = cache(parse)


def respelled(rule):
    """For the oracle's parser, which knows neither `_` nor ChaseBench's capitalised constants."""
    rule = re.sub(r"(?<=[(, ])_(?=[,)])", "?_", rule)
    return re.sub(r"(?<=[(, ])[A-Z][\w-]*(?=[,)])", r'"\g<0>"', rule)


def value_of(item):
    return Invented(item["null"]) if isinstance(item, dict) else item


def row_of(step):
    return tuple(map(value_of, step["values"]))


def compares(operator, left, right):
    if operator in ORDERS:
        return type(left) is type(right) is not Invented and getattr(left, ORDERS[operator])(right)
    return (left == right) == (operator == "=")


class Checker:
    """`texts` has the text of each file that is not on disk."""

    def __init__(self, explanation, texts=None):
        self.steps = json.loads(explanation)["steps"]
        self.lines = cache(lambda name: ((texts or {}).get(name) or Path(name).read_text()).split("\n"))
        self.births = {}  # null -> (rule, variable, binding)
        self.seen = set()
        self.tests = []  # absences and inequalities: only a model can confirm them

    def check(self):
        """Returns the conclusion, as (predicate, row), or None for a contradiction."""
        used = {premise for step in self.steps for premise in step["premises"]}
        assert used == set(range(len(self.steps) - 1)), "each step but the last serves a later one"
        for number, step in enumerate(self.steps):
            assert step["id"] == number and all(premise < number for premise in step["premises"])
            getattr(self, step["kind"])(step, [self.steps[premise] for premise in step["premises"]])
            self.seen.update(row_of(step))
        last = self.steps[-1]
        return None if last["kind"] == "contradiction" else (last["predicate"], row_of(last))

    def fact(self, step, premises):
        line = self.lines(step["file"])[step["line"] - 1]
        if step["file"].endswith(".csv"):
            assert Path(step["file"]).stem == step["predicate"]
            for cell, value in zip(next(csv.reader([line])), step["values"], strict=True):
                assert value == (cell if isinstance(value, str) else float(cell))
        else:
            assert Atom(step["predicate"], row_of(step)) in parsed(line).facts

    def absence(self, step, premises):
        self.tests.append(step)

    def comparison(self, step, premises):
        assert compares(step["predicate"], *row_of(step))
        if step["predicate"] == "!=":
            self.tests.append(step)

    def matched(self, step, premises):
        """The rule that the step cites, and a binding under which the premises are exactly its body."""
        first = step["line"] - 1
        assert step["rule"] in "\n".join(
            self.lines(step["file"])[first : first + step["rule"].count("\n") + 1]
        )
        (rule,) = parsed(respelled(step["rule"])).rules
        binding = {Var(name[1:]): value_of(value) for name, value in step["bindings"].items()}
        for test in [test for test in rule.comparisons if test.op == "="] * len(rule.comparisons):
            for one, other in (test.args, test.args[::-1]):
                if isinstance(one, Var) and (other in binding or not isinstance(other, Var)):
                    binding.setdefault(one, binding.get(other, other))

        def ground(literal):
            return tuple(
                None if t == Var("_") else binding[t] if isinstance(t, Var) else t for t in literal.args
            )

        def shown(*kinds):
            return {
                (premise["predicate"], row_of(premise)) for premise in premises if premise["kind"] in kinds
            }

        assert shown("fact", "rule", "merge") == {(atom.pred, ground(atom)) for atom in rule.positive}
        assert shown("absence") == {(atom.pred, ground(atom)) for atom in rule.negative}
        assert all(compares(test.op, *ground(test)) for test in rule.comparisons)
        assert shown("comparison") <= {(test.op, ground(test)) for test in rule.comparisons}
        assert all(p["kind"] in ("fact", "rule", "merge", "absence", "comparison") for p in premises)
        return rule, binding

    def rule(self, step, premises):
        rule, binding = self.matched(step, premises)
        heads = [a for a in rule.head_atoms if a.pred == step["predicate"]]
        assert row_of(step) in [tuple(binding.get(t, t) for t in atom.args) for atom in heads]
        equated = variables(test for test in rule.comparisons if test.op == "=")
        new = [variable for variable in rule.existentials if variable not in equated]
        frontier = [variable for variable in variables(rule.head) if variable not in new]
        for variable in filter(binding.__contains__, new):
            null = binding[variable]
            assert isinstance(null, Invented)
            if null not in self.births:
                assert null not in self.seen, "an invented value is new"
                self.births[null] = rule, variable, binding
            born, name, earlier = self.births[null]
            assert (born, name) == (rule, variable) and all(earlier[v] == binding[v] for v in frontier)

    def equality(self, step, premises):
        rule, binding = self.matched(step, premises)
        assert rule.kind == "equality"
        assert row_of(step) in [tuple(binding.get(t, t) for t in equation.args) for equation in rule.head]

    def merge(self, step, premises):
        source, *equations = premises
        assert source["kind"] in ("rule", "merge") and source["predicate"] == step["predicate"]
        assert are_equal(zip(row_of(source), row_of(step), strict=True), equations)

    def contradiction(self, step, premises):
        if step["rule"]:
            assert self.matched(step, premises)[0].kind == "constraint"
        else:
            left, right = row_of(step)
            assert left != right and Invented not in (type(left), type(right))
            assert are_equal([(left, right)], premises)

    def confirm_tests(self, program, depth=8):
        """Looks each absence and inequality up in the oracle's model. Returns how many it could."""
        try:
            analysis = Analysis(program)
            chase = Chase(analysis, depth, 200_000)
        except OutOfWork:
            return 0
        if chase.circular or EQUAL in chase.violated:
            return 0
        unsound = analysis.doubts(chase.cut)[1]
        images = {}
        for null, (rule, variable, binding) in self.births.items():
            number = program.rules.index(rule)
            arguments = tuple(images.get(binding[v], binding[v]) for v in analysis.steps[number].skolem_args)
            if (image := chase.skolems.get(((number, variable.name), arguments))) is not None:
                images[null] = chase.find(image)
        count = 0
        for step in self.tests:
            row = tuple(images.get(value, value) for value in row_of(step))
            if Invented not in map(type, row) and step["predicate"] not in unsound:
                count += 1
                if step["kind"] == "comparison":
                    assert row[0] != row[1]
                for other in chase.store.rows.get(step["predicate"], ()):
                    assert any(a is not None and a != b for a, b in zip(row, other, strict=True)), step[
                        "text"
                    ]
        return count


def are_equal(pairs, equations):
    assert all(equation["kind"] == "equality" for equation in equations)
    classes = {}
    for left, right in map(row_of, equations):
        united = classes.get(left, {left}) | classes.get(right, {right})
        classes.update(dict.fromkeys(united, united))
    return all(right in classes.get(left, {left}) for left, right in pairs)

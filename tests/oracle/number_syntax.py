"""Reads the part of the rule language that the programs with numbers are generated in."""

import json
import re
from fractions import Fraction
from itertools import count
from typing import NamedTuple

XSD = "http://www.w3.org/2001/XMLSchema#"
AGGREGATES = ("count", "sum", "avg", "min", "max")
TEXT_TESTS = ("contains", "starts_with", "ends_with", "matches")
COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")

_STRING = r'"(?:[^"\\]|\\.)*"'
_DATE = r"\d{4}-\d\d-\d\d"
_TOKEN = re.compile(
    rf"{_STRING}(?:@\w+|\^\^<[^>]*>)?|<\w+:[^ >]*>|_:\w+|{_DATE}|"
    r"-?\d+(?:\.\d+)?(?:[eE]-?\d+)?|[?@]?\w+|:-|<-|->|[<>!]=|\S"
)


class Variable(NamedTuple):
    name: str


class Call(NamedTuple):
    """An atom, a function, an aggregate or a test."""

    name: str
    arguments: tuple


class Term(NamedTuple):
    """A constant that is neither a Fraction nor a str."""

    kind: str
    text: str
    tag: str = ""


class Rule(NamedTuple):
    head: list
    """Empty in a constraint."""
    body: list
    negated: list
    tests: list


def parse(text):
    """The rules, facts among them, and the names of the outputs."""
    reader = _Reader(text)
    while reader.tokens:
        reader.statement()
    return reader.rules, list(dict.fromkeys(reader.outputs))


def _constant(token):
    if token[0] == '"':
        quoted = re.match(_STRING, token)[0]
        text, rest = json.loads(quoted), token[len(quoted) :]
        if rest:
            return Term("language", text, rest[1:]) if rest[0] == "@" else Term("typed", text, rest[3:-1])
        return text
    if token[0] in "<_":
        return Term("iri", token[1:-1]) if token[0] == "<" else Term("blank", token[2:])
    return token if token[0].isalpha() or re.fullmatch(_DATE, token) else Fraction(token)


class _Reader:
    def __init__(self, text):
        self.tokens = _TOKEN.findall(text)[::-1]
        self.rules, self.outputs, self._fresh = [], [], count()

    def _take(self, *wanted):
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def _list(self, read):
        items = [read()]
        while self._take(","):
            items.append(read())
        return items

    def statement(self):
        if self._take("@output"):
            self.outputs += self._list(self.tokens.pop)
        else:
            head = self._list(self._literal)
            arrow = self._take(":-", "<-", "->")
            body = self._list(self._literal) if arrow else []
            head, body = (body, head) if arrow == "->" else (head, body)
            atoms = [atom for _, atom in head if atom.name != "false"]
            parts = ([x for kind, x in body if kind == wanted] for wanted in ("atom", "not", "test"))
            rule = Rule(atoms, *parts)
            # Heads of a rule fire together only if they share an invented or computed value.
            bound = {term for atom in rule.body for term in atom.arguments if isinstance(term, Variable)}
            terms = [term for atom in atoms for term in atom.arguments if isinstance(term, Variable | Call)]
            is_split = atoms and bound.issuperset(terms)
            self.rules += [rule._replace(head=[atom]) for atom in atoms] if is_split else [rule]
            self.outputs += [atoms[0].name] if arrow == "<-" else []
        assert self.tokens.pop() == "."

    def _literal(self):
        negation, left = self._take("not"), self._sum()
        if operator := self._take(*COMPARISONS, *TEXT_TESTS):
            return "test", Call(f"not {operator}" if negation else operator, (left, self._sum()))
        return negation or "atom", Call(left, ()) if isinstance(left, str) else left

    def _chain(self, read, *operators):
        left = read()
        while operator := self._take(*operators):
            left = Call(operator, (left, read()))
        return left

    def _sum(self):
        return self._chain(lambda: self._chain(self._factor, "*", "/"), "+", "-")

    def _factor(self):
        token = self.tokens.pop()
        if token == "(":
            value = self._sum()
        elif token == "-":
            return Call("-", (Fraction(0), self._factor()))
        elif token == "_" or token[0] == "?":
            return Variable(f"_{next(self._fresh)}" if token == "_" else token)
        elif self._take("("):
            value = Call(token, () if self.tokens[-1] == ")" else tuple(self._list(self._sum)))
        else:
            return _constant(token)
        assert self.tokens.pop() == ")"
        return value

"""Non-recursive Datalog with negation as SPARQL, after Angles and Gutierrez (2008), section 6.2.

A fact is a blank node with a predicate and numbered arguments. SPARQL has no views, so each atom is replaced by
its definition, and the query can be exponentially longer than the rules.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.diagnostics import Diagnostic, Span, UnsupportedError
from wardlog.frontend.model import Atom, Condition, Constant, Rule, Term, Variable, name_text, variables_of
from wardlog.frontend.sparql.evaluate.spelling import is_blank, short_text
from wardlog.frontend.values.types import quoted

from .rendering import comment_text, render

_MAX_ATOMS = 20_000
_MAX_DEPTH = 40

Row: TypeAlias = tuple[str, ...]
Part: TypeAlias = "str | Block"


class Block(NamedTuple):
    opening: str
    parts: Sequence[Part]
    closing: str = "}"


def refusal(
    what: str, origin: Span | None, hint: str = "--target sql, clingo or souffle can"
) -> UnsupportedError:
    return UnsupportedError(
        Diagnostic("unsupported-export", f"a SPARQL query cannot express {what}", origin, hint)
    )


def _described(predicate: str, arguments: Iterable[str]) -> str:
    pairs = [
        f"wl:predicate {quoted(predicate)}",
        *(f"rdf:_{n} {text}" for n, text in enumerate(arguments, 1)),
    ]
    return f"[] {' ; '.join(pairs)} ."


def emit_facts(facts: Mapping[str, Iterable[Row]]) -> str:
    lines = (_described(predicate, map(short_text, row)) for predicate, rows in facts.items() for row in rows)
    return render("sparql_facts.ttl.jinja", facts=lines)


def emit_query(
    predicate: str,
    columns: Sequence[str],
    rules: Sequence[Rule],
    given: Collection[str],
    inlined: Mapping[str, Sequence[Row]],
) -> str:
    """`rules` are those that the predicate needs. `given` have facts: in the graph, unless they are `inlined`."""
    recursive = recursive_predicates(rules)
    for rule in rules:
        if rule.existentials:
            raise refusal(f"the invented value {rule.existentials[0]}", rule.origin)
        if looping := next((atom.predicate for atom in rule.head if atom.predicate in recursive), None):
            raise refusal(f"the recursion of {name_text(looping)}", rule.origin)
    writer = _Writer(rules, given, inlined)
    names = [writer.name(column) for column in columns]
    form = f"SELECT DISTINCT {' '.join(names)} WHERE {{" if names else "ASK {"
    query = Block(form, writer.definition(predicate, names, 0))
    return render(
        "sparql.rq.jinja", notes=[comment_text(f"The rows of {name_text(predicate)}.")], query=query
    )


def _constant(key: str) -> str:
    if is_blank(key):
        raise refusal("a blank node of the data", None, "with --out, the facts go into a file of their own")
    return short_text(key)


class _Writer:
    """No two rules share a variable's name, so a nested pattern never meets the values of an outer one."""

    def __init__(
        self, rules: Sequence[Rule], given: Collection[str], inlined: Mapping[str, Sequence[Row]]
    ) -> None:
        self._given, self._inlined = given, inlined
        self._by_head: dict[str, list[Rule]] = {}
        for rule in rules:
            for atom in rule.head:
                self._by_head.setdefault(atom.predicate, []).append(rule._replace(head=(atom,)))
        self._taken: set[str] = set()
        self._numbers, self._atoms = count(2), count()

    def name(self, wish: str) -> str:
        name = stem = "?" + (re.sub(r"[^A-Za-z0-9_]|#.*", "", wish) or "v")
        while name in self._taken:
            name = f"{stem}_{next(self._numbers)}"
        self._taken.add(name)
        return name

    def definition(self, predicate: str, names: Sequence[str], depth: int) -> list[Part]:
        """Binds the variables, which are distinct, to each row of the predicate."""
        if next(self._atoms) > _MAX_ATOMS or depth > _MAX_DEPTH:
            limit = (
                f"nest more than {_MAX_DEPTH} deep" if depth > _MAX_DEPTH else f"pass {_MAX_ATOMS:,} atoms"
            )
            raise refusal(f"these rules: with each atom replaced by its definition, they {limit}", None)
        branches = [self._rule(rule, names, depth + 1) for rule in self._by_head.get(predicate, ())]
        if predicate in self._inlined:
            rows = [f"({' '.join(map(_constant, row))})" for row in self._inlined[predicate]]
            branches.append([Block(f"VALUES ({' '.join(names)}) {{", rows)] if names else [])
        elif predicate in self._given or not branches:
            branches.append([_described(predicate, names)])
        if len(branches) == 1:
            return branches[0]
        return [Block("UNION {" if number else "{", branch) for number, branch in enumerate(branches)]

    def _rule(self, rule: Rule, names: Sequence[str], depth: int) -> list[Part]:
        head = list(zip(rule.head[0].terms, names, strict=True))
        texts = {term: name for term, name in reversed(head) if isinstance(term, Variable)}
        texts |= {v: self.name(v) for v in variables_of(rule.body) if v not in texts}

        def text(term: Term) -> str:
            return _constant(term) if isinstance(term, Constant) else texts[Variable(term)]

        parts: list[Part] = []
        for atom in rule.body:
            pattern = self._atom(atom, text, depth)
            parts += pattern if variables_of([atom]) else [Block("FILTER EXISTS {", pattern)]
        for atom in rule.negated:
            # MINUS removes nothing if the two sides share no variable.
            opening = "MINUS {" if variables_of([atom]) else "FILTER NOT EXISTS {"
            parts.append(Block(opening, self._atom(atom, text, depth)))
        parts += [
            f"FILTER ({_test(condition, *map(text, condition.terms))})" for condition in rule.conditions
        ]
        return parts + [f"BIND ({text(term)} AS {name})" for term, name in head if text(term) != name]

    def _atom(self, atom: Atom, text: Callable[[Term], str], depth: int) -> list[Part]:
        if atom.predicate not in self._by_head and atom.predicate not in self._inlined:
            return self.definition(atom.predicate, list(map(text, atom.terms)), depth)
        names: list[str] = []
        tests: list[str] = []
        for term in atom.terms:
            is_new = isinstance(term, Variable) and text(term) not in names
            names.append(text(term) if is_new else self.name("v"))
            tests += [] if is_new else [f"FILTER (sameTerm({names[-1]}, {text(term)}))"]
        pattern = self.definition(atom.predicate, names, depth)
        if names and atom.predicate in self._by_head:
            pattern = [Block(f"{{ SELECT DISTINCT {' '.join(names)} WHERE {{", pattern, "} }")]
        return [*pattern, *tests]


def _test(condition: Condition, left: str, right: str) -> str:
    if condition.operator == "!=":
        return f"!sameTerm({left}, {right})"
    # SPARQL orders more kinds of value than rules do.
    ordered = (
        f"isNumeric({left}) || DATATYPE({left}) IN (xsd:string, xsd:date, xsd:dateTime, xsd:dateTimeStamp)"
    )
    return f"{left} {condition.operator} {right} && ({ordered})"

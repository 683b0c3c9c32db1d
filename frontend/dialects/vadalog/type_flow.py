"""Which types each argument may have. They decide what `+` is, and where `1` and `1.0` must be told apart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Term

from .functions import AGGREGATES, FUNCTIONS
from .syntax import Leaf, Node, Tree, variables

Types: TypeAlias = frozenset[str]
NUMBERS, TEXTS = frozenset({"int", "double"}), frozenset({"text", "date"})
INVENTED, READ = "invented", "read"
"""Beside the types: the value may be a labelled null, or it may come from a source, which may hold nulls."""
ANY = NUMBERS | TEXTS | {"boolean", READ}


class SortedRule(NamedTuple):
    """A rule whose body is sorted into atoms and tests."""

    head: tuple[Node, ...]
    atoms: tuple[Node, ...]
    negated: tuple[Node, ...]
    tests: tuple[Tree, ...]
    span: Span


def _joined(one: Types, other: Types) -> Types:
    """Of a value that has both. `1` joins with `1.0`, and a date with its text."""
    return (one & other).union(
        *((one | other) & kin for kin in (NUMBERS, TEXTS) if one & kin and other & kin)
    )


def type_of(tree: Tree, known: Mapping[Term, Types]) -> Types:
    if isinstance(tree, Leaf):
        if tree.kind == "variable":
            return known.get(tree.term, frozenset())
        return frozenset({"text" if tree.kind == "word" else tree.kind})
    if tree.name[0] == "#":
        return frozenset({INVENTED})
    parts = [type_of(argument, known) - {INVENTED} for argument in tree.arguments]
    if aggregate := AGGREGATES.get(tree.name):
        result = {"count": "int", "avg": "double", "median": "double", "sum": "number", "prod": "number"}.get(
            aggregate, "argument"
        )
        parts = parts[:1]
    else:
        result = FUNCTIONS[tree.name].result if tree.name in FUNCTIONS else "argument"
    either = frozenset[str]().union(*parts[tree.name == "if" :])
    if result == "argument":
        return either
    found = {result} if result != "number" else set(either & {"double"})
    if result == "number" and all("int" in part for part in parts):
        found |= NUMBERS if tree.name == "/" else {"int"}
    if tree.name == "+" and "text" in either:
        found.add("text")
    return frozenset(found) | (either & {READ})


class TypeFlow:
    """`given` has the types of facts and sources. A position that nothing fills may hold anything."""

    def __init__(self, rules: Sequence[SortedRule], given: Mapping[tuple[str, int], Types]) -> None:
        self._types = dict(given)
        for atom in (atom for rule in rules for atom in rule.head):
            for index in range(len(atom.arguments)):
                self._types.setdefault((atom.name, index), frozenset())
        before = None
        while before != self._types:
            before = dict(self._types)
            for rule in rules:
                known = self.in_rule(rule)
                for atom in rule.head:
                    for index, argument in enumerate(atom.arguments):
                        self._types[atom.name, index] |= type_of(argument, known)

    def at(self, predicate: str, index: int) -> Types:
        return self._types.get((predicate, index), ANY)

    def in_rule(self, rule: SortedRule) -> dict[Term, Types]:
        known: dict[Term, Types] = {}
        for atom in rule.atoms:
            for index, leaf in enumerate(atom.arguments):
                if isinstance(leaf, Leaf) and leaf.kind == "variable":
                    types = self.at(atom.name, index)
                    known[leaf.term] = _joined(known.get(leaf.term, types), types)
        pairs = [test.arguments for test in rule.tests if isinstance(test, Node) and test.name in ("=", "==")]
        for _ in pairs:  # They may come in any order.
            for target, value in (*pairs, *(pair[::-1] for pair in pairs)):
                is_ready = all(variable in known for variable in variables(value))
                if isinstance(target, Leaf) and target.kind == "variable" and is_ready:
                    known.setdefault(target.term, type_of(value, known))
        return dict.fromkeys(variables(*rule.head), frozenset({INVENTED})) | known

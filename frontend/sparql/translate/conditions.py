"""The filters that rules decide exactly, without Python."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product
from math import prod
from typing import NamedTuple

from wardlog.frontend.model import Atom, Condition, Constant, Variable
from wardlog.frontend.sparql.algebra import UNBOUND, Call, Exists, Expression, Node
from wardlog.frontend.sparql.evaluate.operators import truth
from wardlog.frontend.sparql.evaluate.terms import Kind, NoValue, term_of

from .relations import Builder, Relation, is_bound

_MAX_CASES = 16


class Case(NamedTuple):
    """Part of a rule's body."""

    atoms: tuple[Atom, ...] = ()
    negated: tuple[Atom, ...] = ()
    conditions: tuple[Condition, ...] = ()

    def conjoined(self, other: Case) -> Case:
        return Case(
            self.atoms + other.atoms, self.negated + other.negated, self.conditions + other.conditions
        )


class Conditions:
    def __init__(self, build: Builder, relation: Relation, exists: Callable[[Exists], Atom]) -> None:
        self._build, self._relation, self._exists = build, relation, exists

    def cases(self, expression: Expression, outcome: bool) -> list[Case] | None:
        """When the expression has this truth value; None if rules cannot tell. An error is neither value."""
        match expression:
            case Exists():
                atom = self._exists(expression)
                return [Case(atoms=(atom,)) if outcome else Case(negated=(atom,))]
            case Constant():
                try:
                    return [Case()] * (truth(term_of(expression)) == outcome)
                except NoValue:
                    return []
            case Call(name="!", arguments=(operand,)):
                return self.cases(operand, not outcome)
            case Call(name="&&" | "||"):
                parts = [self.cases(operand, outcome) for operand in expression.arguments]
                return _combined(parts, every=(expression.name == "&&") == outcome)
            case Call(name="BOUND", arguments=(Variable() as variable,)):
                if variable not in self._relation.unsure:
                    return [Case()] * (self._relation.binds(variable) == outcome)
                return [Case(conditions=(Condition("!=" if outcome else "=", (variable, UNBOUND)),))]
            case Call(name="=" | "!=" | "SAMETERM", arguments=(str() as left, str() as right)):
                same = outcome != (expression.name == "!=")
                if expression.name == "SAMETERM" or any(self._is_only_itself(n, same) for n in (left, right)):
                    test = Condition("=" if same else "!=", (left, right))
                    return self._if_bound([left, right], Case(conditions=(test,)))
            case Call(name="IN", arguments=(Variable() as variable, *members)) if members:
                return self._membership(variable, members, outcome)
        return None

    def _is_only_itself(self, node: Node, same: bool) -> bool:
        """Whether `=` is sameTerm. A string is equal only to itself, but may fail to be unequal."""
        if isinstance(node, Variable):
            return node in self._relation.resources
        kind = term_of(node).kind
        return kind in (Kind.IRI, Kind.TAGGED) or (same and kind is Kind.STRING)

    def _membership(
        self, variable: Variable, members: Sequence[Expression], outcome: bool
    ) -> list[Case] | None:
        keys = [(m,) for m in members if isinstance(m, Constant) and self._is_only_itself(m, outcome)]
        if len(keys) < len(members):
            return None
        atom = self._build.table("among", [variable], dict.fromkeys(keys)).atom
        return self._if_bound([variable], Case(atoms=(atom,)) if outcome else Case(negated=(atom,)))

    def _if_bound(self, nodes: Sequence[Node], case: Case) -> list[Case]:
        if any(isinstance(node, Variable) and node not in self._relation.columns for node in nodes):
            return []
        tests = tuple([is_bound(node) for node in nodes if node in self._relation.unsure])
        return [case._replace(conditions=case.conditions + tests)]


def _combined(parts: Sequence[list[Case] | None], *, every: bool) -> list[Case] | None:
    known = [part for part in parts if part is not None]
    if len(known) < len(parts) or (every and prod(map(len, known)) > _MAX_CASES):
        return None
    if not every:
        return [case for part in known for case in part]
    return [reduce(Case.conjoined, cases, Case()) for cases in product(*known)]

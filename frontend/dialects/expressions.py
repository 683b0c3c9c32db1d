"""Expressions in Vadalog and Nemo, which write atoms and function calls alike. All but the atoms are refused."""

from __future__ import annotations

from typing import Any, NamedTuple

from lark import Token

from .foreign import ForeignReader


class Call(NamedTuple):
    name: Token
    arguments: tuple[Any, ...]


class Operation(NamedTuple):
    """A comparison of two values, or the negation of one call."""

    operator: Token
    operands: tuple[Any, ...]


class Refused:
    """Stands for a part that was refused. Nothing nests, so the depth of an expression costs nothing."""


class ExpressionReader(ForeignReader):
    _refusal: tuple[str, Token] | None = None
    """The outermost refusal of the current statement. One is enough."""

    def function_kind(self, name: str) -> str:
        return "function"

    def refused(self, feature: str, token: Token) -> Refused:
        self._refusal = feature, token
        return Refused()

    def forget_statement(self) -> None:
        self._refusal = None

    def is_whole(self) -> bool:
        """Whether nothing was refused in the statement that has just ended."""
        refusal, self._refusal = self._refusal, None
        if refusal:
            self.refuse(refusal[0], self.span_of(refusal[1]))
        return refusal is None

    def value(self, item: Any) -> Any:
        if isinstance(item, Call):
            return self.refused(f"{self.function_kind(item.name)} {item.name[:40]}", item.name)
        if isinstance(item, Operation):
            return self.refused(f"use of `{item.operator}` inside an expression", item.operator)
        return item

    def call(self, children: list[Any]) -> Call | Refused:
        name, *items = (child for child in children if child is not None)
        call = Call(name, tuple(map(self.value, items)))
        return self.value(call) if name.type == "FUNCTION" else call

    def infix(self, children: list[Any]) -> Refused:
        operator = children[-2]
        return self.refused(f"{'arithmetic' if operator in '+-*/^' else 'operator'} `{operator}`", operator)

    signed = infix

    def bracketed(self, children: list[Any]) -> Any:
        return children[0]

    def negation(self, children: list[Any]) -> Operation | Refused:
        if isinstance(children[1], Operation):
            return self.refused("negation of a condition", children[0])
        return Operation(children[0], (children[1],))

    def comparison(self, children: list[Any]) -> Operation | Refused:
        if len(children) > 3:
            return Refused() if self._refusal else self.refused("chain of comparisons", children[3])
        return Operation(children[1], (self.value(children[0]), self.value(children[2])))

    def tokens_of(self, item: Any) -> list[Token]:
        """The values in one part of a statement."""
        if isinstance(item, Token):
            return [item]
        return [token for inner in item[1] for token in self.tokens_of(inner)]

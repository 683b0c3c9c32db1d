"""`@param` and `${name}`. A value that the user gives wins over the one in the rules."""

from __future__ import annotations

import re

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Constant
from wardlog.frontend.parsing.statements import Statements
from wardlog.frontend.values.keys import decode, text_key

from .syntax import Leaf, Node, Rejected, Tree, constant, walk

_MENTION = re.compile(r"\$\{(\w+)\}")


class Parameters:
    def __init__(self, statements: Statements) -> None:
        self._statements = statements
        self._declared: dict[str, Tree] = {}

    def declare(self, name: str, value: Tree) -> None:
        if any(isinstance(tree, Leaf) and tree.kind in ("variable", "parameter") for tree in walk(value)):
            raise Rejected("bad-option", "the value of a parameter is a constant", value.span)
        if _shape(self._declared.setdefault(name, value)) != _shape(value):
            raise Rejected("bad-option", f"the parameter {name} has two values", value.span)
        self._statements.used_parameters.add(name)

    def _value(self, name: str, span: Span) -> Tree | None:
        given, declared = self._statements.parameters.get(name), self._declared.get(name)
        if given is None:
            return declared
        self._statements.used_parameters.add(name)
        if isinstance(declared, Node):
            raise Rejected(
                "bad-option", f"{name} is no single value, so it cannot be given from outside", span
            )
        is_quoted = re.fullmatch('".*"', given, re.DOTALL)
        if is_quoted or (declared and declared.kind == "text"):
            return Leaf(Constant(text_key(given[1:-1] if is_quoted else given)), "text", span)
        return constant(given, span)

    def filled(self, tree: Tree) -> Tree:
        if isinstance(tree, Node):
            return tree._replace(arguments=tuple(map(self.filled, tree.arguments)))
        if "${" not in str(tree.term):
            return tree
        if tree.kind == "text":
            text = _MENTION.sub(lambda match: self._spliced(match, tree.span), str(decode(str(tree.term))))
            return tree._replace(term=Constant(text_key(text)))
        name = str(tree.term)[2:-1]
        if (value := self._value(name, tree.span)) is None:
            hint = f'give it with --param {name}=VALUE, or write @param("{name}", VALUE).'
            raise Rejected("missing-parameter", f"the parameter {name} has no value", tree.span, hint)
        return value

    def _spliced(self, mention: re.Match[str], span: Span) -> str:
        """In a string, a name without a value stays as it is written."""
        value = self._value(mention[1], span)
        if isinstance(value, Node) or (value and value.kind == "boolean"):
            raise Rejected(
                "bad-option", f"only text, a number or a date can stand for {mention[0]} here", span
            )
        if value is None:
            return mention[0]
        if value.kind in ("int", "double"):  # As it is spelled: 007 may be part of a file's name.
            return self._statements.parameters.get(mention[1], value.span.text)
        return str(decode(str(value.term)))


def _shape(value: Tree) -> list[object]:
    return [tree.name if isinstance(tree, Node) else tree.term for tree in walk(value)]

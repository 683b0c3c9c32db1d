"""What the reader makes of a statement before its names can be resolved."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from lark import Token


class Tagged(NamedTuple):
    text: Token
    tag: Token


class Node(NamedTuple):
    """A call, an operator, a tuple or a format string. The type of the token tells which."""

    token: Token
    parts: tuple[Item, ...]
    depth: int


Item: TypeAlias = Token | Tagged | Node


def node(token: Token, *parts: Item) -> Node:
    return Node(token, parts, 1 + max([0, *(part.depth for part in parts if isinstance(part, Node))]))


def is_call(item: Item) -> bool:
    return isinstance(item, Node) and item.token.type in ("NAME", "PREFIXED", "IRI")


def first_token(item: Item) -> Token:
    return item if isinstance(item, Token) else item[0]


def text_of(string: Token) -> str:
    """Nemo's strings have no escapes."""
    return string[3:-3] if string.startswith('"""') else string[1:-1]


class Fault(Exception):
    """Ends the reading of a statement. Without a code, the message names a feature that is refused."""

    def __init__(self, item: Item, message: str, code: str | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.token, self.message, self.code, self.hint = first_token(item), message, code, hint

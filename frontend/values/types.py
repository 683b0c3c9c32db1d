"""The Python side of values. Text is `str`; a number is `int`, or `Decimal` if it has a fraction."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

XSD = "http://www.w3.org/2001/XMLSchema#"


@dataclass(frozen=True, slots=True)
class IRI:
    value: str

    def __str__(self) -> str:
        return f"<{self.value}>"


@dataclass(frozen=True, slots=True)
class BlankNode:
    """An unnamed individual in the data. Unlike a null it is a constant, and can be an answer."""

    label: str

    def __str__(self) -> str:
        return f"_:{self.label}"


@dataclass(frozen=True, slots=True)
class Literal:
    """An RDF literal with a datatype IRI or a language tag, in its own spelling."""

    text: str
    datatype: str | None = None
    language: str | None = None

    def __str__(self) -> str:
        if self.language:
            return f"{quoted(self.text)}@{self.language}"
        return f"{quoted(self.text)}^^<{self.datatype or XSD + 'string'}>"


@dataclass(frozen=True, slots=True)
class Null:
    """A value that a rule invented. Its number means something only within one result."""

    number: int

    def __str__(self) -> str:
        return f"_:null{self.number}"


Value: TypeAlias = str | int | Decimal | IRI | BlankNode | Literal | Null

_ESCAPES = {code: f"\\u{code:04x}" for code in (*range(32), 127)} | {
    ord("\\"): "\\\\",
    ord('"'): '\\"',
    ord("\n"): "\\n",
    ord("\r"): "\\r",
    ord("\t"): "\\t",
}


def quoted(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'

"""Axioms and class expressions, in the shape of OWL's functional syntax."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import Span

from .vocabulary import is_blank, short

ONTOLOGY_SOURCE = "<ontology>"
"""Stands for the file in the origin of a rule that an axiom became."""


class Role(NamedTuple):
    """A property, or its inverse."""

    name: str
    backwards: bool = False

    @property
    def inverse(self) -> Role:
        return Role(self.name, not self.backwards)

    def __str__(self) -> str:
        return f"InverseOf({short(self.name)})" if self.backwards else short(self.name)


class Form(NamedTuple):
    """Its parts are keys, roles, forms and counts. Object and data forms share a kind."""

    kind: str
    parts: tuple[Any, ...]

    def __str__(self) -> str:
        return f"{self.kind}({' '.join(map(_spelled, self.parts))})"

    def origin(self, number: int) -> Span:
        return Span.of_line(ONTOLOGY_SOURCE, number, str(self))


Expression: TypeAlias = str | Form


def form(kind: str, *parts: object) -> Form:
    return Form(kind, parts)


def _spelled(part: object) -> str:
    if isinstance(part, str):
        return "[]" if is_blank(part) else part if part[0] == "?" else short(part)
    return str(part)

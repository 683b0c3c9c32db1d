"""What a node of a search stands for, and what a search is asked."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple, TypeAlias

from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import Chain

from .classify import Node


class Invented(NamedTuple):
    parent: int
    demand: int
    place: int


class Supposed(NamedTuple):
    """An individual or value that a probe is about."""

    place: int
    is_value: bool = False


Element: TypeAlias = str | Node | Supposed | Invented
"""A name or literal; the twins of a type; what a probe supposes; or a child."""


class Probe(NamedTuple):
    """Supposes an individual in these classes, with one neighbour for all these roles."""

    classes: tuple[str, ...] = ()
    roles: tuple[Role, ...] = ()


class Asked(NamedTuple):
    classes: Collection[str]
    roles: Collection[Role]
    chains: Collection[Chain]
    """Those that the search applies."""
    same: bool = False


def parsed(term: str) -> tuple[str, list[int]]:
    """The name and the numbers of a goal or a flaw."""
    return term.partition("(")[0], list(map(int, re.findall("-?[0-9]+", term)))

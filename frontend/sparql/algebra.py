"""A parsed query. Groups, unions and connectives are flat lists, so a long query is not a deep tree."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Constant, Variable
from wardlog.frontend.values.keys import UNBOUND_KEY

UNBOUND = Constant(UNBOUND_KEY)
"""Stands where a variable has no value. No data holds it: the key of that text has no quote."""

Node: TypeAlias = Variable | Constant
"""A blank node of a pattern is a variable with a `#` in its name, as is any other that the user cannot name."""


def is_named(node: object) -> bool:
    return isinstance(node, Variable) and "#" not in node


@dataclass(frozen=True, eq=False)
class Call:
    """An operator, a built-in function by its name in capitals, or a function by the key of its IRI."""

    name: str
    arguments: tuple[Expression, ...]
    span: Span


@dataclass(frozen=True, eq=False)
class Exists:
    pattern: Group


Expression: TypeAlias = Variable | Constant | Call | Exists


class Aggregate(NamedTuple):
    name: str
    argument: Expression | None
    """None for COUNT(*)."""
    distinct: bool = False
    separator: str = " "


@dataclass(frozen=True)
class Inverse:
    path: Path


@dataclass(frozen=True)
class Chain:
    parts: tuple[Path, ...]


@dataclass(frozen=True)
class Choice:
    parts: tuple[Path, ...]


@dataclass(frozen=True)
class Repeat:
    path: Path
    modifier: str
    """One of ?, * and +."""


@dataclass(frozen=True)
class AnyBut:
    properties: tuple[Constant, ...]


Path: TypeAlias = Constant | Inverse | Chain | Choice | Repeat | AnyBut


class Triple(NamedTuple):
    subject: Node
    verb: Variable | Path
    object: Node


@dataclass(frozen=True)
class Triples:
    """A basic graph pattern, with its paths."""

    triples: list[Triple]
    span: Span


@dataclass(frozen=True)
class Group:
    parts: tuple[Part, ...]
    filters: tuple[Expression, ...]
    span: Span


@dataclass(frozen=True)
class Union:
    branches: tuple[Group, ...]
    span: Span


@dataclass(frozen=True)
class Optional:
    pattern: Group
    span: Span


@dataclass(frozen=True)
class Minus:
    pattern: Group
    span: Span


@dataclass(frozen=True)
class InGraph:
    name: Node
    pattern: Group
    span: Span


@dataclass(frozen=True)
class Bind:
    """BINDs that follow one another."""

    bindings: dict[Variable, Expression]
    span: Span


@dataclass(frozen=True)
class Values:
    variables: tuple[Variable, ...]
    rows: tuple[tuple[Constant, ...], ...]
    span: Span


@dataclass
class Select:
    """A pattern and its modifiers, in the order in which they apply."""

    pattern: Group
    span: Span
    keys: dict[Variable, Expression] = field(default_factory=dict)
    aggregates: dict[Variable, Aggregate] = field(default_factory=dict)
    """The other clauses name an aggregate by its variable here."""
    having: list[Expression] = field(default_factory=list)
    values: Values | None = None
    bindings: dict[Variable, Expression] = field(default_factory=dict)
    order: list[tuple[Expression, bool]] = field(default_factory=list)
    """With whether each is descending."""
    variables: tuple[Variable, ...] = ()
    distinct: bool = False
    offset: int = 0
    limit: int | None = None


Part: TypeAlias = Triples | Group | Union | Optional | Minus | InGraph | Bind | Values | Select
Form: TypeAlias = Literal["select", "ask", "construct", "describe"]


class GraphClause(NamedTuple):
    iri: Constant
    named: bool
    span: Span


@dataclass(frozen=True)
class Query:
    form: Form
    select: Select
    graphs: tuple[GraphClause, ...]
    base: str | None
    prefixes: Mapping[str, str]
    template: tuple[Triple, ...] = ()
    described: tuple[Node, ...] = ()


def in_scope(part: Part) -> Iterator[Variable]:
    """The variables that a solution may bind, in order, with repeats."""
    match part:
        case Triples():
            nodes = (node for triple in part.triples for node in triple)
            yield from (node for node in nodes if isinstance(node, Variable) and is_named(node))
        case Group(parts=inner) | Union(branches=inner):
            for each in inner:
                yield from in_scope(each)
        case Optional():
            yield from in_scope(part.pattern)
        case InGraph():
            yield from [part.name] if isinstance(part.name, Variable) else []
            yield from in_scope(part.pattern)
        case Bind():
            yield from part.bindings
        case Values() | Select():
            yield from part.variables


def mentioned(item: Part | Expression) -> Iterator[Variable]:
    """The variables whose outer values could matter, in order, with repeats."""
    inner: tuple[Part | Expression, ...] = ()
    match item:
        case Variable():
            yield item
        case Triples() | Values() | Select():
            yield from in_scope(item)
        case Call(arguments=inner) | Union(branches=inner):
            pass
        case Group():
            inner = (*item.parts, *item.filters)
        case Exists() | Optional() | Minus():
            inner = (item.pattern,)
        case InGraph():
            inner = (item.name, item.pattern)
        case Bind():
            inner = (*item.bindings, *item.bindings.values())
    for each in inner:
        yield from mentioned(each)


def subexpressions(expression: Expression) -> Iterator[Expression]:
    """The expression and all within it, but not those inside the pattern of an EXISTS."""
    stack = [expression]
    while stack:
        yield (current := stack.pop())
        if isinstance(current, Call):
            stack += reversed(current.arguments)


def conjuncts(expressions: Sequence[Expression]) -> Iterator[Expression]:
    for expression in expressions:
        if isinstance(expression, Call) and expression.name == "&&":
            yield from conjuncts(expression.arguments)
        else:
            yield expression

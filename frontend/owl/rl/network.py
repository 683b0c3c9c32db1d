"""How the members of classes and the pairs of properties feed each other, by the rules prp-*, cls-* and cax-*."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from wardlog.frontend.analysis.graphs import strong_components
from wardlog.frontend.model import Constant, Term
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Graph
from wardlog.frontend.owl.translate.writer import X, Y, Z

from .literals import DATATYPES
from .schema import IMPLIED_VERBS, Schema

_WIDEST_JOIN = 6


class Node(NamedTuple):
    """A class, of arity 1, or a property. A name that starts with `#` stands for a part of a long rule."""

    name: str
    arity: int

    @property
    def whole(self) -> Source:
        return Source(self, tuple(range(self.arity)))


class Source(NamedTuple):
    """These columns of a node: (1, 0) is the inverse of a property, and (1,) its objects."""

    node: Node
    columns: tuple[int, ...]

    def projected(self, columns: Sequence[int]) -> Source:
        return Source(self.node, tuple([self.columns[column] for column in columns]))


Pattern: TypeAlias = tuple[Node, tuple[Term, ...]]


class Derivation(NamedTuple):
    head: Pattern
    body: tuple[Pattern, ...]


def member(name: str, term: Term) -> Pattern:
    return Node(name, 1), (term,)


def link(subject: Term, name: str, object: Term) -> Pattern:
    return Node(name, 2), (subject, object)


def _inclusions(schema: Schema) -> Iterator[tuple[Node, Source]]:
    """The axioms that only copy rows, each as its target and its source."""
    for hierarchy, arity in ((schema.classes, 1), (schema.properties, 2)):
        for lower, uppers in hierarchy.parents.items():
            if (lower, arity) != (v.NOTHING, 1):  # One member of it is an inconsistency already.
                source = Node(lower, arity).whole
                yield from ((Node(upper, arity), source) for upper in uppers if upper != lower)
    symmetric = [(name, name) for name in schema.members("owl:SymmetricProperty")]
    for one, other in (*schema.pairs("owl:inverseOf"), *symmetric):
        yield Node(one, 2), Source(Node(other, 2), (1, 0))
        yield Node(other, 2), Source(Node(one, 2), (1, 0))
    for column, verb in enumerate(("rdfs:domain", "rdfs:range")):
        yield from ((Node(name, 1), Source(Node(role, 2), (column,))) for role, name in schema.pairs(verb))
    for name, role, filler in schema.restrictions("owl:someValuesFrom"):
        if filler == v.THING:
            yield Node(name, 1), Source(Node(role, 2), (0,))


def _derivations(schema: Schema) -> Iterator[Derivation]:
    """The axioms that join or select, apart from transitivity."""
    for number, (name, (path, *roles)) in enumerate(schema.lists("owl:propertyChainAxiom")):
        if not roles:
            yield Derivation(link(X, name, Y), (link(X, path, Y),))
        for place, role in enumerate(roles, 1):
            longer = name if place == len(roles) else f"#chain {number} {place}"
            yield Derivation(link(X, longer, Z), (link(X, path, Y), link(Y, role, Z)))
            path = longer
    for number, (name, parts) in enumerate(schema.lists("owl:intersectionOf")):
        while len(parts) > _WIDEST_JOIN:
            some = f"#intersection {number} {len(parts)}"
            yield Derivation(member(some, X), tuple([member(part, X) for part in parts[:_WIDEST_JOIN]]))
            parts = [*parts[_WIDEST_JOIN:], some]
        yield Derivation(member(name, X), tuple([member(part, X) for part in parts]))
    for name, role, filler in schema.restrictions("owl:someValuesFrom"):
        if filler != v.THING:
            yield Derivation(member(name, X), (link(X, role, Y), member(filler, Y)))
    for name, role, filler in schema.restrictions("owl:allValuesFrom"):
        yield Derivation(member(filler, Y), (member(name, X), link(X, role, Y)))
    for name, role, value in schema.restrictions("owl:hasValue"):
        yield Derivation(link(X, role, Constant(value)), (member(name, X),))
        yield Derivation(member(name, X), (link(X, role, Constant(value)),))


class Network:
    """Keeps only the nodes that can have a row in this graph.

    Nodes that include each other are equal or inverse, and form a group. A group that a derivation or transitivity
    feeds is computed once, as its leader. Every other node is a union of stated rows and of such leaders.
    """

    def __init__(self, schema: Schema, graph: Graph, *, has_literal_subjects: bool) -> None:
        self.listed: dict[str, list[str]] = {}
        """By class, the members that owl:oneOf gives it."""
        for name, items in schema.lists("owl:oneOf"):
            self.listed.setdefault(name, []).extend(items)
        self.live: dict[Node, frozenset[int]] = {}
        """Each node that can have a row, with its columns that can hold a literal."""
        inclusions, derivations = list(_inclusions(schema)), list(_derivations(schema))
        self._spread(self._seeds(graph, has_literal_subjects), inclusions, derivations)
        self.included: dict[Node, list[Source]] = {}
        for target, source in inclusions:
            if source.node in self.live:
                self.included.setdefault(target, []).append(source)
        self.derivations: dict[Node, list[Derivation]] = {}
        for derivation in derivations:
            if self.can_match(derivation.body):
                self.derivations.setdefault(derivation.head[0], []).append(derivation)
        self.transitive = {Node(name, 2) for name in schema.members("owl:TransitiveProperty")} & set(
            self.live
        )
        self.leaders: dict[Node, Source] = {}
        """Each node of a computed group, as the columns of its leader."""
        below = {node: [source.node for source in self.included.get(node, ())] for node in self.live}
        for group in strong_components(below):
            if any(node in self.derivations or node in self.transitive for node in group):
                self._lead(group)

    def _seeds(self, graph: Graph, has_literal_subjects: bool) -> Iterator[tuple[Node, Iterable[int]]]:
        subjects = [0] if has_literal_subjects else []
        for name, usage in sorted(graph.verbs.items()):
            yield Node(name, 2), [*subjects, 1] if usage.literals else subjects
        yield from ((Node(name, 1), subjects) for name in sorted(graph.classes))
        yield from ((Node(name, 1), [0]) for name in sorted(DATATYPES))
        for name, items in self.listed.items():
            yield Node(name, 1), [0] if any(map(v.is_literal, items)) else []
        yield from ((Node(name, 2), [0, 1]) for name in (v.TYPE, v.SAME_AS, *IMPLIED_VERBS))

    def _spread(
        self,
        seeds: Iterable[tuple[Node, Iterable[int]]],
        inclusions: Iterable[tuple[Node, Source]],
        derivations: Iterable[Derivation],
    ) -> None:
        copies: dict[Node, list[tuple[Node, tuple[int, ...]]]] = {}
        for target, (node, columns) in inclusions:
            copies.setdefault(node, []).append((target, columns))
        readers: dict[Node, list[Derivation]] = {}
        for derivation in derivations:
            for node, _ in derivation.body:
                readers.setdefault(node, []).append(derivation)
        waiting = list(seeds)
        while waiting:
            node, found = waiting.pop()
            known = self.live.get(node)
            if (literal := frozenset([*found, *(known or ())])) == known:
                continue
            self.live[node] = literal
            for target, columns in copies.get(node, ()):
                waiting.append((target, [new for new, old in enumerate(columns) if old in literal]))
            for (target, terms), body in readers.get(node, ()):
                if self.can_match(body):
                    waiting.append(
                        (target, [i for i, t in enumerate(terms) if self._may_be_literal(t, body)])
                    )

    def _may_be_literal(self, term: Term, body: Iterable[Pattern]) -> bool:
        if isinstance(term, Constant):
            return v.is_literal(term)
        return all(i in self.live[node] for node, terms in body for i, t in enumerate(terms) if t == term)

    def _lead(self, group: Sequence[Node]) -> None:
        leader, members = min(group), set(group)
        waiting = [leader.whole]
        while waiting:
            node, columns = waiting.pop()
            if node in members and node not in self.leaders:
                self.leaders[node] = Source(leader, columns)  # Swapping two columns undoes itself.
                waiting += [source.projected(columns) for source in self.included.get(node, ())]

    def can_match(self, body: Iterable[Pattern]) -> bool:
        return all(node in self.live for node, _ in body)

    def is_fed(self, node: Node) -> bool:
        """Whether it can have rows besides those that are stated of it."""
        return node in self.included or node in self.leaders or (node.arity == 1 and node.name in self.listed)

    def sources(self, target: Node, *, opening: bool = False) -> tuple[list[Source], list[Source]]:
        """The nodes whose own rows it has, and the leaders. `opening` goes on through the target's own group."""
        own: dict[Source, None] = {}
        computed: dict[Source, None] = {}
        waiting = [target.whole] if target in self.live else []
        while waiting:
            node, columns = source = waiting.pop()
            if (leader := self.leaders.get(node)) and not (opening and leader.node == target):
                computed[leader.projected(columns)] = None
            elif source not in own:
                own[source] = None
                waiting += [below.projected(columns) for below in self.included.get(node, ())]
        return list(own), list(computed)

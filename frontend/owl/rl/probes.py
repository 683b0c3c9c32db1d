"""Asks an engine for what the specialised rules take as settled: equal terms, axioms, and literals' datatypes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wardlog.frontend.model import Atom, Constant, Term, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Row
from wardlog.frontend.owl.translate.writer import X, Y

from .clashes import limits
from .literals import DATATYPES, is_outside
from .network import Node, Pattern, link, member
from .schema import AXIOM_CLASSES, AXIOM_VERBS, IMPLIED_VERBS, Irregular, Schema
from .specialised import Specialised

_LONGEST_KEY = 100


class Findings(NamedTuple):
    equal: list[tuple[str, str]]
    triples: set[Row]
    ill_typed: list[Row]
    """Literals, each with a datatype that must hold it and does not."""


def _uniqueness(schema: Schema) -> Iterator[tuple[Sequence[Term], Term, Sequence[Pattern]]]:
    """Among the matches of each body that agree on some terms, one more term has only one value."""
    yield from (([X], Y, [link(X, role, Y)]) for role in schema.members("owl:FunctionalProperty"))
    yield from (([Y], X, [link(X, role, Y)]) for role in schema.members("owl:InverseFunctionalProperty"))
    yield from (([X], Y, body) for _, _, body in limits(schema, "1"))
    for name, roles in schema.lists("owl:hasKey"):
        if len(roles) > _LONGEST_KEY:
            raise Irregular("a key is very long")
        values = {role: Variable(f"?Key{place}") for place, role in enumerate(roles)}
        yield [*values.values()], X, [member(name, X), *(link(X, *pair) for pair in values.items())]


class Probes:
    def __init__(self, rules: Specialised) -> None:
        self._rules, network = rules, rules.network
        self.outputs: dict[str, int] = {}
        self.groups: dict[str, None] = {}
        """The outputs whose rows, where they agree on all other columns, have equal terms in the last."""
        for number, (shared, single, body) in enumerate(_uniqueness(rules.schema)):
            if network.can_match(body):
                head = Atom(f"equal{len(shared)}#rl", (Constant(str(number)), *shared, single))
                rules.writer.rule(head, *map(rules.of, body))
                self.outputs[head.predicate], self.groups[head.predicate] = len(head.terms), None
        roles = [Node(name, 2) for name in (*AXIOM_VERBS, v.TYPE, v.SAME_AS)]
        self._links = self._ask(filter(network.is_fed, roles))
        self._members = self._ask(filter(network.is_fed, (Node(name, 1) for name in AXIOM_CLASSES)))
        self._typed = self._ask(Node(name, 1) for name in DATATYPES - {v.LITERAL})

    def _ask(self, nodes: Iterable[Node]) -> str:
        asked, count = list(nodes), len(self._rules.writer.rules)
        predicate = self._rules.union(asked, bare=True)
        if len(self._rules.writer.rules) > count:
            self.outputs[predicate] = asked[0].arity + 1
        return predicate

    def findings(self, rows: Mapping[str, Sequence[Row]]) -> Findings:
        """Takes the rows of the outputs. The triples lack those that the schema implies by itself."""
        firsts: dict[Row, str] = {}
        equal = [(firsts.setdefault(r[:-1], r[-1]), r[-1]) for name in self.groups for r in rows[name]]
        links = rows.get(self._links, ())
        equal += [(subject, object) for subject, object, verb in links if verb == v.SAME_AS]
        triples: set[Row] = {(subject, verb, object) for subject, object, verb in links if verb != v.SAME_AS}
        triples |= {(subject, v.TYPE, name) for subject, name in rows.get(self._members, ())}
        for verb in {verb for _, verb, _ in triples}.intersection(IMPLIED_VERBS):
            triples -= {(subject, verb, object) for subject, object in self._rules.schema.implied(verb)}
        typed = rows.get(self._typed, ())
        ill_typed = [row for row in typed if v.is_literal(row[0]) and is_outside(row[1], row[0])]
        return Findings(equal, triples, ill_typed)

"""Writes Datalog for the derivations that lead to a null-free atom, and for no others."""

from __future__ import annotations

from collections.abc import Iterator

from wardlog.codegen.ruleset import Names
from wardlog.frontend.model import Atom, Rule, Term, Variable, substitute
from wardlog.frontend.simplify import simplified

from .nodes import Fact, Match, Node, Slot, View
from .saturate import Saturation, lifted_name, open_conditions


def emit_datalog(saturation: Saturation, names: Names) -> list[Rule]:
    emitter = _Emitter(names)
    rules = [emitter.rule(node, atom, match) for node, atom, match in saturation.conclusions]
    while emitter.undefined:
        rules += emitter.define(emitter.undefined.pop())
    distinct = {rule[:4]: rule for rule in map(simplified, rules) if rule is not None}
    return list(distinct.values())


def _shape(terms: tuple[Term | None, ...]) -> str:
    return "_".join(term[1:] if isinstance(term, Slot) else "c" for term in terms)


class _Emitter:
    """Each predicate of a node starts with the node's parameters."""

    def __init__(self, names: Names) -> None:
        self.undefined: list[Node | Fact | View] = []
        self._names = names
        self._predicates: dict[Node | Fact | View, str] = {}

    def _predicate(self, thing: Node | Fact | View, about: str, role: str) -> str:
        if thing not in self._predicates:
            self._predicates[thing] = self._names.fresh(about, role)
            self.undefined.append(thing)
        return self._predicates[thing]

    def _exists(self, node: Node) -> Atom:
        spawn = node.head.spawn.predicate
        if len(node.parameters) == len(node.frontier):
            return Atom(spawn, node.parameters)
        return Atom(self._predicate(node, spawn, f"node_{_shape(node.frontier)}"), node.parameters)

    def _holds(self, fact: Fact) -> Atom:
        if fact.always:
            return self._exists(fact.node)
        predicate = self._predicate(fact, fact.atom.predicate, f"at_{_shape(fact.atom.terms)}")
        return Atom(predicate, fact.node.parameters + fact.free)

    def _seen(self, view: View, atom: Atom) -> Atom:
        predicate = self._predicate(view, view.predicate, f"any_{_shape(view.skeleton)}")
        return Atom(predicate, (*view.node.parameters, *(t for t in atom.terms if not isinstance(t, Slot))))

    def rule(self, node: Node, head: Atom, match: Match | None) -> Rule:
        if match is None:
            return Rule((head,), (self._exists(node),), origin=node.source.origin)
        rest = match.rule.rest._replace(head=(), conditions=tuple(open_conditions(match)))
        if match.lifted is not None and not match.lifted.always:
            child = self._holds(match.lifted)
            rest = rest._replace(body=(Atom(child.predicate, tuple(map(lifted_name, child.terms))),))
        rest = rest.substituted(match.binding)
        guard, sides = self._holds(match.guard), [self._seen(*side) for side in match.views]
        body = (guard, *sides, *match.null_free, *rest.body)
        return rest._replace(head=(head,), body=body, conditions=match.equations + rest.conditions)

    def define(self, thing: Node | Fact | View) -> Iterator[Rule]:
        predicate = self._predicates[thing]
        if isinstance(thing, Node):
            for edge in thing.edges:
                constants = tuple(term for term in edge.atom.terms if not isinstance(term, Slot))
                yield Rule((Atom(predicate, constants),), (self._holds(edge),), origin=thing.source.origin)
        elif isinstance(thing, View):
            for member in thing.members:
                head = self._seen(thing, member.atom)
                yield Rule((head,), (self._holds(member),), origin=thing.node.source.origin)
        else:
            for match in thing.derivations:
                derived = substitute(match.rule.rest.head[0].terms, match.binding)
                free = dict.fromkeys(term for term in derived if type(term) is Variable)
                yield self.rule(thing.node, Atom(predicate, (*thing.node.parameters, *free)), match)

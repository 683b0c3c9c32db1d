"""The rules whose head is false."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Atom, Condition, Constant, Rule, Term, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import ONTOLOGY_SOURCE
from wardlog.frontend.owl.translate.writer import C, P, Writer, X, Y

from .literals import cardinality
from .network import Node, Pattern, link, member
from .schema import Schema
from .specialised import Specialised

_MESSAGES = {
    "eq-diff1": "?x is owl:differentFrom something that it is the same as",
    "eq-diff2": "an owl:AllDifferent lists ?x twice, or under two names",
    "eq-diff3": "an owl:AllDifferent lists ?x twice, or under two names",
    "prp-irp": "?x is linked to itself by ?p, which is irreflexive",
    "prp-asyp": "?x has the asymmetric property ?p with ?y, and the other way round",
    "prp-pdw": "?x has the disjoint properties ?p and ?q with the same value ?y",
    "prp-adp": "?x has the disjoint properties ?p and ?q with the same value ?y",
    "prp-npa1": "?x has the property ?p with ?y, which a negative assertion denies",
    "prp-npa2": "?x has the property ?p with ?y, which a negative assertion denies",
    "cls-nothing2": "?x is a member of owl:Nothing",
    "cls-com": "?x is a member of ?c, which is the complement of its class ?d",
    "cls-maxc1": "?x may have no value of ?p, but has ?y",
    "cls-maxqc1": "?x may have no value of ?p such as ?y, which is in the class ?c",
    "cls-maxqc2": "?x may have no value of ?p, but has ?y",
    "cax-dw": "?x is a member of the disjoint classes ?c and ?d",
    "cax-adc": "?x is a member of the disjoint classes ?c and ?d",
    "dt-diff": "the different values ?x and ?y must be the same, by a functional property, a limit or owl:sameAs",
    "dt-not-type": "the literal ?x must be in the datatype ?d, and is not",
}
"""The variables are in the order of the arguments of the rule's predicate in the library."""
_OTHER, _LIST, _PLACE, _OTHER_PLACE = map(Variable, ("?D", "?List", "?I", "?J"))


def clash(rule: str, *terms: Term) -> Atom:
    return Atom(f"rl_{rule.replace('-', '_')}#rl", terms)


def write_constraints(writer: Writer) -> None:
    """One for each kind of clash that has a rule or a fact."""
    filled = {*writer.facts, *(atom.predicate for rule in writer.rules for atom in rule.head)}
    for number, (rule, message) in enumerate(_MESSAGES.items(), 1):
        atom = clash(rule, *map(Variable, re.findall(r"\?\w", message)))
        if atom.predicate in filled:
            origin = Span.of_line(ONTOLOGY_SOURCE, number, f"{rule}: {message}")
            writer.constraints.append(Rule((), (atom,), origin=origin))


def limits(schema: Schema, most: str) -> Iterator[tuple[str, str | None, list[Pattern]]]:
    """Each limit of `most` values with its property, its class, and the body for a value Y of X that it counts."""
    for name, role, number in schema.restrictions("owl:maxCardinality"):
        if cardinality(number) == most:
            yield role, None, [member(name, X), link(X, role, Y)]
    for name, role, number in schema.restrictions("owl:maxQualifiedCardinality"):
        for kind in schema.objects(name, "owl:onClass") if cardinality(number) == most else ():
            yield role, kind, [member(name, X), link(X, role, Y), *([member(kind, Y)] * (kind != v.THING))]


def write_clashes(rules: Specialised) -> None:
    schema = rules.schema
    _forbid(rules, clash("eq-diff1", X), [link(X, v.DIFFERENT_FROM, X)])
    _forbid(rules, clash("cls-nothing2", X), [member(v.NOTHING, X)])
    for rule, verb in (("eq-diff2", "owl:members"), ("eq-diff3", "owl:distinctMembers")):
        for items in _lists_of(schema, "owl:AllDifferent", verb):
            for name in (name for name, count in Counter(items).items() if count > 1):
                rules.writer.fact(clash(rule, Constant(name)))
    for role, kind, body in limits(schema, "0"):
        rule = "cls-maxc1" if kind is None else "cls-maxqc2" if kind == v.THING else "cls-maxqc1"
        named = [Constant(kind)] if rule == "cls-maxqc1" else []
        _forbid(rules, clash(rule, X, Constant(role), Y, *named), body)
    _forbid_links(rules)
    _forbid_pairs(rules, clash("cax-dw", X, C, _OTHER), (X,), schema.pairs("owl:disjointWith"))
    _forbid_pairs(rules, clash("cls-com", X, C, _OTHER), (X,), schema.pairs("owl:complementOf"))
    _forbid_pairs(rules, clash("prp-pdw", X, C, _OTHER, Y), (X, Y), schema.pairs("owl:propertyDisjointWith"))
    _forbid_lists(rules, clash("cax-adc", X, C, _OTHER), (X,), _lists_of(schema, "owl:AllDisjointClasses"))
    disjoint = _lists_of(schema, "owl:AllDisjointProperties")
    _forbid_lists(rules, clash("prp-adp", X, C, _OTHER, Y), (X, Y), disjoint)


def _lists_of(schema: Schema, kind: str, verb: str = "owl:members") -> list[list[str]]:
    axioms = set(schema.members(kind))
    return [items for axiom, items in schema.lists(verb) if axiom in axioms] if axioms else []


def _forbid(rules: Specialised, head: Atom, body: Sequence[Pattern]) -> None:
    if rules.network.can_match(body):
        rules.writer.rule(head, *map(rules.of, body))


def _forbid_links(rules: Specialised) -> None:
    schema, writer = rules.schema, rules.writer

    def links(names: Iterable[str]) -> Atom | None:
        roles = [Node(name, 2) for name in names if Node(name, 2) in rules.network.live]
        return Atom(rules.union(roles), (X, Y, P)) if roles else None

    if atom := links(schema.members("owl:IrreflexiveProperty")):
        writer.rule(clash("prp-irp", X, P), atom.substituted({Y: X}))
    if atom := links(schema.members("owl:AsymmetricProperty")):
        writer.rule(clash("prp-asyp", X, P, Y), atom, atom.substituted({X: Y, Y: X}))
    for rule, verb in (("prp-npa1", "owl:targetIndividual"), ("prp-npa2", "owl:targetValue")):
        denied = [
            (subject, object, role)
            for axiom, object in schema.pairs(verb)
            for subject in schema.objects(axiom, "owl:sourceIndividual")
            for role in schema.objects(axiom, "owl:assertionProperty")
        ]
        if atom := links(role for _, _, role in denied):
            writer.rule(clash(rule, X, P, Y), rules.table(denied, X, Y, P), atom)


def _forbid_pairs(
    rules: Specialised, head: Atom, ends: tuple[Term, ...], pairs: Iterable[tuple[str, str]]
) -> None:
    if live := [pair for pair in pairs if all(Node(name, len(ends)) in rules.network.live for name in pair)]:
        rows = rules.union(Node(name, len(ends)) for pair in live for name in pair)
        rules.writer.rule(
            head, Atom(rows, (*ends, C)), rules.table(live, C, _OTHER), Atom(rows, (*ends, _OTHER))
        )


def _forbid_lists(rules: Specialised, head: Atom, ends: tuple[Term, ...], lists: Iterable[list[str]]) -> None:
    """By the places in each list, since its pairs may be millions."""
    places: list[tuple[str, str, str]] = []
    for number, items in enumerate(lists):
        live = [name for name in items if Node(name, len(ends)) in rules.network.live]
        places += [(str(number), str(place), name) for place, name in enumerate(live) if len(live) > 1]
    if places:
        rows = Atom(rules.union(Node(name, len(ends)) for _, _, name in places), (*ends, C))
        one = Atom(rules.writer.name(head.predicate, "rl_placed"), (*ends, _LIST, _PLACE, C))
        rules.writer.rule(one, rows, rules.table(places, _LIST, _PLACE, C))
        other = one.substituted({_PLACE: _OTHER_PLACE, C: _OTHER})
        rules.writer.rule(head, one, other, conditions=[Condition("!=", (_PLACE, _OTHER_PLACE))])

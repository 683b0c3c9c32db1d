"""The class expressions in a graph pattern: those that it spells out, and the trees that its blank nodes form."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NoReturn

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.model import Atom, Constant, Rule, Term, Variable, variables_of
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Expression, Form, Role, form
from wardlog.frontend.owl.normalise.classes import ClassNormaliser
from wardlog.frontend.owl.normalise.normal_form import HUB
from wardlog.frontend.owl.omissions import Outside
from wardlog.frontend.owl.read.expressions import ExpressionReader
from wardlog.frontend.sparql.translate.relations import is_hidden

from .writer import IS_A

MATCHED = "matched#owl"
"""Stands for a triple pattern until the whole query is known."""
_CONSTRUCTORS = v.STRUCTURE - {v.FIRST, v.REST}


def _refuse(rule: Rule, what: str) -> NoReturn:
    message = f"{what} is not supported in a query under an OWL regime"
    hint = "--entailment rdfs or simple matches the triples that spell an expression"
    raise unsupported_error("unsupported-pattern", message, rule.origin, hint)


def _is_blank(term: Term) -> bool:
    return isinstance(term, Variable) and is_hidden(term)


def named_terms(rule: Rule) -> set[Term]:
    """The terms that cannot be invented individuals."""
    constants = {term for atom in rule.body for term in atom.terms if isinstance(term, Constant)}
    return {*constants, *(test.terms[0] for test in rule.conditions if test.operator == "constant")}


def hangs_by_one_link(rule: Rule) -> bool:
    """Whether each node that may be invented need only exist, and has at most one link, which is to a name."""
    named = named_terms(rule)
    patterns = [atom.terms for atom in dict.fromkeys(rule.body) if atom.predicate == MATCHED]
    others = variables_of(atom for atom in rule.head + rule.body if atom.predicate != MATCHED)
    if any(term not in named and term in {*others, *rule.tested_variables} for t in patterns for term in t):
        return False
    loose = [[end for end in (s, o) if end not in named] for s, verb, o in patterns if verb != IS_A]
    ends = [end for link in loose for end in link]
    return all(len(link) < 2 for link in loose) and len(ends) == len(set(ends))


def with_named_expressions(rule: Rule, normaliser: ClassNormaliser) -> Rule:
    """`?x a [ owl:onProperty :p ; owl:someValuesFrom :C ]` becomes `?x a H`, for a new helper class."""
    patterns = [atom.terms for atom in rule.body if atom.predicate == MATCHED]
    nodes = [subject for subject, verb, _ in patterns if verb in _CONSTRUCTORS]
    if not nodes:
        return rule
    if not all(map(_is_blank, nodes)):
        _refuse(rule, "a class expression that is not a blank node")
    inner = (*_CONSTRUCTORS - {v.key("owl:hasValue")}, v.FIRST, v.REST, v.INVERSE_OF)
    for node in nodes:
        parts = [part for subject, verb, part in patterns if subject == node and verb in inner]
        nodes += [part for part in parts if _is_blank(part) and part not in nodes]
    spelling = [terms for terms in patterns if terms[0] in nodes and terms[1] != v.SUB_CLASS]
    if any(isinstance(term, Variable) and term not in nodes for terms in spelling for term in terms):
        _refuse(rule, "a variable in a class expression")
    if any(verb not in (*v.STRUCTURE, v.INVERSE_OF, v.TYPE) for _, verb, _ in spelling):
        _refuse(rule, "this use of a class expression")
    reader = ExpressionReader([f"_:{term}" if term in nodes else str(term) for term in t] for t in spelling)

    def named(term: Term, verb: Term, *, is_object: bool) -> Term:
        if term not in nodes:
            return term
        if verb != v.SUB_CLASS and (verb != IS_A or not is_object):
            _refuse(rule, "this use of a class expression")
        try:
            expression = reader.expression(f"_:{term}")
            return Constant(normaliser.asked(expression, as_superclass=is_object))
        except Outside as reason:
            _refuse(rule, reason.kind.split(" in a ")[0])

    body = []
    for atom in rule.body:
        if atom.predicate != MATCHED:
            body.append(atom)
        elif atom.terms not in spelling:
            subject, verb, object = atom.terms
            ends = named(subject, verb, is_object=False), named(object, verb, is_object=True)
            body.append(Atom(MATCHED, (ends[0], verb, ends[1])))
    conditions = tuple([test for test in rule.conditions if test.terms[0] not in nodes])
    rule = rule._replace(body=tuple(body), conditions=conditions)
    return rule.substituted(dict.fromkeys(nodes, Constant("0")))


def rolled_up(
    rule: Rule, normaliser: ClassNormaliser, properties: Collection[str], *, backwards: bool
) -> Rule:
    """`?x :p [ a :C ]` becomes `?x a H`, if the blank node need only exist. So it may follow any chain."""
    kept = {*variables_of(rule.head), *rule.tested_variables}
    body = list(rule.body)
    while leaf := next(
        filter(None, (_leaf(body, n, properties) for n in variables_of(body) if n not in kept)), None
    ):
        node, (subject, verb, object), classes = leaf
        is_literal = v.THING in classes and verb in normaliser.normal.data_properties  # That is no owl:Thing.
        if is_literal or (subject == node and not backwards):
            kept.add(node)
            continue
        filler: Expression = Form("IntersectionOf", classes) if len(classes) > 1 else (*classes, v.THING)[0]
        expression = form("SomeValuesFrom", Role(str(verb), subject == node), filler)
        name = Constant(normaliser.asked(expression, as_superclass=True))
        body = [atom for atom in body if node not in atom.terms]
        body.append(Atom(MATCHED, (object if subject == node else subject, IS_A, name)))
        kept = {*variables_of(rule.head), *rule.tested_variables}
    return rule._replace(body=tuple(body))


def _leaf(
    body: list[Atom], node: Variable, properties: Collection[str]
) -> tuple[Variable, tuple[Term, ...], tuple[str, ...]] | None:
    """The one link of a node, and its classes, if nothing else is said of it."""
    links, classes = [], []
    for atom in (atom for atom in dict.fromkeys(body) if node in atom.terms):
        if atom.predicate != MATCHED or atom.terms.count(node) > 1:
            return None
        _, verb, object = atom.terms
        if verb in properties:
            links.append(atom.terms)
        elif verb == IS_A and _is_class(object):
            classes.append(str(object))
        else:
            return None
    return (node, links[0], tuple(classes)) if len(links) == 1 else None


def rolled_to_names(
    rule: Rule, normaliser: ClassNormaliser, properties: set[str], data_properties: set[str]
) -> Rule | None:
    """With only named terms in its patterns. A tree that hangs from no name becomes a class that all or none are in."""
    rule = rolled_up(rule, normaliser, properties, backwards=False)
    rule = rolled_up(rule, normaliser, properties - data_properties, backwards=True)
    patterns = [atom for atom in rule.body if atom.predicate == MATCHED]
    others = [atom for atom in rule.body if atom.predicate != MATCHED]
    used = {*variables_of([*rule.head, *others]), *rule.tested_variables}
    for node in (node for node in variables_of(patterns) if node not in named_terms(rule)):
        own = [atom.terms for atom in patterns if node in atom.terms]
        if any(_takes_only_names(node, terms, properties) for terms in own):
            continue
        if node in used or not all(verb == IS_A and _is_class(name) for _, verb, name in own):
            return None
        filler = Form("IntersectionOf", tuple([str(name) for _, _, name in own]))
        somewhere = form("SomeValuesFrom", Role(v.TOP_OBJECT), filler)
        patterns = [atom for atom in patterns if node not in atom.terms]
        others.append(
            Atom(MATCHED, (Constant(HUB), IS_A, Constant(normaliser.asked(somewhere, as_superclass=True))))
        )
    return rule._replace(body=(*patterns, *others)) if set(patterns) | set(others) != set(rule.body) else rule


def _takes_only_names(node: Variable, pattern: tuple[Term, ...], properties: set[str]) -> bool:
    """No class or property is invented, and no annotation or axiom is about an invented individual."""
    subject, verb, _ = pattern
    if verb == IS_A:
        return subject != node
    return verb == node or (isinstance(verb, Constant) and verb not in properties and verb != v.SAME_AS)


def _is_class(term: Term) -> bool:
    return isinstance(term, Constant) and term[0] in "<#" and (term == v.THING or not v.is_reserved(term))


def given_terms(terms: Iterable[Term]) -> list[str | None]:
    """The key of each constant, and None for each variable."""
    return [str(term) if isinstance(term, Constant) else None for term in terms]

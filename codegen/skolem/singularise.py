"""Lets one run follow a whole chain of merges, each of which needs the one before.

This is Marnette's singularisation: a join on a value that may be merged goes through the relation `same`, which the
equality rules extend as the run goes on. It lists all pairs of each class of equal values, so it serves only to find
merges. The answers still come from a run on the merged values.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import count

from wardlog.codegen.ruleset import RuleSet, numbered_variables
from wardlog.frontend.analysis.nullflow import NullFlow, Symbols
from wardlog.frontend.model import Atom, Condition, Equality, Rule, Term, Variable

from .merges import merge_key

_SAME, _EQUATED = "same#class", "same#equated"
_X, _Y, _Z = numbered_variables(3, "Same#")


def singularise(ruleset: RuleSet, merges: Mapping[str, Equality], flow: NullFlow, merged: Symbols) -> RuleSet:
    """`merges` are outputs that no merge can take a row from, and `merged` the nulls that they may equate."""
    rules = [
        Rule((Atom(_SAME, (_X, _Z)),), (Atom(_SAME, (_X, _Y)), Atom(_EQUATED, (_Y, _Z)))),
        Rule((Atom(_EQUATED, (_Y, _X)),), (Atom(_EQUATED, (_X, _Y)),)),
    ]
    for rule in ruleset.rules:
        predicate, terms = rule.head[0]
        head = Atom(f"{predicate}#found", terms) if predicate in merges else rule.head[0]
        rules += _with_joins_through_classes(rule._replace(head=(head,)), flow, merged)
    for name, equality in merges.items():
        columns = numbered_variables(ruleset.outputs[name])
        found = Atom(f"{name}#found", columns)
        rules.append(Rule((Atom(name, columns),), (found,)))
        if merge_key(equality) is None:
            rules.append(Rule((Atom(_EQUATED, columns),), (found,)))
        else:
            pair = tuple([found.substituted({columns[-1]: value}) for value in (_X, _Y)])
            rules.append(Rule((Atom(_EQUATED, (_X, _Y)),), pair, conditions=(Condition("!=", (_X, _Y)),)))
    return ruleset.with_rules(dict.fromkeys(rules))


def _with_joins_through_classes(rule: Rule, flow: NullFlow, merged: Symbols) -> Iterator[Rule]:
    """Each variable stays in one place, and the head gets its value from there.

    That is a place without nulls if there is one, so that no null gets anywhere that `flow` rules out.
    """
    places: dict[Term, list[tuple[int, int]]] = {}
    for number, atom in enumerate(rule.body):
        for index, term in enumerate(atom.terms):
            places.setdefault(term, []).append((number, index))

    def nulls_at(place: tuple[int, int]) -> Symbols:
        return flow.at.get((rule.body[place[0]].predicate, place[1]), 0)

    def reflexive(number: int, index: int) -> Rule:
        predicate, terms = rule.body[number]
        columns = numbered_variables(len(terms))
        return Rule((Atom(_SAME, (columns[index], columns[index])),), (Atom(predicate, columns),))

    body = [list(atom.terms) for atom in rule.body]
    fresh, links = (Variable(f"?Member#{number}") for number in count()), []
    for term, own in places.items():
        kept = min(own, key=lambda place: bool(nulls_at(place))) if isinstance(term, Variable) else None
        for place in own:
            if place != kept and nulls_at(place) & merged:
                body[place[0]][place[1]] = member = next(fresh)
                links.append(Atom(_SAME, (member, term)))
                yield reflexive(*place)
    atoms = (Atom(atom.predicate, tuple(terms)) for atom, terms in zip(rule.body, body, strict=True))
    yield rule._replace(body=(*atoms, *links))

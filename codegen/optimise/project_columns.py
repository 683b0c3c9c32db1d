"""Removes the columns whose values nothing looks at."""

from __future__ import annotations

from collections import Counter

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.affected import positions_of
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import Atom, Rule, Variable, variables_in


def project_columns(ruleset: RuleSet) -> RuleSet:
    """Also takes existential rules, provided that nothing counts their nulls.

    >>> print(project_columns(rules("a(X, Y) -> b(X, Y, N) . b(X, Y, Z) -> q(X) .")))
    a(?X) -> b(?X) .
    b(?X) -> q(?X) .
    """
    needed = _needed_positions(ruleset)
    arities = {atom.predicate: len(atom.terms) for rule in ruleset.rules for atom in rule.head + rule.body}
    kept = {name: [i for i in range(arity) if (name, i) in needed] for name, arity in arities.items()}
    kept = {name: columns for name, columns in kept.items() if len(columns) < arities[name]}
    if not kept:
        return ruleset

    def narrowed(atom: Atom) -> Atom:
        columns = kept.get(atom.predicate)
        return atom if columns is None else Atom(atom.predicate, tuple([atom.terms[i] for i in columns]))

    rules = []
    for rule in ruleset.rules:
        head, body = (tuple(dict.fromkeys(map(narrowed, atoms))) for atoms in (rule.head, rule.body))
        rules.append(rule._replace(head=head, body=body))
    inputs = dict(ruleset.inputs)
    for name in kept.keys() & inputs:
        inputs[name] = inputs[name]._replace(columns=tuple(inputs[name].columns[i] for i in kept[name]))
    return RuleSet(tuple(rules), inputs, ruleset.outputs)


def _needed_positions(ruleset: RuleSet) -> set[Position]:
    """Those that are output, negated, joined or tested, and all that such a position is copied from."""
    agenda = [(name, index) for name, arity in ruleset.outputs.items() for index in range(arity)]
    writers: dict[str, list[tuple[Atom, Rule]]] = {}
    for rule in ruleset.rules:
        for atom in rule.head:
            writers.setdefault(atom.predicate, []).append((atom, rule))
        agenda += [(atom.predicate, index) for atom in rule.negated for index in range(len(atom.terms))]
        terms = [term for atom in rule.body for term in atom.terms]
        only_copies = len(set(terms)) == len(terms) and all(isinstance(t, Variable) for t in terms)
        if rule.negated or rule.conditions or not only_copies:
            uses = Counter([*terms, *rule.tested_variables])
            agenda += [
                (atom.predicate, index)
                for atom in rule.body
                for index, term in enumerate(atom.terms)
                if uses[term] > 1 or not isinstance(term, Variable)
            ]
    needed = set()
    while agenda:
        position = agenda.pop()
        if position not in needed:
            needed.add(position)
            for atom, rule in writers.get(position[0], ()):
                for variable in variables_in(atom.terms[position[1] : position[1] + 1]):
                    agenda += positions_of(variable, rule.body)
    return needed

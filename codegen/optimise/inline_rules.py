"""Replaces an atom by its definition, where that saves a relation and repeats no work."""

from __future__ import annotations

from itertools import count

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.graphs import strong_components
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.model import Atom, Rule, Term, Variable, variables_of
from wardlog.frontend.simplify import simplified, unifier

_MAX_BODY = 12


def inline_rules(ruleset: RuleSet) -> RuleSet:
    """
    >>> print(inline_rules(rules("a(X, Y) -> b(Y, X) . b(X, Y), c(Y) -> d(X) . e(X) -> d(X) . d(X) -> q(X) .")))
    e(?X) -> q(?X) .
    a(?Y, ?X), c(?Y) -> q(?X) .
    """
    inliner = _Inliner(ruleset)
    # Readers come first, so that a long chain of rules is moved once and not once per link.
    for component in reversed(strong_components(dependencies(ruleset.rules))):
        for predicate in component:
            inliner.consider(predicate)
    return ruleset.with_rules(inliner.rules.values())


class _Inliner:
    def __init__(self, ruleset: RuleSet) -> None:
        self.rules: dict[int, Rule] = {}
        self._writers: dict[str, dict[int, None]] = {}
        self._readers: dict[str, dict[int, None]] = {}
        self._numbers = count()
        self._negated = {atom.predicate for rule in ruleset.rules for atom in rule.negated}
        for rule in ruleset.rules:
            self._add(rule)

    def _add(self, rule: Rule) -> None:
        if rule.head[0] in rule.body:
            return
        number = next(self._numbers)
        self.rules[number] = rule
        self._writers.setdefault(rule.head[0].predicate, {})[number] = None
        for atom in rule.body:
            self._readers.setdefault(atom.predicate, {})[number] = None

    def _remove(self, number: int) -> Rule:
        rule = self.rules.pop(number)
        del self._writers[rule.head[0].predicate][number]
        for atom in rule.body:
            self._readers[atom.predicate].pop(number, None)
        return rule

    def consider(self, predicate: str) -> None:
        writers, readers = self._writers.get(predicate), self._readers.get(predicate)
        if not writers or not readers or predicate in self._negated or not writers.keys().isdisjoint(readers):
            return
        if not _should_inline(predicate, [self.rules[n] for n in writers], [self.rules[n] for n in readers]):
            return
        definitions = [self._remove(number) for number in list(writers)]
        while readers:
            reader = self._remove(next(iter(readers)))
            atom = next(atom for atom in reader.body if atom.predicate == predicate)
            for definition in definitions:
                if (unfolded := unfold(reader, atom, definition)) is not None:
                    self._add(unfolded)


def _has_function_terms(rule: Rule) -> bool:
    return any(isinstance(term, tuple) for term in rule.head[0].terms)


def _should_inline(predicate: str, definitions: list[Rule], readers: list[Rule]) -> bool:
    if any(map(_has_function_terms, definitions)):
        return False  # Function terms may stand only in heads.
    first, reader = definitions[0], readers[0]
    if len(readers) == 1 and len(reader.body) == 1:
        return len(definitions) == 1 or not (reader.negated or _has_function_terms(reader))
    # A definition that drops a variable also drops duplicates, which a larger join would have to carry.
    if len(definitions) > 1 or not set(first.head[0].terms).issuperset(variables_of(first.body)):
        return False
    if len(first.body) <= 1 and not first.negated and not first.conditions:
        selects = any(not isinstance(term, Variable) for atom in first.body for term in atom.terms)
        return not selects or len(readers) == 1
    read_once = len(readers) == 1 and sum(atom.predicate == predicate for atom in reader.body) == 1
    return read_once and len(first.body) + len(reader.body) <= _MAX_BODY


def unfold(reader: Rule, atom: Atom, definition: Rule) -> Rule | None:
    """The reader with `atom` replaced by the body of its definition. None if the result can never fire."""
    same_terms = atom.terms == definition.head[0].terms == reader.head[0].terms
    if same_terms and len(reader.body) == 1 and not (reader.negated or reader.conditions):
        return definition._replace(head=reader.head, origin=definition.origin or reader.origin)
    taken = set(reader.bound_variables)
    apart: dict[Term, Term] = {}
    own = definition.bound_variables
    for variable in own:
        if variable in taken:
            fresh = (Variable(f"{variable.split('#')[0]}#{number}") for number in count(2))
            apart[variable] = name = next(name for name in fresh if name not in taken and name not in own)
            taken.add(name)
    definition = definition.substituted(apart)
    substitution = unifier(zip(atom.terms, definition.head[0].terms, strict=True))
    if substitution is None:
        return None
    index = reader.body.index(atom)
    merged = Rule(
        reader.head,
        reader.body[:index] + definition.body + reader.body[index + 1 :],
        reader.negated + definition.negated,
        reader.conditions + definition.conditions,
        reader.origin or definition.origin,
    )
    return simplified(merged.substituted(substitution))

"""Magic sets: derives of a recursive predicate only the rows that a query's constants can reach."""

from __future__ import annotations

from collections import Counter
from typing import TypeAlias

from wardlog.codegen.ruleset import Names, RuleSet
from wardlog.frontend.analysis import strata
from wardlog.frontend.analysis.graphs import linked_groups, reachable
from wardlog.frontend.model import Atom, Constant, Rule, Term, variables_of

from .closures import linear_closure

Adornment: TypeAlias = tuple[int, ...]
"""The positions that are bound when a predicate is called."""

_MAX_GROWTH = 6
_MAX_ATTEMPTS = 8


def add_magic_sets(ruleset: RuleSet) -> RuleSet:
    """Whatever a negation depends on is left whole, so the result is stratified as the input was.

    >>> print(add_magic_sets(rules("e(X, Y) -> t(X, Y) . e(X, Y), t(Y, Z) -> t(X, Z) . t(a, X) -> q(X) .")))
    t_wanted(a) .
    t_bound(a, ?X) -> q(?X) .
    t_wanted(?X), e(?X, ?Z) -> t_bound(?X, ?Z) .
    t_wanted(?X), t_bound(?X, ?Y), e(?Y, ?Z) -> t_bound(?X, ?Z) .
    """
    body_terms = (term for rule in ruleset.rules for atom in rule.body for term in atom.terms)
    if not any(isinstance(term, Constant) for term in body_terms):
        return ruleset
    recursive = strata.recursive_predicates(ruleset.rules)
    under_not = {atom.predicate for rule in ruleset.rules for atom in rule.negated}
    negated = reachable(strata.dependencies(ruleset.rules), under_not)
    candidates = reachable(strata.dependants(ruleset.rules), recursive) - negated - set(ruleset.outputs)
    non_linear = strata.non_linear_components(ruleset.rules, recursive)
    for _ in range(_MAX_ATTEMPTS):
        rewriting = _Rewriting(ruleset, candidates, recursive)
        if not rewriting.run():
            break
        adornments = Counter(predicate for predicate, adornment in rewriting.calls if adornment)
        # A predicate that is derived whole anyway gains nothing from a second, partial copy.
        twice = {predicate for predicate in adornments if (predicate, ()) in rewriting.calls}
        # Non-linear recursion that is called in several ways feeds its own demands, and ends up deriving more.
        twice |= {
            name for name, count in adornments.items() if count > 1 and recursive.get(name) in non_linear
        }
        if not twice:
            return ruleset.with_rules(rewriting.rules) if adornments else ruleset
        candidates -= twice
    return ruleset


class _Rewriting:
    def __init__(self, ruleset: RuleSet, candidates: set[str], recursive: dict[str, int]) -> None:
        self.rules: list[Rule] = []
        self.calls: dict[tuple[str, Adornment], tuple[str, str]] = {}
        """The names of each call's answers and of its wanted arguments."""
        self._ruleset, self._candidates, self._recursive = ruleset, candidates, recursive
        self._by_head = ruleset.by_head()
        self._names = Names(ruleset)
        self._agenda: list[tuple[str, Adornment]] = []
        self._invented = {
            (rule.head[0].predicate, index)
            for rule in ruleset.rules
            for index, term in enumerate(rule.head[0].terms)
            if isinstance(term, tuple)
        }

    def run(self) -> bool:
        for output in self._ruleset.outputs:
            self._call(output, ())
        for predicate, adornment in self._agenda:
            rules = self._by_head.get(predicate, [])
            if adornment and (closure := linear_closure(predicate, rules, self._recursive)):
                rules = closure.rules(keeps_start=0 in adornment)
            for rule in rules:
                self._rewrite(rule, adornment)
            if len(self.rules) > _MAX_GROWTH * len(self._ruleset.rules) + 100:
                return False
        return True

    def _call(self, predicate: str, adornment: Adornment) -> tuple[str, str]:
        if (predicate, adornment) not in self.calls:
            answers = self._names.fresh(predicate, "bound") if adornment else predicate
            wanted = self._names.fresh(predicate, "wanted") if adornment else predicate
            self.calls[predicate, adornment] = (answers, wanted)
            self._agenda.append((predicate, adornment))
        return self.calls[predicate, adornment]

    def _rewrite(self, rule: Rule, adornment: Adornment) -> None:
        predicate, terms = rule.head[0]
        answers, wanted = self.calls[predicate, adornment]
        passing = [Atom(wanted, tuple(terms[index] for index in adornment))] if adornment else []
        bound: set[Term] = {term for atom in passing for term in atom.terms}
        remaining = list(rule.body)
        # Bindings pass only along joins that start at a constant: others restrict little and cost much.
        while reached := [atom for atom in remaining if _bound_positions(atom, bound)]:
            atom = min(reached, key=lambda atom: self._call_order(atom, bound))
            remaining.remove(atom)
            # Bindings from atoms that do not join each other would make a cross product of demands.
            groups = linked_groups(passing, lambda other: variables_of([other]))
            group = max(groups, key=lambda atoms: _selectivity(atom, atoms, wanted), default=[])
            positions = self._adornment(atom, set(variables_of(group)))
            called, asked = self._call(atom.predicate, positions)
            demand = Atom(asked, tuple(atom.terms[index] for index in positions))
            if positions and demand not in passing:
                body = tuple(group) if variables_of([demand]) else ()
                self.rules.append(Rule((demand,), body, origin=rule.origin))
            passing.append(Atom(called, atom.terms))
            bound.update(atom.terms)
        for atom in (*remaining, *rule.negated):
            self._call(atom.predicate, ())
        self.rules.append(rule._replace(head=(Atom(answers, terms),), body=(*passing, *remaining)))

    def _call_order(self, atom: Atom, bound: set[Term]) -> tuple[int, bool]:
        """The atom with the fewest open arguments goes first, and a stored one before one that is called."""
        return len(atom.terms) - len(_bound_positions(atom, bound)), atom.predicate in self._candidates

    def _adornment(self, atom: Atom, bound: set[Term]) -> Adornment:
        if (name := atom.predicate) not in self._candidates:
            return ()
        positions = tuple(i for i in _bound_positions(atom, bound) if (name, i) not in self._invented)
        if len(positions) == 2 and linear_closure(name, self._by_head[name], self._recursive):
            return (1,) if isinstance(atom.terms[1], Constant) else (0,)
        return positions


def _selectivity(call: Atom, group: list[Atom], wanted: str) -> tuple[bool, bool, float]:
    """How well a group of joined atoms narrows a call: the more of its terms are constants, the better."""
    terms = [term for atom in group for term in atom.terms]
    joins = not set(variables_of(group)).isdisjoint(call.terms)
    constants = sum(isinstance(term, Constant) for term in terms) / max(1, len(terms))
    return joins, any(atom.predicate == wanted for atom in group), constants


def _bound_positions(atom: Atom, bound: set[Term]) -> list[int]:
    known = {*bound.intersection(variables_of([atom])), *(t for t in atom.terms if isinstance(t, Constant))}
    return [index for index, term in enumerate(atom.terms) if term in known]

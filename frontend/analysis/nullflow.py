"""Which invented values can reach which argument positions and variables."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from heapq import heappop, heappush
from operator import or_
from typing import TypeAlias

from wardlog.frontend.model import ORDER_OPERATORS, Rule, Term, Variable

from .graphs import component_numbers
from .strata import dependencies

Position: TypeAlias = tuple[str, int]
Symbols: TypeAlias = int
"""A set of Skolem symbols, one bit for each existential variable of each rule."""


class NullFlow:
    """An upper bound. A variable holds only the nulls that reach all of its positions.

    With `merging`, equality rules can make any two nulls one, so a join stops a null only at a position
    that holds none. With `one_symbol`, all nulls count as alike, which is quicker on a large program.
    """

    def __init__(self, rules: Sequence[Rule], *, merging: bool = False, one_symbol: bool = False) -> None:
        self.merging = merging
        self.at: dict[Position, Symbols] = {}
        self.invented: list[Symbols] = [0] * len(rules)
        """By the index of a rule, the symbols of its existential variables."""
        count = 0
        for index, rule in enumerate(rules):
            for variable in rule.existentials:
                symbol = 1 if one_symbol else 1 << count
                count += 1
                self.invented[index] |= symbol
                self._spread(rule, {variable: symbol})
        if count:
            self._close(rules)

    def _close(self, rules: Sequence[Rule]) -> None:
        """A worklist fixpoint. Sets only grow, and a rule is queued again when a position that it reads has grown."""
        # In dependency order, most rules are visited once.
        order = component_numbers(dependencies(rules))
        readers: dict[str, list[tuple[int, int]]] = {}
        for index, rule in enumerate(rules):
            if rule.body:
                entry = (max([order.get(atom.predicate, 0) for atom in rule.body]), index)
                for atom in rule.body:
                    readers.setdefault(atom.predicate, []).append(entry)
        queued = {entry for predicate, _ in self.at for entry in readers.get(predicate, ())}
        queue = sorted(queued)
        while queue:
            entry = heappop(queue)
            queued.remove(entry)
            rule = rules[entry[1]]
            for predicate in self._spread(rule, self.of(rule)):
                for reader in readers.get(predicate, ()):
                    if reader not in queued:
                        queued.add(reader)
                        heappush(queue, reader)

    def _spread(self, rule: Rule, held: dict[Term, Symbols]) -> list[str]:
        changed = []
        for predicate, terms in rule.head:
            for index, term in enumerate(terms):
                if term in held:
                    before = self.at.get((predicate, index), 0)
                    if (after := before | held[term]) != before:
                        self.at[predicate, index] = after
                        changed.append(predicate)
        return changed

    def of(self, rule: Rule) -> dict[Term, Symbols]:
        """The body variables that may be nulls, with their symbols."""
        held: dict[Term, Symbols] = {}
        for predicate, terms in rule.body:
            for index, term in enumerate(terms):
                if isinstance(term, Variable):
                    here = self.at.get((predicate, index), 0)
                    if term not in held:
                        held[term] = here
                    elif self.merging and here and held[term]:
                        held[term] |= here
                    else:
                        held[term] &= here
        for operator, terms in rule.conditions:
            if operator == "constant" or operator in ORDER_OPERATORS:
                held.update(dict.fromkeys(terms, 0))
        return {variable: symbols for variable, symbols in held.items() if symbols}

    def tested(self, rule: Rule) -> Symbols:
        """The nulls that the rule's negated atoms and inequalities may be asked about."""
        terms = [term for atom in rule.negated for term in atom.terms]
        terms += [term for operator, pair in rule.conditions if operator == "!=" for term in pair]
        held = self.of(rule) if terms else {}
        return union([held.get(term, 0) for term in terms])

    def told_apart(self, rule: Rule) -> Symbols:
        """The nulls that those tests may tell from other nulls, and not only from constants."""
        if not (rule.negated or rule.conditions):
            return 0
        held = self.of(rule)
        pairs = [
            (held.get(term, 0), self.at.get((atom.predicate, index), 0))
            for atom in rule.negated
            for index, term in enumerate(atom.terms)
        ]
        unequal = [terms for operator, terms in rule.conditions if operator == "!="]
        pairs += [(held.get(left, 0), held.get(right, 0)) for left, right in unequal]
        return union([a | b if self.merging else a & b for a, b in pairs if a and b])


def union(sets: Sequence[Symbols]) -> Symbols:
    return reduce(or_, sets, 0)

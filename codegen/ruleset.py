"""What every pass takes and returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from wardlog.frontend.model import Atom, Rule, Term, Variable
from wardlog.frontend.printing import rules_text


class Input(NamedTuple):
    """Some columns, from 0, of the facts given for a predicate that has `width` of them."""

    predicate: str
    columns: tuple[int, ...]
    width: int

    @classmethod
    def whole(cls, predicate: str, width: int) -> Input:
        return cls(predicate, tuple(range(width)), width)


@dataclass(frozen=True)
class RuleSet:
    """No rule derives an input, and no rule reads an output."""

    rules: tuple[Rule, ...]
    inputs: Mapping[str, Input]
    outputs: Mapping[str, int]
    """With their arities."""

    def with_rules(self, rules: Iterable[Rule]) -> RuleSet:
        return replace(self, rules=tuple(rules))

    def by_head(self) -> dict[str, list[Rule]]:
        groups: dict[str, list[Rule]] = {}
        for rule in self.rules:
            for atom in rule.head:
                groups.setdefault(atom.predicate, []).append(rule)
        return groups

    def __str__(self) -> str:
        return rules_text(self.rules)


def numbered_variables(count: int, stem: str = "X") -> tuple[Variable, ...]:
    return tuple([Variable(f"?{stem}{index + 1}") for index in range(count)])


def canonical(atoms: Iterable[Atom]) -> tuple[tuple[Atom, ...], dict[Term, Term]]:
    """The atoms with their variables numbered by first use, and that renaming."""
    renaming: dict[Term, Term] = {}
    atoms = tuple(atoms)
    for atom in atoms:
        for term in atom.terms:
            if isinstance(term, Variable) and term not in renaming:
                renaming[term] = Variable(f"?X{len(renaming) + 1}")
    return tuple([atom.substituted(renaming) for atom in atoms]), renaming


class Names:
    """Makes predicate names that no earlier pass can have made."""

    def __init__(self, ruleset: RuleSet) -> None:
        self._taken = {
            atom.predicate for rule in ruleset.rules for atom in rule.head + rule.body + rule.negated
        }
        self._taken.update(ruleset.inputs, ruleset.outputs)
        self._counts: dict[str, int] = {}

    def fresh(self, about: str, role: str) -> str:
        stem = name = f"{base_name(about)}#{role}"
        while name in self._taken:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name)
        return name


def base_name(predicate: str) -> str:
    """The user's predicate that a derived name started from."""
    end = predicate.find("#", predicate.rfind(">") + 1 if predicate[0] == "<" else 0)
    return predicate if end < 0 else predicate[:end]

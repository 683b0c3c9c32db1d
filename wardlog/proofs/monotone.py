"""The predicates that the front end makes of an aggregate in a recursion, and the rules that a search uses for them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Atom, Monotone, Program, Rule, Variable

Item = TypeVar("Item")


def written_name(predicate: str) -> str:
    """The user's predicate, if this one holds its terms, its given facts, or its passing or final values."""
    name, _, role = predicate.rpartition("#")
    return name if role in ("term", "given", "passing", "final") else predicate


def is_match(predicate: str) -> bool:
    """Whether it stands for the body of a rule that invents a value."""
    return predicate.startswith("match#")


class Aggregated(NamedTuple):
    """A predicate that holds one value for each group."""

    predicate: str
    name: str
    place: int
    formula: Monotone
    term: str
    final: str
    origin: Span | None

    @property
    def adds(self) -> bool:
        return self.formula.name == "sum"

    @property
    def is_threshold(self) -> bool:
        """A sum of fixed terms, whose later terms may well rest on its having passed a test."""
        return self.adds and not self.formula.terms_move

    def as_written(self, row: Sequence[Item]) -> tuple[Item, ...]:
        """Takes a term, a passing value or a final one. Each starts with the group and ends with the value."""
        return (*row[: self.place], row[-1], *row[self.place : self.formula.width])


def aggregated_in(program: Program) -> dict[str, Aggregated]:
    shapes = {name: (how.aggregate, place) for (name, place), how in program.moving.items() if how.aggregate}
    return {
        (name := written_name(c.result)): Aggregated(
            name, *shapes[name], c.formula, c.argument, c.result, c.origin
        )
        for c in program.computations
        if isinstance(c.formula, Monotone)
    }


def for_search(program: Program, rules: Sequence[Rule], *, direct: bool) -> tuple[list[Rule], set[str]]:
    """Rules in which a final value must be derived, and the passing predicates that need a tally of their terms.

    The final values are data, so a `direct` search can follow just those. That leads straight along a shortest
    path, but misses a value that is reached only by way of a passing one.
    """
    read = {atom.predicate for rule in rules for atom in rule.body}
    needed = [a for a in aggregated_in(program).values() if a.final in read or a.formula.passing in read]
    derivations = {a.final: a.formula.passing for a in needed}
    guards = {a.formula.passing: a.final for a in needed if direct and not a.is_threshold}
    partners, changed = derivations | guards, []
    for rule in rules:
        added = [Atom(partners[name], terms) for name, terms in rule.body if name in partners]
        changed.append(rule._replace(body=(*rule.body, *added)) if added else rule)
    for aggregated in needed:
        terms = tuple([Variable(f"?Column#{n}") for n in range(program.arities[aggregated.term])])
        head = Atom(aggregated.formula.passing, (*terms[: aggregated.formula.width], terms[-1]))
        changed.append(Rule((head,), (Atom(aggregated.term, terms),)))
    return changed, {a.formula.passing for a in needed if a.adds or not direct}

"""The value so far of one group of an aggregate in a recursion, with the terms that it rests on."""

from __future__ import annotations

from contextlib import suppress

from wardlog.frontend.values.functions import AGGREGATES, FUNCTIONS
from wardlog.frontend.values.numbers import TooManyDigits
from wardlog.frontend.values.order import holds
from wardlog.runners.tables.table import Row

from .facts import Fact, Used


class Tally:
    __slots__ = ("_name", "_terms", "is_due", "used", "value")

    def __init__(self, name: str) -> None:
        self._name = name
        self._terms: dict[Row, str] = {}
        self.value = ""
        self.used: Used = None
        """The latest term first. Each value keeps the list as it was, so no value rests on a later term."""
        self.is_due = False

    def take(self, term: Fact) -> bool:
        """Returns whether the value moved."""
        before = self.value
        with suppress(ValueError, TooManyDigits):  # Without this term, the value is still a bound.
            if self._name == "sum":
                self._add(term)
            elif (best := AGGREGATES[self._name]([term.row[-1], before or term.row[-1]])) != before:
                self.value, self.used = best, (0, term, None)
        return self.value != before

    def _add(self, term: Fact) -> None:
        contributor, value = term.row[:-1], AGGREGATES["sum"](term.row[-1:])
        earlier = self._terms.get(contributor)
        if holds(">", value, earlier) if earlier else holds(">=", value, "0"):
            gain = FUNCTIONS["-"].apply(value, earlier or "0")
            self.value = FUNCTIONS["+"].apply(self.value or "0", gain)
            self._terms[contributor], self.used = value, (0, term, self.used)


def latest_terms(value: Fact) -> list[Fact]:
    """One for each contributor, in the order of their rows."""
    terms: dict[Row, Fact] = {}
    used = value.used
    while used is not None:
        _, term, used = used
        terms.setdefault(term.row[:-1], term)
    return [terms[contributor] for contributor in sorted(terms)]

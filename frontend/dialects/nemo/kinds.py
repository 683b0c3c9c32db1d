"""Which kinds of value a program's functions give and tell apart, and so which values keep Nemo's keys."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set

from wardlog.frontend.dialects.foreign import PositionClasses
from wardlog.frontend.model import Apply, Atom, Variable
from wardlog.frontend.parsing.formulas import NEMO_AGGREGATES, Call, Expression, Formula, call, computed_atom

from .functions import SIGNATURES
from .values import DOUBLE, EXACT, OTHER, number_kind

_NUMBER_KINDS = frozenset({EXACT, DOUBLE, OTHER})
_CHOOSING = ("nemo_min", "nemo_max")


def inputs_of(expression: Call) -> Iterator[tuple[str, int]]:
    """Each input of a function's formula, with the function that takes it."""
    for argument in expression.arguments:
        if isinstance(argument, Call):
            yield from inputs_of(argument)
        elif isinstance(argument, int):
            yield expression.name, argument


class ComputedKinds:
    """Adds to the classes what the computed atoms give and tell."""

    def __init__(self, atoms: Sequence[Atom], formulas: dict[str, Formula], classes: PositionClasses) -> None:
        self._formulas, self._classes = formulas, classes
        self.plain: dict[str, str] = {}
        """The aggregates that became Wardlog's own, each with the one kind of number that it takes."""
        for atom in atoms:
            if formulas[atom.predicate].expression.name in _CHOOSING:
                classes.join((atom.predicate, 0), (atom.predicate, 1))
        # Doubles come first, so that `2 * ?x` is not taken for an integer before ?x is known to be a double.
        self._spread(atoms, {DOUBLE})
        self._spread(atoms, None)
        self._doubles = {atom.predicate for atom in atoms if self._given(atom) == {DOUBLE}}
        for atom in atoms:
            self._prefer_plain_aggregate(atom)
        for atom in atoms:
            self._tell(atom)

    def _kinds(self, atom: Atom, position: int) -> set[str]:
        return self._classes.kinds((atom.predicate, position % len(atom.terms)))

    def _spread(self, atoms: Sequence[Atom], only: Set[str] | None) -> None:
        is_growing = True
        while is_growing:
            is_growing = False
            for atom in atoms:
                given = self._given(atom) if only is None else self._given(atom) & only
                is_growing |= not given <= self._kinds(atom, -1)
                self._kinds(atom, -1).update(given)

    def _given(self, atom: Atom) -> Set[str]:
        formula = self._formulas[atom.predicate]
        if not formula.is_aggregate:
            return self._possible(formula.expression, atom)
        if formula.expression.name == "nemo_sum":
            return self._possible(call("nemo_add", (0,)), atom)
        return {EXACT} if formula.expression.name == "count" else set()

    def _possible(self, expression: Expression, atom: Atom) -> Set[str]:
        if isinstance(expression, int):
            return self._kinds(atom, expression) & _NUMBER_KINDS or {EXACT, OTHER}
        if not isinstance(expression, Call):
            return {number_kind(str(expression))}
        if (gives := SIGNATURES[expression.name].gives) is not None:
            return gives
        arguments = [self._possible(argument, atom) & _NUMBER_KINDS for argument in expression.arguments]
        if {DOUBLE} in arguments:
            return {DOUBLE}
        kinds = set[str]().union(*arguments)
        return kinds | {EXACT} if OTHER in kinds else kinds

    def _prefer_plain_aggregate(self, atom: Atom) -> None:
        """On numbers of one type Nemo's aggregates are ours, which engines compute. Doubles add up otherwise."""
        formula = self._formulas[atom.predicate]
        name, kinds = formula.expression.name, self._kinds(atom, 0)
        if name in NEMO_AGGREGATES and (kinds == {EXACT} or (kinds == {DOUBLE} and name in _CHOOSING)):
            (self.plain[atom.predicate],) = kinds
            plain = formula.expression._replace(name=name.removeprefix("nemo_"))
            self._formulas[atom.predicate] = formula._replace(expression=plain)

    def _tell(self, atom: Atom) -> None:
        formula = self._formulas[atom.predicate]
        if not formula.is_aggregate:
            for name, position in inputs_of(formula.expression):
                self._kinds(atom, position).update(SIGNATURES[name].tells)
        elif formula.expression.name.startswith("nemo_"):
            self._kinds(atom, 0).add(EXACT)

    def respelled(self, atom: Atom) -> list[Atom]:
        """A computed double becomes a plain number where the doubles around it are."""
        if atom.predicate not in self._doubles or EXACT in self._kinds(atom, -1):
            return [atom]
        formula = self._formulas[atom.predicate]
        if not formula.is_aggregate:
            self._formulas[atom.predicate] = formula._replace(
                expression=call("number", (formula.expression,))
            )
            return [atom]
        double = Variable(f"?Double#{len(self._formulas)}")
        plain = computed_atom(self._formulas, Apply("number", (double,)), atom.terms[-1])
        return [atom._replace(terms=(*atom.terms[:-1], double)), plain]

"""From what was found out about each attempt to the steps that a user reads."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from wardlog.frontend.model import (
    ORDER_OPERATORS,
    Atom,
    Constant,
    Program,
    Term,
    Variable,
    is_generated,
    substitute,
)
from wardlog.frontend.values.functions import TEXT_TESTS
from wardlog.frontend.values.keys import MISSING_KEY, encode
from wardlog.frontend.values.order import magnitude
from wardlog.proofs.computed import formula_text, text_test_text
from wardlog.proofs.spelling import Spelling, is_unwritten_test, unfolded_negation
from wardlog.proofs.step import Kind, Step
from wardlog.proofs.steps import MATCHES_NO_ROW, source_of
from wardlog.runners.tables.sorting import python_value
from wardlog.runners.tables.table import Row

from .attempts import Attempt, Attempts, Part
from .near_misses import differences, type_of

_INCOMPLETE = "the run that asked was incomplete"


class Wording:
    """Each method that adds a step returns its position."""

    def __init__(self, program: Program, attempts: Attempts) -> None:
        self._spelling, self._formulas = Spelling(program), attempts.formulas
        self._rule_for = {atom.predicate: rule for rule in attempts.rules for atom in rule.head}
        self._steps: list[Step] = []

    def _add(self, kind: Kind, text: str, note: str, about: Atom | None = None, **details: Any) -> int:
        if about:
            details["predicate"] = self._spelling.labels.get(about.predicate, about.predicate)
            details["values"] = tuple(
                [python_value(t) if isinstance(t, Constant) else None for t in about.terms]
            )
        self._steps.append(Step(kind=kind, text=text, note=note, **details))
        return len(self._steps) - 1

    def conclusion(
        self, fact: Atom, branches: Sequence[int], *, is_data: bool, fitting: int, misfits: int, left_out: int
    ) -> tuple[Step, ...]:
        note = "is not in the data" if is_data else "does not follow"
        if not fitting:
            name = self._spelling.name(fact.predicate)
            note += ", and no rule's head fits it" if misfits else f", and no rule can derive {name}"
        elif is_data:
            note += ", and does not follow"
        if left_out:
            note += f"; {left_out:,} more rule{'s' * (left_out > 1)} with another head not shown"
        self._add("failure", self._spelling.pattern(fact), note, fact, premises=tuple(branches))
        return tuple(self._steps)

    def undecided(self, text: str, obstacle: str) -> int:
        return self._add("undecided", text, f"is not known: {obstacle}")

    def near_miss(self, atom: Atom, row: Row) -> int:
        remarks = [self._difference(*pair) for pair in differences(atom, row)]
        found = Atom(atom.predicate, tuple(map(Constant, row)))
        note = f"is in the data, but {' and '.join(remarks)}"
        return self._add("near", self._spelling.atom(atom.predicate, row), note, found)

    def _difference(self, found: str, wanted: str) -> str:
        one, other = map(self._spelling.value, (found, wanted))
        if type_of(found) != type_of(wanted):
            return f"{one} is {type_of(found)} while {other} is {type_of(wanted)}"
        way = "letter case" if found.casefold() == wanted.casefold() else "spelling"
        return f"{one} and {other} differ in {way}"

    def misfit(self, attempt: Attempt) -> int:
        text = self._atom(attempt, attempt.head)
        return self._rule(
            attempt, [self._add("failure", text, "is its head, which does not fit", attempt.head)]
        )

    def attempt(self, attempt: Attempt, obstacle: str | None, near_misses: Sequence[int]) -> int:
        matched, rest = attempt.first(attempt.matched), attempt.parts[attempt.matched :]
        # What gives the wrong value is shown once, where it fails.
        wrong = rest[0].terms[0] if attempt.fails and rest[0].kind == "result" else None
        steps = [step for part in matched for step in self._match(attempt, part, wrong)]
        if attempt.fails:
            text, note, about = self._failure(attempt, rest[0])
            earlier = {term for part in matched for term in part.terms if isinstance(term, Variable)}
            if attempt.has_other_matches or earlier.intersection(rest[0].terms).difference(attempt.values):
                note += "; every match of the parts above fails here"
            steps.append(self._add("failure", text, note, about, premises=tuple(near_misses)))
            if any(self._is_open(attempt, variable) for variable in earlier):
                steps.append(self.undecided("which values match", obstacle or _INCOMPLETE))
        elif attempt.invents and not rest:
            note = f"has an invented value for {attempt.invents}, which is not the one asked for"
            head = attempt.head.substituted(attempt.values)
            steps.append(self._add("failure", self._atom(attempt, head), note, head))
        else:
            steps.append(
                self.undecided(f"which {'further ' * bool(steps)}part fails", obstacle or _INCOMPLETE)
            )
        return self._rule(attempt, steps)

    def _is_open(self, attempt: Attempt, variable: Variable) -> bool:
        return not (variable in attempt.values or variable in attempt.invented or variable.is_anonymous)

    def _rule(self, attempt: Attempt, steps: Sequence[int]) -> int:
        named = {str(old): str(new) for old, new in attempt.values.items() if "#" not in str(old)}
        values = [f"{name} = {self._spelling.value(key)}" for name, key in named.items()]
        values += [f"{name} invented" for name in sorted(attempt.invented) if "#" not in name]
        source = source_of(attempt.origin)
        return self._add(
            "attempt",
            f"not by {source['file']}:{source['line']}" if source else "not by a rule",
            f"with {', '.join(values)}" if values else "",
            premises=tuple(steps),
            bindings={name: python_value(key) for name, key in named.items()},
            **source,
        )

    def _spell(self, attempt: Attempt, term: Term | str) -> str:
        key = str(attempt.values.get(Variable(term), term))
        if not key.startswith("?"):
            return self._spelling.value(key)
        return "_" if "#" in key else key

    def _atom(self, attempt: Attempt, atom: Atom) -> str:
        terms = ", ".join(self._spell(attempt, term) for term in atom.terms)
        return f"{self._spelling.name(atom.predicate)}({terms})"

    def _literal(self, attempt: Attempt, part: Part) -> tuple[str, Atom]:
        """An atom, a comparison or what stands under a `not`, as text and as data."""
        atom, spell = Atom(part.name, substitute(part.terms, attempt.values)), partial(self._spell, attempt)
        if part.kind == "comparison":
            return f" {part.name} ".join(map(spell, part.terms)), atom
        if part.kind == "negation" and is_generated(part.name):
            atom, tests = unfolded_negation(self._rule_for[part.name], atom.terms)
            return self._spelling.negation(atom, tests, spell), atom
        return self._atom(attempt, atom), atom

    def _computed(self, attempt: Attempt, part: Part, aggregate: str) -> str:
        """An expression with its inputs, or the name of an aggregate."""
        if aggregate or part.kind == "aggregate":
            return f"the {aggregate or 'avg'}"
        expression, inputs = self._formulas[part.name].expression, tuple(map(str, part.terms))
        return formula_text(expression, inputs, partial(self._spell, attempt), inner=False)

    def _text_test(self, attempt: Attempt, part: Part) -> str | None:
        """As it is written, if the function is one."""
        if part.kind != "function" or self._formulas[part.name].expression.name not in TEXT_TESTS:
            return None
        wanted = next(
            (p.terms[1] for p in attempt.parts if p.kind == "result" and p.terms[0] == part.terms[-1]), None
        )
        if wanted not in (encode(True), encode(False)):
            return None
        test, inputs = self._formulas[part.name].expression, tuple(map(str, part.terms))
        return "not " * (wanted == encode(False)) + text_test_text(
            test, inputs, partial(self._spell, attempt)
        )

    def _match(self, attempt: Attempt, part: Part, wrong: Term | None) -> Iterator[int]:
        for position, aggregate in part.outputs:
            if (value := part.terms[position]) != wrong and (aggregate or part.kind == "function"):
                equation = f"{self._computed(attempt, part, aggregate)} = {self._spell(attempt, value)}"
                yield self._add("computation", self._text_test(attempt, part) or equation, "")
        if part.kind == "atom":
            text, atom = self._literal(attempt, part)
            yield self._add("match", text, "holds", atom)
        elif part.kind == "negation":
            text, atom = self._literal(attempt, part)
            yield self._add(
                "absence", f"not {text}", MATCHES_NO_ROW if MISSING_KEY in atom.terms else "holds", atom
            )
        elif part.kind == "comparison" and not is_unwritten_test(part.terms):
            text, atom = self._literal(attempt, part)
            yield self._add("comparison", text, "holds", atom)

    def _failure(self, attempt: Attempt, part: Part) -> tuple[str, str, Atom | None]:
        if part.kind == "result":
            return *self._wrong_value(attempt, *part.terms), None
        if part.outputs:
            text = self._text_test(attempt, part) or self._computed(attempt, part, part.outputs[0][1])
            return text, "has no value", None
        text, atom = self._literal(attempt, part)
        if part.kind == "negation":
            return f"not {text}", f"fails, since {text} holds", atom
        if part.kind == "atom":
            return text, "does not follow" if part.name in self._rule_for else "is not in the data", atom
        if is_unwritten_test(part.terms):
            name = str(part.terms[0]) if "#" not in str(part.terms[0]) else "a value"
            if part.terms[-1] == MISSING_KEY:
                return name, "is missing", None
            return self._spell(attempt, part.terms[0]), "is not a number", None
        return text, "is false" + self._lack_of_order(attempt, atom), atom

    def _lack_of_order(self, attempt: Attempt, comparison: Atom) -> str:
        if comparison.predicate not in ORDER_OPERATORS:
            return ""
        if not attempt.invented.isdisjoint(comparison.terms):
            return ", since an invented value has no order"
        keys = [term for term in comparison.terms if isinstance(term, Constant)]
        kinds = {place and place[0] for place in map(magnitude, keys)}
        if len(keys) < 2 or (len(kinds) == 1 and None not in kinds):
            return ""
        return f", since there is no order between {' and '.join(map(type_of, keys))}"

    def _wrong_value(self, attempt: Attempt, value: Term, wanted: Term) -> tuple[str, str]:
        part, aggregate = next(
            (p, name) for p in attempt.parts for at, name in p.outputs if p.terms[at] == value
        )
        if test := self._text_test(attempt, part):
            return test, "is false"
        other = self._spell(attempt, wanted)
        note = (
            f"is {self._spell(attempt, value)}, not {other}" if value in attempt.values else f"is not {other}"
        )
        return self._computed(attempt, part, aggregate), note

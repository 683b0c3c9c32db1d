"""From the facts that a search derived to the steps that a user reads."""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from wardlog.frontend import model
from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Atom, Computation, Constant, Program, Rule, SignTest, Term, Variable
from wardlog.frontend.values.keys import MISSING_KEY, NULL_MARKER, is_null
from wardlog.frontend.values.types import Null
from wardlog.runners.tables.sorting import python_value
from wardlog.runners.tables.table import Row

from .assumptions import DISTINCT, Claim
from .computed import Computed
from .facts import Fact
from .monotone import Aggregated, aggregated_in, is_match, written_name
from .nulls import Merges
from .plans import NEGATION
from .search import EQUATION, Setting
from .spelling import Spelling, is_unwritten_test, unfolded_negation
from .step import Kind, Step
from .tally import latest_terms

_Writing: TypeAlias = Generator[Fact, Sequence[int], Sequence[int]]
"""Yields each fact that it rests on, is sent that fact's steps, and returns its own. A stack runs these."""

MATCHES_NO_ROW = "holds, since a missing value matches no row"
_BOUNDS = {True: "at least", False: "at most", None: "any"}


class _Unsupported(Exception):
    """A computed value whose inputs the search did not derive."""


class StepWriter:
    def __init__(
        self,
        program: Program,
        setting: Setting,
        merges: Merges,
        computed: Computed,
        derivation: Callable[[str, Row], Fact | None],
    ) -> None:
        self._setting, self._merges, self._computed, self._derivation = setting, merges, computed, derivation
        self._spelling = Spelling(program)
        self._aggregated = aggregated_in(program)
        self._bounds: dict[str, dict[int, str]] = {}
        for (name, position), moving in sorted(program.moving.items()):
            self._bounds.setdefault(name, {})[position] = _BOUNDS[moving.rises]
        by_head = {rule.head[0].predicate: rule for rule in program.rules}
        self._helpers = {name: rule for name, rule in by_head.items() if model.is_generated(name)}
        self._steps: list[Step] = []
        self._written: dict[Hashable, Sequence[int]] = {}
        self._given: dict[str, dict[Row, int]] = {}
        self._nulls: dict[str, str] = {}
        self.claims: set[Claim] = set()

    def write(self, found: Fact) -> tuple[Step, ...]:
        stack = [self._clash(found) if found.predicate.startswith(EQUATION) else self._goal(found)]
        reply: Any = None
        while stack:
            try:
                fact = stack[-1].send(reply)
            except StopIteration as stop:
                stack.pop()
                reply = stop.value
            except _Unsupported:
                return ()
            else:
                if (reply := self._written.get((fact.predicate, fact.row))) is None:
                    stack.append(self._fact(fact))
        for predicate, steps in self._given.items():
            for row, (file, line) in self._setting.given.places(predicate, steps).items():
                self._steps[steps[row]] = replace(self._steps[steps[row]], file=file, line=line)
        return used_by(reply[0], self._steps)

    def _shown(self, keys: Iterable[str]) -> list[str]:
        """Numbers the nulls in the order in which the proof invents them."""
        nulls = self._nulls
        return [
            nulls.setdefault(key, f"{NULL_MARKER}{len(nulls) + 1}") if key and is_null(key) else key
            for key in keys
        ]

    def _add(
        self, kind: Kind, predicate: str | None, row: Sequence[str], form: str = "", **details: Any
    ) -> int:
        """The text is an atom, or else `form` with the values in it."""
        if len(self._steps) % 4096 == 4095:
            self._setting.budget.checkpoint()
        shown, spelling = self._shown(row), self._spelling
        if form:
            text = form.format(*map(spelling.value, shown))
        elif kind == "contribution":
            text = self._contribution_text(predicate or "", shown, details.get("bounds", {}))
        elif kind == "bound":
            text = self._bound_text(predicate or "", shown, details["bounds"])
        else:
            text = "not " * (kind == "absence") + spelling.atom(predicate or "", shown)
        if kind == "absence" and MISSING_KEY in row:
            details["note"] = MATCHES_NO_ROW
        values = tuple([python_value(key) if key else None for key in shown])
        name = spelling.labels.get(predicate or "", predicate)
        self._steps.append(Step(kind=kind, text=text, predicate=name, values=values, **details))
        return len(self._steps) - 1

    def _bound_text(self, predicate: str, row: Sequence[str], bounds: Mapping[int, str]) -> str:
        parts = list(map(self._spelling.value, row))
        for position, bound in bounds.items():
            parts[position] = "_" if bound == _BOUNDS[None] else f"{bound} {parts[position]}"
        return f"{self._spelling.name(predicate)}({', '.join(parts)})"

    def _contribution_text(self, predicate: str, row: Sequence[str], bounds: Mapping[int, str]) -> str:
        place = self._aggregated[predicate].place
        group = self._spelling.atom(predicate, [*row[:place], "", *row[place + 1 :]])
        return " ".join([*bounds.values(), self._spelling.value(row[place]), "towards", group])

    def _goal(self, goal: Fact) -> _Writing:
        premises = yield from self._premises(goal)
        assert goal.clause is not None
        if goal.clause.rule.origin is None:
            return premises
        return [self._add("contradiction", None, (), "false", premises=tuple(premises), **self._rule(goal))]

    def _clash(self, equation: Fact) -> _Writing:
        merges, (left, right) = self._merges, equation.row
        ends = merges.find(left), merges.find(right)
        chain = [*merges.chain(ends[0], left), equation, *merges.chain(right, ends[1])]
        premises = yield from self._all(chain)
        form = "false: {} and {} are different values"
        return [self._add("contradiction", "=", ends, form, premises=tuple(premises))]

    def _all(self, facts: Iterable[Fact]) -> _Writing:
        steps: list[int] = []
        for fact in facts:
            steps += yield fact
        return steps

    def _fact(self, fact: Fact) -> _Writing:
        steps: Sequence[int]
        name = written_name(fact.predicate)
        if computation := self._computed.by_result.get(fact.predicate):
            steps = yield from self._computation(computation, fact.row)
        elif aggregated := self._aggregated.get(name):
            steps = yield from self._of_aggregate(aggregated, fact)
        elif fact.clause is None:
            steps = self._written.get((name, fact.row)) or [self._stated("fact", fact.predicate, fact.row)]
            self._written[name, fact.row] = steps
        elif name != fact.predicate:
            steps = yield from self._carried(name, fact)
        else:
            steps = yield from self._premises(fact)
            if fact.predicate.startswith(EQUATION):
                details = {"premises": tuple(steps), **self._rule(fact)}
                steps = [self._add("equality", "=", fact.row, "{} = {}", **details)]
            elif not model.is_generated(fact.predicate) or fact.predicate in self._spelling.labels:
                steps = yield from self._derived(fact, steps)
        return self._written.setdefault((fact.predicate, fact.row), steps)

    def _stated(self, kind: Kind, source: str, row: Row, **details: Any) -> int:
        """A step for a given row. Its place is looked up at the end."""
        step = self._add(kind, written_name(source), row, **details)
        self._given.setdefault(source, {})[row] = step
        return step

    def _rests_on_a_bound(self, premises: Iterable[int]) -> bool:
        return any(self._steps[premise].kind == "bound" for premise in premises)

    def _carried(self, name: str, fact: Fact) -> _Writing:
        """A row of a plain predicate inside the recursion. It is a fact if it comes from final values alone."""
        premises = yield from self._premises(fact)
        details = {"premises": tuple(premises), **self._rule(fact)}
        if self._rests_on_a_bound(premises):
            return [self._add("bound", name, fact.row, bounds=self._bounds[name], **details)]
        return self._written.setdefault((name, fact.row), [self._add("rule", name, fact.row, **details)])

    def _of_aggregate(self, aggregated: Aggregated, fact: Fact) -> _Writing:
        if fact.predicate == aggregated.term:
            return (yield from self._term(aggregated, fact, "contribution"))
        assert fact.used is not None
        if fact.predicate == aggregated.predicate:
            fact, is_final = fact.used[1], True
        else:
            is_final = not aggregated.is_threshold and self._setting.given.has(aggregated.final, fact.row)
        name, row, terms = aggregated.predicate, aggregated.as_written(fact.row), latest_terms(fact)
        if is_final and (name, row) in self._written:
            return self._written[name, row]
        if aggregated.adds:
            premises = yield from self._all([term for term in terms if not self._is_start(term)])
            details: dict[str, Any] = {
                **source_of(aggregated.origin),
                "rule": None,
                "premises": tuple(premises),
            }
            details |= {"aggregate": aggregated.name, "bounds": {} if is_final else self._bounds[name]}
            steps: Sequence[int] = [self._add("total" if is_final else "bound", name, row, **details)]
        else:
            steps = yield from self._term(aggregated, terms[0], "rule" if is_final else "bound")
        return self._written.setdefault((name, row), steps) if is_final else steps

    def _is_start(self, term: Fact) -> bool:
        """The 0 that gives a sum a row where nothing matches."""
        assert term.clause is not None
        body = term.clause.rule.body
        return term.row[-1] == "0" and all(atom.predicate in self._computed.by_result for atom in body)

    def _term(self, aggregated: Aggregated, term: Fact, kind: Kind) -> _Writing:
        """What one match or one given fact contributes. The best term of a min or a max stands for the value."""
        assert term.clause is not None
        name, row, body = aggregated.predicate, aggregated.as_written(term.row), term.clause.rule.body
        details: dict[str, Any] = {"aggregate": aggregated.name}
        if kind == "bound":
            details["bounds"] = self._bounds[name]
        if body and body[0].predicate == f"{name}#given":
            if term.used is None or term.used[1].clause is None:
                return [self._stated("fact" if kind == "rule" else kind, body[0].predicate, row, **details)]
            term = term.used[1]  # A fact with an expression in it.
        premises = yield from self._premises(term)
        if kind == "contribution" and aggregated.formula.terms_move and self._rests_on_a_bound(premises):
            details["bounds"] = self._bounds[name]
        return [self._add(kind, name, row, premises=tuple(premises), **details, **self._rule(term))]

    def _derived(self, fact: Fact, premises: Sequence[int]) -> _Writing:
        """The head as the rule makes it, and then as the merges so far have made it."""
        clause, merges = fact.clause, self._merges
        assert clause is not None
        made = fact.made
        nulls = [key for key in clause.pick(clause.existentials)(fact.match) if key in made]
        invented = tuple([Null(int(key[1:])) for key in self._shown(nulls)])
        details = {"premises": tuple(premises), "invented": invented, **self._rule(fact)}
        step = self._add("rule", fact.predicate, made, **details)
        if made == fact.row:
            return [step]
        chains = map(merges.chain, made, fact.row)
        equations = yield from self._all([equation for chain in chains for equation in chain])
        return [self._add("merge", fact.predicate, fact.row, premises=(step, *dict.fromkeys(equations)))]

    def _rule(self, fact: Fact) -> dict[str, Any]:
        assert fact.clause is not None
        body = [fact.used[1]] if fact.used and is_match(fact.used[1].predicate) else []
        named = {
            str(term): part.match[slot]
            for part in (*body, fact)
            if part.clause
            for term, slot in part.clause.slots.items()
            if isinstance(term, Variable) and "#" not in term
            if term not in part.clause.existentials or part.match[slot] in self._nulls
        }
        bindings = dict(zip(named, map(python_value, self._shown(named.values())), strict=True))
        return {"bindings": bindings, **source_of(fact.clause.rule.origin)}

    def _premises(self, fact: Fact) -> _Writing:
        clause, used = fact.clause, fact.used
        assert clause is not None
        derived = {}
        while used is not None:
            derived[used[0]] = used[1]
            used = used[2]
        steps: list[int] = []
        for index, atom in enumerate(clause.rule.body):
            if atom.predicate.endswith("#final") or self._computed.is_unwritten(atom, clause.rule):
                continue
            steps += yield derived.get(index) or Fact(atom.predicate, clause.pick(atom.terms)(fact.match))
        for atom in clause.rule.negated:
            steps += self._absence(atom, clause.pick(atom.terms)(fact.match))
        for operator, terms in (c for c in clause.rule.conditions if not isinstance(c, SignTest)):
            row = clause.pick(terms)(fact.match)
            if operator != DISTINCT and not is_unwritten_test(terms):
                self.claims.add((operator, "", row))
                steps.append(self._add("comparison", operator, row, f"{{}} {operator} {{}}"))
        return list(dict.fromkeys(steps))

    def _absence(self, atom: Atom, row: Row) -> Sequence[int]:
        claim = (NEGATION, atom.predicate, row)
        self.claims.add(claim)
        if claim not in self._written:
            if helper := self._helpers.get(atom.predicate):
                self._written[claim] = [self._unfolded_absence(helper, row)]
            else:
                self._written[claim] = [self._add("absence", atom.predicate, row)]
        return self._written[claim]

    def _unfolded_absence(self, helper: Rule, row: Row) -> int:
        atom, tests = unfolded_negation(helper, tuple(map(Constant, row)))
        tested = {term for test in tests for term in test.terms}

        def spelled(term: Term) -> str:
            if isinstance(term, Variable):
                return term if term in tested else "_"
            return self._spelling.value(self._shown([str(term)])[0])

        keys = ["" if isinstance(term, Variable) else str(term) for term in atom.terms]
        step = self._add("absence", atom.predicate, keys)
        if tests:
            text = f"not {self._spelling.negation(atom, tests, spelled)}"
            self._steps[step] = replace(self._steps[step], text=text)
        return step

    def _computation(self, computation: Computation, row: Row) -> _Writing:
        """A function shows its inputs. An aggregate rests on every match in its group."""
        if (sources := self._computed.sources(computation, row)) is None:
            raise _Unsupported
        premises: list[int] = []
        for source in () if computation.row_by_row else sources:
            if (fact := self._derivation(computation.argument, source)) is None:
                raise _Unsupported
            premises += yield fact
        text, row = self._computed.shown(computation, row, len(sources), self._spelling.value)
        details = {"premises": tuple(dict.fromkeys(premises)), **source_of(computation.origin)}
        return [self._add("computation", None, row, text.replace("{", "{{").replace("}", "}}"), **details)]


def source_of(span: Span | None) -> dict[str, Any]:
    return {"rule": span.text, "file": span.source.name, "line": span.line} if span else {}


def used_by(root: int, steps: Sequence[Step]) -> tuple[Step, ...]:
    """A fact can be reached again inside its own derivation, after a merge. The outer steps are then spare."""
    used = {root}
    for index in range(root, -1, -1):
        if index in used:
            used.update(steps[index].premises)
    if len(used) == len(steps):
        return tuple(steps)
    numbers = {old: new for new, old in enumerate(sorted(used))}
    kept = [steps[old] for old in numbers]
    return tuple([replace(step, premises=tuple([numbers[old] for old in step.premises])) for step in kept])

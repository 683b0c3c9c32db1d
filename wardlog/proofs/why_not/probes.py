"""Asks ordinary runs how much of each body matches, and with which values.

Each question is a query on the whole program, so its answer is as sure as any other, nulls and merges included.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.model import Atom, Condition, Constant, Program, Rule, Variable, variables_in
from wardlog.frontend.parsing.computations import with_computations
from wardlog.frontend.parsing.formulas import Formula
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.simplify import simplified
from wardlog.planning.context import Context
from wardlog.planning.evaluation import evaluate_exactly
from wardlog.proofs.budget import Budget
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.sorting import sorted_rows
from wardlog.runners.tables.table import MemoryTable, Table

from .attempts import Attempt

_QUESTIONS_AT_ONCE = 8
"""For one attempt. Each repeats a part of the body, so all at once would be quadratic in a long one."""
_MATCHES_IN_A_RUN = 1_000


class _Answer(NamedTuple):
    table: Table
    is_whole: bool


class Probes:
    """Notes its findings in the attempts as it goes, so those stand if a limit or a refusal ends it."""

    def __init__(self, program: Program, data: Dataset, context: Context, budget: Budget) -> None:
        # The run that decided the fact has proved that the constraints hold.
        self._program = replace(program, constraints=())
        self._data, self._context, self._budget = data, context, budget
        self._formulas = program.formulas if isinstance(program, LoadedProgram) else {}
        self._flow = NullFlow(program.rules, merging=bool(program.equalities), one_symbol=True)

    def find_failures(self, attempts: Sequence[Attempt]) -> None:
        # The sizes at which no match was found, each with whether there is none.
        unmatched = {attempt: {len(attempt.parts) + 1: False} for attempt in attempts}

        def open_sizes(attempt: Attempt) -> range:
            end = min(size for size in unmatched[attempt] if size > attempt.matched)
            sizes = range(attempt.matched + 1, end)
            return sizes[:: len(sizes) // _QUESTIONS_AT_ONCE + 1]

        while asked := [(attempt, size) for attempt in attempts for size in open_sizes(attempt)]:
            answers = self._ask([_question(attempt, size) for attempt, size in asked])
            for (attempt, size), answer in zip(asked, answers, strict=True):
                if len(answer.table):
                    attempt.matched = size
                else:
                    unmatched[attempt][size] = answer.is_whole
                attempt.fails = unmatched[attempt].get(attempt.matched + 1, False)

    def find_values(self, attempts: Sequence[Attempt]) -> None:
        """Fixes one variable after another, since the matches themselves may be too many to list."""
        left = {attempt: _shown_variables(attempt) for attempt in attempts}
        while asked := [(a, variable) for a in attempts for variable in left[a][:_QUESTIONS_AT_ONCE]]:
            answers = self._ask([_question(attempt, attempt.matched, v) for attempt, v in asked])
            nullable = {a: self._flow.of(_question(a, a.matched)) for a in attempts if left[a]}
            narrowed = set()
            for (attempt, variable), (table, is_whole) in zip(asked, answers, strict=True):
                rows = sorted_rows(table, self._context.workspace, 2)
                if rows and not (len(rows) == 1 and is_whole and variable not in nullable[attempt]):
                    # This choice rules out some matches, so another from the same run might not go with it.
                    if attempt in narrowed:
                        continue
                    narrowed.add(attempt)
                    attempt.has_other_matches |= len(rows) > 1
                if rows:
                    attempt.values[variable] = Constant(rows[0][0])
                elif is_whole:
                    attempt.invented.add(variable)
                left[attempt].remove(variable)

    def _ask(self, questions: Sequence[Rule]) -> list[_Answer]:
        self._budget.spend_many(_MATCHES_IN_A_RUN + sum(len(question.body) for question in questions))
        program, formulas = self._program, dict(self._formulas)
        names = [f"probe#{number}" for number in range(len(questions))]
        rules = [
            rule._replace(
                head=(rule.head[0]._replace(predicate=name),),
                body=tuple([_computed_anew(atom, formulas) for atom in rule.body]),
            )
            for name, rule in zip(names, map(simplified, questions), strict=True)
            if rule is not None
        ]
        answers = dict.fromkeys(names, _Answer(MemoryTable([], 1), is_whole=True))
        if rules:
            added = with_computations(Program(rules=tuple(rules)), formulas, [])
            program = replace(
                program,
                rules=(*program.rules, *added.rules),
                arities={**program.arities, **added.arities},
                computations=(*program.computations, *added.computations),
            )
            queries = {rule.head[0].predicate: len(rule.head[0].terms) for rule in rules}
            outcome = evaluate_exactly(program, queries, self._data, self._context)
            # Where a run is incomplete, a merge that it did not reach could add to any answer.
            is_sure = outcome.status == "complete" or not program.equalities
            for name in queries:
                answers[name] = _Answer(outcome.tables[name], is_sure and name not in outcome.possible)
        return list(answers.values())


def _question(attempt: Attempt, size: int, *asked: Variable) -> Rule:
    parts = attempt.first(size)
    return Rule(
        (Atom("", asked),),
        tuple([Atom(p.name, p.terms) for p in parts if p.kind in ("atom", "function", "aggregate")]),
        tuple([Atom(p.name, p.terms) for p in parts if p.kind == "negation"]),
        tuple([Condition(p.name, p.terms) for p in parts if p.kind in ("comparison", "result")]),
        attempt.origin,
    ).substituted(attempt.values)


def _computed_anew(atom: Atom, formulas: dict[str, Formula]) -> Atom:
    """The rule's own function is applied only where the rule's tests pass, so a question needs another."""
    if atom.predicate not in formulas:
        return atom
    name = f"computed#{len(formulas) + 1}"
    formulas[name] = formulas[atom.predicate]
    return atom._replace(predicate=name)


def _shown_variables(attempt: Attempt) -> list[Variable]:
    """Those of the matched parts, but for a `_` that nothing else needs."""
    uses = Counter(variables_in(term for part in attempt.parts for term in part.terms))
    matched = variables_in(term for part in attempt.first(attempt.matched) for term in part.terms)
    return [
        v for v in dict.fromkeys(matched) if v not in attempt.values and (uses[v] > 1 or not v.is_anonymous)
    ]

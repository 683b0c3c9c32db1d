"""Proofs by cases. Runs find a few choices that suffice; then each way in which they can fall gets a plain proof."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from wardlog.codegen.choices.gap import with_every_branch
from wardlog.frontend.analysis.choices import chosen_predicates, is_branch, needed_choices, without_choices
from wardlog.frontend.model import Atom, Constant, Program, Rule, Term, term_text
from wardlog.planning.context import Context
from wardlog.planning.evaluation import evaluate_exactly
from wardlog.planning.outcome import Outcome
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable, Row

from .prover import GOAL
from .spelling import Spelling
from .step import Step
from .steps import source_of, used_by

MAX_CHOICES, MAX_CASES = 16, 64
_DEPTH = 6
"""Of each of the many runs, unless the user gave one."""

Steps: TypeAlias = tuple[Step, ...]
Fact: TypeAlias = tuple[str, Row]


class NoCases(Exception):
    """Says why there is no proof by cases."""


class _Proof(NamedTuple):
    steps: Steps
    supposed: frozenset[Fact]
    """The branches that it rests on."""


class PlainProofs(NamedTuple):
    """Each takes data that has the supposed branches as facts, and raises NoCases if it finds no proof."""

    of_outcome: Callable[[Outcome, Dataset], Steps]
    """Of GOAL, or of the inconsistency."""
    of_body: Callable[[Rule, Dataset], Steps]


def _tables(facts: Sequence[Fact], suffix: str = "") -> dict[str, MemoryTable]:
    rows: dict[str, list[Row]] = {}
    for predicate, row in facts:
        rows.setdefault(predicate + suffix, []).append(row)
    return {name: MemoryTable(own, len(own[0])) for name, own in rows.items()}


def _settles(outcome: Outcome) -> bool:
    return outcome.status == "inconsistent" or len(outcome.tables[GOAL]) > 0


class Cases:
    def __init__(self, program: Program, data: Dataset, context: Context, plain: PlainProofs) -> None:
        """GOAL holds in every model of the program, perhaps because there is none."""
        depth = context.options.max_depth
        options = replace(context.options, max_depth=_DEPTH if depth is None else depth)
        self._program, self._data, self._context = program, data, replace(context, options=options)
        self._plain, self._spelling, self._unlimited = plain, Spelling(program), context
        self._choices = {choice.body[0].predicate: choice for choice in needed_choices(program, [GOAL])}
        self._triggers = {name: len(choice.body[0].terms) for name, choice in self._choices.items()}
        self._cases = 0

    def proof(self, conclusion: Step) -> Steps:
        """`conclusion` says what is proved. Raises NoCases."""
        program = self._program
        outcome = evaluate_exactly(without_choices(program), {GOAL: 0}, self._data, self._unlimited)
        if _settles(outcome):
            return self._plain.of_outcome(outcome, self._data)
        chosen = chosen_predicates(program)
        # These may merge nulls, and so give a choice more matches. No branch can break them.
        unreached = [each for each in program.equalities if chosen.isdisjoint(dict(each.when.body))]
        upper = replace(with_every_branch(program), constraints=(), equalities=tuple(unreached))
        tables = evaluate_exactly(upper, self._triggers, self._data, self._context).tables
        candidates = sorted((name, row) for name, table in tables.items() for row in table.rows())
        if not self._suffice(candidates):
            raise NoCases(
                "choices about constants gave no proof, and cases about an invented value cannot be shown"
            )
        return self._split(conclusion, self._fewest(candidates), []).steps

    def _suffice(self, choices: Sequence[Fact]) -> bool:
        """Whether the goal follows if only these choices are made."""
        program, tables = self._program, _tables(choices, "#made")
        rules = [
            rule._replace(body=(*rule.body, Atom(f"{rule.head[0].predicate}#made", rule.head[0].terms)))
            if rule.head[0].predicate in self._choices
            else rule
            for rule in program.rules
        ]
        arities = {**program.arities, **{name: table.arity for name, table in tables.items()}}
        limited = replace(program, rules=tuple(rules), arities=arities)
        return _settles(evaluate_exactly(limited, {GOAL: 0}, self._data.extended(tables), self._context))

    def _fewest(self, candidates: list[Fact]) -> list[Fact]:
        """Takes candidates that suffice. Each round finds, by halving, the last one of the shortest start that does."""
        kept: list[Fact] = []
        while not (kept and self._suffice(kept)):
            if len(kept) == MAX_CHOICES:
                raise NoCases(f"a proof by cases would take more than {MAX_CHOICES} choices")
            too_few, enough = 0, len(candidates)
            while enough - too_few > 1:
                middle = (too_few + enough) // 2
                too_few, enough = (
                    (too_few, middle) if self._suffice(kept + candidates[:middle]) else (middle, enough)
                )
            kept, candidates = [candidates[enough - 1], *kept], candidates[: enough - 1]
        return kept

    def _split(self, conclusion: Step, choices: Sequence[Fact], supposed: Sequence[Fact]) -> _Proof:
        data = self._data.extended(_tables(supposed))
        asked = {GOAL: 0, **self._triggers}
        outcome = evaluate_exactly(without_choices(self._program), asked, data, self._context)
        if _settles(outcome):
            self._cases += 1
            if self._cases > MAX_CASES:
                raise NoCases(f"a proof would take more than {MAX_CASES} cases")
            return self._with_suppositions(self._plain.of_outcome(outcome, data), supposed)
        due = next((fact for fact in choices if fact[1] in outcome.tables[fact[0]].rows()), None)
        if due is None:
            raise NoCases("no plain proof was found for one of its cases")
        (trigger, row), choice = due, self._choices[due[0]]
        branches = [(atom.predicate, row) for atom in choice.head]
        cases = []
        for branch in branches:
            cases.append(
                self._split(conclusion, [fact for fact in choices if fact != due], [*supposed, branch])
            )
            if branch not in cases[-1].supposed:
                return cases[-1]
        offer = Rule((Atom(GOAL, ()),), (Atom(trigger, tuple(map(Constant, row))),), origin=choice.origin)
        grounds = self._with_suppositions(self._plain.of_body(offer, data), supposed)
        rests_on = grounds.supposed.union(*(case.supposed for case in cases)).difference(branches)
        return _Proof(
            self._joined(conclusion, choice, grounds.steps, dict(zip(branches, cases, strict=True))), rests_on
        )

    def _joined(self, conclusion: Step, choice: Rule, grounds: Steps, cases: Mapping[Fact, _Proof]) -> Steps:
        """The last of the `grounds` only collects the body of the choice."""
        steps, premises = list(grounds[:-1]), list(grounds[-1].premises)
        for number, (branch, case) in enumerate(cases.items(), 1):
            start = len(steps)
            steps += [replace(s, premises=tuple([start + p for p in s.premises])) for s in case.steps]
            text, note = f"if {self._branch_text(branch)}", f"case {number} of {len(cases)}"
            steps.append(Step(kind="case", text=text, note=note, premises=(len(steps) - 1,)))
            premises.append(len(steps) - 1)
        if all(case.steps[-1].text.partition(":")[0] == "false" for case in cases.values()):
            conclusion = Step(kind="cases", text="false")
        source = source_of(choice.origin)
        return (
            *steps,
            replace(conclusion, premises=tuple(premises), note=f"by cases on {choice.origin}", **source),
        )

    def _branch_text(self, branch: Fact) -> str:
        parts, spelling = [], self._spelling
        equalities = [(when, (left, right)) for when, left, right in self._program.equalities]
        for rule, sides in [*((rule, ()) for rule in self._program.rules), *equalities]:
            if rule.body and rule.body[0].predicate == branch[0]:
                values: dict[Term, Term] = dict(
                    zip(rule.body[0].terms, map(Constant, branch[1]), strict=True)
                )
                for name, terms in (*rule.head, *[("", sides)] * bool(sides)):
                    row = [values.get(term, term) for term in terms]
                    texts = [spelling.value(t) if isinstance(t, Constant) else term_text(t) for t in row]
                    parts.append(f"{spelling.name(name)}({', '.join(texts)})" if name else " = ".join(texts))
        return ", ".join(parts)

    def _with_suppositions(self, proof: Steps, supposed: Sequence[Fact]) -> _Proof:
        """A plain proof takes a branch for a given fact. The atoms that come straight from it take its place."""
        by_text = {self._spelling.atom(*branch): branch for branch in supposed}
        branches = {i: by_text[s.text] for i, s in enumerate(proof) if is_branch(s.predicate or "")}
        steps = list(proof)
        for index, step in enumerate(proof):
            if index in branches:
                steps[index] = Step(
                    kind="supposition", text=self._branch_text(branches[index]), note="supposed"
                )
            elif step.kind == "rule" and any(premise in branches for premise in step.premises):
                note = "supposed" + "".join(f", which invents {null}" for null in step.invented)
                steps[index] = replace(step, kind="supposition", premises=(), rule=None, note=note)
        return _Proof(used_by(len(steps) - 1, steps), frozenset(branches.values()))

"""An ordinary run decides whether a fact holds. A search then finds out why."""

from __future__ import annotations

import gc
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from wardlog.frontend.analysis.choices import chosen_predicates, without_choices
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.staging import links, needed_computations, needed_faults
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import LimitError, UnsupportedError, usage_error
from wardlog.frontend.model import Atom, Constant, Equality, Monotone, Program, Rule, Variable
from wardlog.frontend.values.keys import is_number, is_quotient, printed_key
from wardlog.planning.context import Context
from wardlog.planning.evaluation import evaluate, evaluate_exactly
from wardlog.planning.job import Job
from wardlog.planning.options import Options
from wardlog.planning.outcome import Outcome
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.sorting import python_value
from wardlog.runners.workspace.resources import Limits

from .assumptions import place_of
from .budget import OutOfEffort
from .cases import Cases, NoCases, PlainProofs, Steps
from .explanation import Explanation
from .prover import GOAL, Prover
from .spelling import Question, Spelling
from .step import Step

_INCONSISTENT = "The rules and facts are inconsistent"
_SHARE_WHEN_UNDECIDED = 20
"""A fact that the run left open gets this fraction of the effort: the search may see deeper than the run did."""


def explain(
    job: Job, question: Question | None, options: Options, limits: Limits, effort: int
) -> Explanation:
    if not isinstance(effort, int) or effort < 1:
        raise usage_error(f"the effort is a positive whole number, not {effort!r}")
    program, spelling = job.program, Spelling(job.program)
    meanings = [] if question is None else spelling.read(question, job.data)
    with job.context(options, limits) as context:
        arities = {fact.predicate: len(fact.terms) for fact in meanings}
        program = replace(program, arities={**program.arities, **arities})
        explainer = _Explainer(program, job.data, context, effort)
        if not meanings:
            if needed_faults(program, job.queries):  # What is an error in a run is one here too.
                evaluate(program, job.queries, job.data, context)
            explanation = explainer.of_consistency(evaluate(program, {}, job.data, context))
        started, refuted = time.monotonic(), []
        for fact in meanings:
            exact = _unrounded(program, fact, job.data, context)
            explanation = explainer.of_fact(exact, spelling.pattern(fact))
            if explanation.status != "false":
                break
            refuted.append(exact)
        if explanation.status == "false" and chosen_predicates(program).isdisjoint(
            f.predicate for f in refuted
        ):
            from .why_not.diagnosis import why_not

            seconds = time.monotonic() - started if limits.timeout is None else None
            steps = why_not(refuted, without_choices(program), job.data, context, effort, seconds)
            explanation = replace(explanation, why_not=steps)
    return replace(explanation, warnings=job.warnings)


def _unrounded(program: Program, fact: Atom, data: Dataset, context: Context) -> Atom:
    """A fact that was copied from an answer may have a rounded quotient. This finds the exact one behind it."""
    needed = reachable(dependencies([*program.rules, *links(program)]), [fact.predicate])
    results = {c.result: program.arities[c.result] for c in program.computations if c.result in needed}
    if not (results and any(isinstance(term, Constant) and is_number(term) for term in fact.terms)):
        return fact
    # The computed values come first, since asking for the fact itself may use up the time.
    tables = evaluate_exactly(program, results, data, context).tables.values()
    shown = {printed_key(key) for table in tables for row in table.rows() for key in row if is_quotient(key)}
    numbers = {index: Variable(f"?Exact#{index}") for index, term in enumerate(fact.terms) if term in shown}
    if not numbers:
        return fact
    pattern = fact._replace(terms=tuple(numbers.get(i, term) for i, term in enumerate(fact.terms)))
    asking = Rule((Atom(GOAL, tuple(numbers.values())),), (pattern,))
    program = replace(program, rules=(*program.rules, asking))
    table = evaluate_exactly(program, {GOAL: len(numbers)}, data, context).tables.get(GOAL)
    wanted = [fact.terms[index] for index in numbers]
    rows = [row for row in (table.rows() if table else ()) if list(map(printed_key, row)) == wanted]
    if not rows or tuple(wanted) in rows:
        return fact
    return pattern.substituted(dict(zip(numbers.values(), map(Constant, min(rows)), strict=True)))


def _has_time(context: Context) -> bool:
    """An incomplete run goes deeper until the time is up, and its verdict then stands."""
    try:
        context.workspace.checkpoint()
    except LimitError:
        return False
    return True


def _aggregates_in_a_recursion(asking: Program) -> bool:
    """Only a run can tell that no term is negative, so here the search must not go beyond the run."""
    return any(isinstance(c.formula, Monotone) for c in needed_computations(asking, [GOAL]))


class _Explainer(NamedTuple):
    program: Program
    data: Dataset
    context: Context
    effort: int

    def of_fact(self, fact: Atom, text: str) -> Explanation:
        program, data, context, effort = self
        goal = Rule((Atom(GOAL, ()),), (fact,))
        asking = replace(program, rules=(*program.rules, goal))
        outcome = evaluate(asking, {GOAL: 0}, data, context)
        if outcome.status == "inconsistent":
            found = self.of_consistency(outcome)
            return replace(found, reason=f"{found.reason} Everything follows from that, {text} too.")
        holds, is_chosen = len(outcome.tables[GOAL]) > 0, fact.predicate in chosen_predicates(program)
        if holds and is_chosen:
            known = [None if isinstance(t, Variable) else python_value(str(t)) for t in fact.terms]
            name = Spelling(program).labels.get(fact.predicate, fact.predicate)
            conclusion = Step(kind="cases", text=text, predicate=name, values=tuple(known))
            steps, obstacle = self._by_cases([goal], conclusion)
            if steps:
                return Explanation(status="proved", reason=f"{text} holds.", steps=steps)
            return Explanation(status="unexplained", reason=f"{text} holds in every model, but {obstacle}.")
        if not holds and outcome.status == "complete":
            reason = f"{text} does not follow from the rules and facts. The run was complete."
            if is_chosen:
                reason += (
                    " It depends on a choice, and some model lacks it; a why-not cannot show that model."
                )
            return Explanation(status="false", reason=reason)
        share = effort if holds else effort // _SHARE_WHEN_UNDECIDED
        is_worth_a_search = holds or (_has_time(context) and not _aggregates_in_a_recursion(asking))
        steps, obstacle = self._search([goal], (), share) if is_worth_a_search else ((), "")
        if steps and steps[-1].kind == "contradiction":
            return Explanation(status="inconsistent", reason=f"{_INCONSISTENT}.", steps=steps)
        if steps:
            return Explanation(status="proved", reason=f"{text} holds.", steps=steps)
        if holds:
            return Explanation(status="unexplained", reason=f"{text} holds, but {obstacle}.")
        why = (outcome.reason or "").replace(f"{GOAL} may have up to 1 more row", "the run was incomplete")
        reason = f"{text} was not proved, and may still hold: {why.replace(GOAL, 'it')}"
        return Explanation(status="unknown", reason=reason)

    def of_consistency(self, outcome: Outcome) -> Explanation:
        if outcome.status == "complete":
            reason = "The rules and facts are consistent: there is nothing to explain."
            return Explanation(status="consistent", reason=reason)
        if outcome.status == "incomplete":
            return Explanation(status="unknown", reason=f"No inconsistency was found, but {outcome.reason}")
        first = outcome.violations[0]
        if outcome.reason:  # Only the solver gives one.
            steps, obstacle = self._by_cases([], Step(kind="cases", text="false"))
            fault = f"each way of choosing breaks a rule, such as the one at {first.file}:{first.line}"
        else:
            steps, obstacle = self._of_violations(outcome)
            fault = f"the rule at {first.file}:{first.line} is broken"
        detail = "" if steps else f": {fault}, but {obstacle}"
        return Explanation(status="inconsistent", reason=f"{_INCONSISTENT}{detail}.", steps=steps)

    def _of_violations(self, outcome: Outcome) -> tuple[Steps, str]:
        places = [(violation.file, violation.line) for violation in outcome.violations]
        violated = [rule for rule in self.program.constraints if place_of(rule) in places]
        goals = [rule._replace(head=(Atom(GOAL, ()),)) for rule in violated]
        broken = [equality for equality in self.program.equalities if place_of(equality.when) in places]
        return self._search(goals, broken, self.effort)

    def _by_cases(self, goals: list[Rule], conclusion: Step) -> tuple[Steps, str]:
        """A plain proof, if no choice is needed. Without `goals`, of the inconsistency."""

        def required(steps: Steps, obstacle: str) -> Steps:
            if not steps:
                raise NoCases(obstacle)
            return steps

        def of_body(goal: Rule, data: Dataset) -> Steps:
            return required(*self._replace(data=data)._search([goal], (), self.effort))

        def of_outcome(outcome: Outcome, data: Dataset) -> Steps:
            if outcome.status == "inconsistent":
                return required(*self._replace(data=data)._of_violations(outcome))
            return of_body(goals[0], data)

        asking = replace(self.program, rules=(*self.program.rules, *goals))
        try:
            return Cases(asking, self.data, self.context, PlainProofs(of_outcome, of_body)).proof(
                conclusion
            ), ""
        except NoCases as obstacle:
            return (), str(obstacle)

    def _search(
        self, goals: list[Rule], broken: Sequence[Equality], effort: int
    ) -> tuple[tuple[Step, ...], str]:
        """The proof, and what to say if there is none."""
        self.context.observer.phase("searching for a proof")
        try:
            with _collector_paused():
                program = without_choices(self.program)
                steps = Prover(program, goals, broken, self.data, self.context, effort).prove()
        except OutOfEffort:
            return (), f"no proof was found in {effort:,} matches; raise --effort"
        except UnsupportedError as refusal:
            return (), f"its proof needs a run that is refused: {refusal.diagnostics[0].message}"
        needs = "a negated atom, inequality or computed value that no run confirms"
        return steps, f"each proof that was found needs {needs}"


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A search keeps nearly all that it makes, so looking for garbage would take half its time and free nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()

"""What `wardlog check` says about a program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from wardlog.codegen.budget import OverBudget
from wardlog.codegen.numbers.growth import growing_rules
from wardlog.codegen.numbers.inline import inline_aggregates, inline_functions
from wardlog.codegen.problem import Problem, state_problem
from wardlog.codegen.ruleset import base_name
from wardlog.codegen.strategies import Strategy, choose_strategy
from wardlog.formats.json import diagnostic_json
from wardlog.frontend.analysis.affected import Affected, Step
from wardlog.frontend.analysis.choices import choices_in, needed_choices, with_all_branches
from wardlog.frontend.analysis.classes import Breach, classify, position_text, rules_and_queries
from wardlog.frontend.analysis.equalities import EqualityKind, equality_kinds
from wardlog.frontend.analysis.guards import Unguarded
from wardlog.frontend.analysis.staging import links, stages
from wardlog.frontend.analysis.strata import rule_strata
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError, printable, require_choice
from wardlog.frontend.model import Monotone, Program, Rule, term_text
from wardlog.planning.job import Job
from wardlog.planning.options import Options
from wardlog.planning.queries import chosen_queries
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.resources import Limits

if TYPE_CHECKING:
    from wardlog.planning.inspection.inputs import Input

DRAWINGS = ("predicates", "nulls")

_CLASS_MEANINGS = {
    "datalog": "no value is invented",
    "disjunctive-datalog": "heads offer choices, and no value is invented",
    "linear": "each body is one atom",
    "multi-linear": "the atoms of each body have the same variables",
    "guarded": "one atom of each body has all its variables",
    "weakly-guarded": "one atom of each body has all variables that may be nulls",
    "frontier-guarded": "one atom of each body has all variables of the head",
    "nearly-frontier-guarded": "each rule is frontier-guarded or meets no null",
    "weakly-frontier-guarded": "one atom of each body has all nulls that reach the head",
    "warded": "nulls reach a head from one atom, which joins the others on constants",
    "weakly-acyclic": "the chase ends on all data",
    "jointly-acyclic": "the chase with one null per frontier ends on all data",
    "triq-1.0": "weakly frontier-guarded, with stratified negation",
    "triq-lite-1.0": "warded, with stratified negation on constants",
}
_EQUALITY_MEANINGS = {
    EqualityKind.KEY: "costs only a check on the data",
    EqualityKind.ON_CONSTANTS: "never meets a null, so it is a constraint",
    EqualityKind.MERGING: "exact where the chase ends",
}
_WAYS = {
    "datalog": "it runs as plain Datalog",
    "fold": "it folds into plain Datalog",
    "skolem": "its chase ends",
}
_STILL_RIGHT = "Every answer printed is still right, and the status says whether more may exist."
_CHOICES = "The answers are complete on any data: clingo solves its choices, which may take exponential time."
_ENDLESS_CHOICES = (
    f"A run may end `incomplete`: choices meet invented values whose chase may not end. {_STILL_RIGHT}"
)


class Report:
    """`classes` says which classes the program is in; `always_complete`, whether no data can make it `incomplete`."""

    def __init__(
        self, program: Program, warnings: Sequence[Diagnostic], _inputs: Sequence[Input] = ()
    ) -> None:
        self._whole, self._program, self._inputs = program, with_all_branches(program), _inputs
        self._choices = choices_in(program.rules)
        self._breaches = classify(self._program, self._choices)
        self.warnings = tuple(warnings)
        self.classes: Mapping[str, bool] = {name: breach is None for name, breach in self._breaches.items()}
        self._unguarded: Unguarded | None = None
        self._kinds: Sequence[EqualityKind] = ()
        self.always_complete, self._guarantee = self._find_guarantee()

    def _find_guarantee(self) -> tuple[bool, str]:
        """Asks the compiler itself, as if every predicate had data, so the promise is one that `run` keeps."""
        program, queries = self._whole, chosen_queries(self._whole, Dataset({}), None)
        if not needed_choices(program, queries):
            return self._guarantee_for(program, queries)
        from wardlog.codegen.choices.gap import gap_program, sure
        from wardlog.codegen.choices.split import split_at_choices

        try:
            split = split_at_choices(program, queries)
        except UnsupportedError as error:
            is_complete, text = False, _refused(error)
        else:
            gap = gap_program(split)
            asked = {sure(program.labels.get(q, q)) if q in split.goals else q: n for q, n in queries.items()}
            is_complete, text = self._guarantee_for(gap.program, {**asked, **gap.inputs})
            if is_complete:
                is_complete, text = not split.is_endless, _ENDLESS_CHOICES if split.is_endless else _CHOICES
        self._kinds = equality_kinds(program.equalities, program.statements)
        return is_complete, text

    def _guarantee_for(self, program: Program, queries: Mapping[str, int]) -> tuple[bool, str]:
        problem = state_problem(
            program,
            queries,
            set(program.arities) - {name for c in program.computations for name in c.predicates},
            nulls=False,
        )
        self._kinds = problem.equality_kinds
        try:
            strategy = choose_strategy(problem, "auto", projecting=True, checkpoint=lambda: None)
        except UnsupportedError as error:
            return False, _refused(error)
        self._unguarded, way = strategy.unguarded, _WAYS[strategy.name]
        if strategy.guarded:
            if obstacle := _blocking_obstacle(program, strategy):
                return False, f"{obstacle} {_STILL_RIGHT}"
            way = "blocking makes its chase finite, provided that the nodes stay within their budget"
        if growing := _growing_rules(problem):
            return False, (
                f"A run may end `incomplete`: the rule at {growing[0].origin} makes new values in a recursion, "
                f"which need not end. {_STILL_RIGHT}"
            )
        return True, f"The answers are complete on any data: {way}."

    def to_dict(self) -> dict[str, Any]:
        """What `wardlog check --format json` prints."""
        program = self._program
        rules = rules_and_queries(program)[0]
        affected = Affected(rules)
        return {
            "classes": dict(self.classes),
            "always_complete": self.always_complete,
            "guarantee": self._guarantee,
            "breaches": {name: _breach_json(breach) for name, breach in self._breaches.items() if breach},
            "strata": max(rule_strata([*program.rules, *links(program)]), default=0) + 1,
            "affected_positions": sorted(map(position_text, affected.steps)),
            "rules_on_nulls": [
                {
                    **_place_json(rule),
                    "harmful": [term_text(variable) for variable in affected.harmful(rule)],
                    "dangerous": [term_text(variable) for variable in affected.dangerous(rule)],
                    "ward": str(ward) if affected.dangerous(rule) and (ward := affected.ward(rule)) else None,
                }
                for rule in rules
                if affected.harmful(rule)
            ],
            "equalities": [
                {**_place_json(equality.when), "kind": kind.value}
                for equality, kind in zip(program.equalities, self._kinds, strict=True)
            ],
            **({"choices": list(map(_place_json, self._choices))} if self._choices else {}),
            "recursive_aggregates": [
                {
                    "predicate": base_name(c.result),
                    "file": c.origin and c.origin.source.name,
                    "line": c.origin and c.origin.line,
                    "trend": _trend(c.formula),
                }
                for c in program.computations
                if isinstance(c.formula, Monotone)
            ],
            "inputs": [
                {**given._asdict(), "columns": [column._asdict() for column in given.columns]}
                for given in self._inputs
            ],
            "warnings": [diagnostic_json(warning) for warning in self.warnings],
        }

    def to_dot(self, drawing: str) -> str:
        """Source for Graphviz: the `predicates` by stratum, or the flow of `nulls`."""
        from wardlog.proofs.drawing.null_graph import nulls_dot
        from wardlog.proofs.drawing.predicate_graph import predicates_dot

        require_choice("the drawing", drawing, DRAWINGS)
        return nulls_dot(self._program, self._breaches) if drawing == "nulls" else predicates_dot(self._whole)

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        from wardlog.formats.html import report_html  # Only a notebook needs `html`.

        reasons = {
            name: _CLASS_MEANINGS[name] if breach is None else f"{breach.rule.origin}: {breach.reason}"
            for name, breach in self._breaches.items()
        }
        _guarantee, _classes, *notes = str(self).split("\n\n")
        return report_html(self._guarantee, self.classes, reasons, notes, self.warnings)

    def _lines(self) -> Iterator[str]:
        yield self._guarantee
        yield ""
        for name, breach in self._breaches.items():
            why = _CLASS_MEANINGS[name] if breach is None else f"{breach.rule.origin}: {breach.reason}"
            yield printable(f"  {'no ' if breach else 'yes'}  {name:<24} {why}")
        for title, name in (("Not warded", "warded"), ("Negation sees nulls", "triq-lite-1.0")):
            if (
                (breach := self._breaches[name])
                and breach.variable
                and (name == "warded" or self.classes["warded"])
            ):
                assert breach.rule.origin is not None
                place = breach.rule.origin.narrowed_to(breach.variable)
                yield ""
                yield str(Diagnostic(name, f"{title}: {breach.reason}", place, severity="note"))
                yield f"  How a null gets to {term_text(breach.variable)}:"
                yield from (printable(f"    {step.rule.origin}: {_step_text(step)}") for step in breach.chain)
        shown = breach.rule.origin if (breach := self._breaches["weakly-frontier-guarded"]) else None
        if self._unguarded and (origin := self._unguarded.rule.origin) and origin != shown:
            place = origin.narrowed_to(str(self._unguarded.variables[0]))
            yield ""
            yield str(Diagnostic("block", f"This rule {self._unguarded.reason}", place, severity="note"))
        if monotone := [
            (c, c.formula) for c in self._program.computations if isinstance(c.formula, Monotone)
        ]:
            yield "\nAggregates in a recursion:"
        for computation, formula in monotone:
            name = base_name(computation.result)
            yield printable(
                f"  {name}: {computation.description} only {_trend(formula)}, and each use of it is monotone"
            )
        if self._program.faults:
            yield "  A run checks that no term of such a sum, and no factor of a value that moves, is negative."
        if self._choices:
            yield "\nChoices (a class says `yes` if the rules have its shape with every branch taken):"
        yield from (printable(f"  {rule.origin}: {len(rule.head)} branches") for rule in self._choices)
        if self._kinds:
            yield "\nEquality rules:"
        for equality, kind in zip(self._program.equalities, self._kinds, strict=True):
            yield printable(f"  {equality.when.origin}: {kind.value}; {_EQUALITY_MEANINGS[kind]}")
        if self._inputs:
            yield "\nData:"
        yield from (printable(line) for given in self._inputs for line in given.lines())


def report_on(job: Job) -> Report:
    inputs = []
    if any(len(sources) > (name in job.program.facts) for name, sources in job.data.sources.items()):
        from wardlog.planning.inspection.inputs import described_inputs

        with job.context(Options(), Limits()) as context:
            job.inspect(context.workspace)
            inputs = described_inputs(job.program, job.data, context.workspace)
    return Report(job.program, job.warnings, inputs)


def _blocking_obstacle(program: Program, strategy: Strategy) -> str | None:
    """Takes a strategy whose chase may not end. None if blocking decides the program."""
    if strategy.blocking is None:
        return f"A run may end `incomplete` ({strategy.reason})."
    from wardlog.planning.recursion import part_for, require_finitely_many_nulls

    try:
        strategy.blocking(lambda: None)
        for stage in stages(program, [computation.result for computation in program.computations]):
            for unit in stage:
                if unit.recursion:
                    require_finitely_many_nulls(unit, part_for(unit, program, merging=False))
    except OverBudget as obstacle:
        return f"A run may end `incomplete` (cannot fold or block: {obstacle})."
    except UnsupportedError as error:
        return _refused(error)
    return None


def _refused(error: UnsupportedError) -> str:
    return f"`wardlog run` refuses this program: {error.diagnostics[0].message}."


def _trend(formula: Monotone) -> str:
    return "falls" if formula.name == "min" else "rises"


def _growing_rules(problem: Problem) -> list[Rule]:
    """Invented values make no numbers, so the rules can be looked at as they are."""
    inlinable = [computation for computation in problem.computations if computation.formula]
    if not inlinable:
        return []
    ruleset = problem.ruleset.with_rules(
        rule._replace(head=(atom,)) for rule in problem.ruleset.rules for atom in rule.head
    )
    return growing_rules(inline_aggregates(inline_functions(ruleset, inlinable, ()), inlinable, ()).rules)


def _step_text(step: Step) -> str:
    if step.source is None:
        return f"invents {term_text(step.variable)} at {position_text(step.position)}"
    return f"{term_text(step.variable)} carries it from {position_text(step.source)} to {position_text(step.position)}"


def _place_json(rule: Rule) -> dict[str, Any]:
    assert rule.origin is not None
    return {"rule": rule.origin.text, "file": rule.origin.source.name, "line": rule.origin.line}


def _breach_json(breach: Breach) -> dict[str, Any]:
    return {
        **_place_json(breach.rule),
        "reason": breach.reason,
        "variable": term_text(breach.variable) if breach.variable else None,
        "chain": [
            {**_place_json(step.rule), "position": position_text(step.position)} for step in breach.chain
        ],
    }

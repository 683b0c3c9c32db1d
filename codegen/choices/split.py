"""Finds the *open* predicates, which the solver must derive, and what it must check of each of their rules.

They are those that depend on a choice, and those whose nulls meet such a predicate, since a null has a name only
within one run. All else is *closed*: an engine decides it, in whatever way suits it.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from wardlog.codegen.passes.split_heads import split_heads
from wardlog.codegen.ruleset import RuleSet, numbered_variables
from wardlog.frontend.analysis.choices import is_link, is_trigger
from wardlog.frontend.analysis.equalities import EqualityKind, as_constraint, equality_kinds
from wardlog.frontend.analysis.graphs import linked_groups, reachable
from wardlog.frontend.analysis.nullflow import NullFlow, Position
from wardlog.frontend.analysis.staging import needed_predicates
from wardlog.frontend.analysis.strata import dependants, negated_through
from wardlog.frontend.analysis.termination import counted_nulls, skolem_arguments, unbounded_rules
from wardlog.frontend.diagnostics import Span, UnsupportedError, unsupported_error
from wardlog.frontend.model import (
    Atom,
    Condition,
    Equality,
    Function,
    Program,
    Rule,
    Term,
    Variable,
    is_constant,
    name_text,
    variables_of,
)

_BELOW = "decide it in rules that no choice reaches, or in a second run on the answers"


class OpenRule(NamedTuple):
    solved: Rule
    """The head, with the parts of the body that the solver checks."""
    closed: Rule
    """The other parts."""
    variables: tuple[Variable, ...]
    """Those of the body that the solver needs."""
    nullable: Collection[Term]
    name: str
    is_guarded: bool = True
    """A rule that only copies rows cannot multiply the solver's work, and its guard would double the input."""

    @property
    def guard(self) -> Atom:
        """Stands for the closed parts: the values of the constants in each match that matters."""
        return Atom(f"{self.name}#guard", tuple([v for v in self.variables if v not in self.nullable]))

    @property
    def rule(self) -> Rule:
        """As the solver gets it."""
        return self.solved._replace(body=(*self.solved.body, self.guard)) if self.is_guarded else self.solved


@dataclass(frozen=True)
class Split:
    program: Program
    """With only the constraints and equality rules that no choice reaches."""
    chosen: Collection[str]
    open: Mapping[str, int]
    """With their arities."""
    rules: Sequence[OpenRule]
    goals: Mapping[str, OpenRule]
    """For each query that depends on a choice, its rows of constants."""
    constraints: Sequence[OpenRule]
    """The head of each has its named variables."""
    null_positions: Collection[Position]
    has_nulls: bool
    """Whether the solver invents values."""
    is_endless: bool
    """Whether the nulls of the open predicates may nest without end."""

    @property
    def ends(self) -> tuple[OpenRule, ...]:
        return (*self.goals.values(), *self.constraints)


def _refusal(what: str, place: Span | None, hint: str = _BELOW) -> UnsupportedError:
    return unsupported_error("unsupported-choice", f"{what}, which is not supported", place, hint)


def _reads(rule: Rule, predicates: Collection[str]) -> bool:
    return any(atom.predicate in predicates for atom in rule.body + rule.negated)


def split_at_choices(program: Program, queries: Mapping[str, int]) -> Split:
    """Raises UnsupportedError for whatever could lose a row when a choice adds one."""
    needed = needed_predicates(program, queries)
    pieces = split_heads(RuleSet(program.rules, {}, {})).rules
    rules = [r for r in pieces if any(a.predicate in needed for a in (r.body if is_link(r) else r.head))]
    # A rule that reads a function also has the atoms that bind its inputs, so the function's table can be closed.
    chosen = reachable(dependants(rules), [rule.head[0].predicate for rule in rules if is_link(rule)])
    _require_monotone(program, [*rules, *program.checks], chosen, needed)

    kinds = equality_kinds(program.equalities, [*rules, *program.checks])
    merging = EqualityKind.MERGING in kinds
    flow = NullFlow([*rules, *program.checks], merging=merging)
    checks = [rule for rule in program.constraints if _reads(rule, chosen)]
    checks += [
        _as_check(equality, kind, flow)
        for equality, kind in zip(program.equalities, kinds, strict=True)
        if _reads(equality.when, chosen)
    ]
    checks = [rule._replace(head=(Atom(f"broken#{n}", ()),)) for n, rule in enumerate(checks, 1)]
    goals = {
        query: _goal(f"goal#{number}", predicate, arity)
        for number, (query, arity) in enumerate(queries.items(), 1)
        if (predicate := program.labels.get(query, query)) in chosen
    }

    opening = _Opening(rules, program.checks, flow, {*chosen, *filter(is_trigger, needed)})
    open_checks = [_with_named_variables(opening.opened(rule), rule) for rule in checks]
    open_goals = {query: opening.opened(rule) for query, rule in goals.items()}
    open_rules = opening.all_rules()
    solved = [each.rule for each in (*open_rules, *open_checks)]
    for rule in solved if merging else ():
        if rule.existentials and not _reads(rule, chosen):
            raise _refusal("an equality rule merges nulls, and those of this rule meet a choice", rule.origin)
    endless = _endless_predicates(solved)
    for rule in solved:
        if any(atom.predicate in endless for atom in rule.negated):
            what = "this rule depends on a choice, and negates invented values whose chase may not end"
            raise _refusal(what, rule.origin and rule.origin.narrowed_to("not"))

    rest = replace(
        program,
        rules=(*program.rules, *opening.helpers),
        constraints=tuple([rule for rule in program.constraints if not _reads(rule, chosen)]),
        equalities=tuple([each for each in program.equalities if not _reads(each.when, chosen)]),
    )
    atoms = [a for r in (*solved, *goals.values()) for a in r.head + r.body + r.negated]
    arities = {atom.predicate: len(atom.terms) for atom in atoms if atom.predicate in opening.open}
    has_nulls = any(each.rule.existentials for each in open_rules)
    return Split(
        rest, chosen, arities, open_rules, open_goals, open_checks, flow.at, has_nulls, bool(endless)
    )


def _require_monotone(
    program: Program, statements: Sequence[Rule], chosen: Collection[str], needed: Collection[str]
) -> None:
    for rule in statements:
        for atom in rule.negated:
            if atom.predicate in chosen:
                name = name_text(negated_through(atom.predicate) or atom.predicate)
                hint = f"give the opposite a branch of its own, or {_BELOW}"
                place = rule.origin and rule.origin.narrowed_to("not")
                raise _refusal(f"this is the negation of {name}, and that depends on a choice", place, hint)
        if rule.origin in program.aborts and _reads(rule, chosen):
            raise _refusal("the check that this rule needs depends on a choice", rule.origin)
    for computation in program.computations:
        is_needed = any(name in needed for name in computation.predicates)
        if is_needed and computation.argument in chosen and not isinstance(computation.formula, Function):
            what = computation.description + ("" if computation.row_by_row else " is an aggregate that")
            raise _refusal(f"{what} depends on a choice", computation.origin)


def _as_check(equality: Equality, kind: EqualityKind, flow: NullFlow) -> Rule:
    held = flow.of(equality.when)
    if kind is EqualityKind.MERGING and (equality.left in held or equality.right in held):
        hint = "an equality of constants may depend on a choice"
        raise _refusal("this equality rule merges nulls and depends on a choice", equality.when.origin, hint)
    return as_constraint(equality, kind)


def _goal(name: str, predicate: str, arity: int) -> Rule:
    row = numbered_variables(arity)
    return Rule((Atom(name, row),), (Atom(predicate, row),), (), tuple(map(is_constant, row)))


def _with_named_variables(check: OpenRule, written: Rule) -> OpenRule:
    """So that a message can give their values."""
    named = [v for v in variables_of(written.body) if "#" not in v]
    shown = tuple([v for v in named if v in check.variables or v not in check.nullable])
    head = check.rule.head[0]._replace(terms=shown)
    variables = tuple(dict.fromkeys([*check.variables, *shown]))
    return check._replace(solved=check.solved._replace(head=(head,)), variables=variables)


def _endless_predicates(open_rules: Sequence[Rule]) -> set[str]:
    flow = NullFlow(open_rules)
    unbounded = unbounded_rules(open_rules, flow, skolem_arguments(open_rules, flow))
    cut = [atom.predicate for index in unbounded for atom in open_rules[index].head]
    return reachable(dependants(open_rules), cut)


class _Opening:
    def __init__(
        self, rules: Sequence[Rule], checks: Sequence[Rule], flow: NullFlow, chosen: Collection[str]
    ) -> None:
        self._rules, self._flow, self._chosen = list(rules), flow, chosen
        counted = counted_nulls([*rules, *checks], flow)
        self._counted = {rule for rule, own in zip(rules, flow.invented, strict=False) if own & counted}
        self._projections: dict[Atom, Atom] = {}
        self._numbers = count(1)
        self.open = set(chosen)
        self.helpers: list[Rule] = []

    def all_rules(self) -> list[OpenRule]:
        """Opening a rule may open more predicates, and so more rules."""
        while True:
            known = len(self.open)
            found = [self.opened(rule, head) for rule in self._rules if (head := self._open_head(rule))]
            if len(self.open) == known:
                return [each._replace(is_guarded=not _only_copies(each)) for each in found]

    def _open_head(self, rule: Rule) -> tuple[Atom, ...]:
        return tuple([atom for atom in rule.head if atom.predicate in self.open])

    def opened(self, rule: Rule, head: tuple[Atom, ...] | None = None) -> OpenRule:
        """Parts of the body that share a variable which may be a null go to the same side."""
        head, held, is_counted = head or rule.head, self._flow.of(rule), rule in self._counted
        shown = set(variables_of(rule.body if is_counted else head))
        parts: list[Atom | Condition] = [*rule.body, *rule.negated, *rule.conditions]
        solved: set[Atom | Condition] = set()
        for group in linked_groups(parts, lambda part: [term for term in part.terms if term in held]):
            passes_nulls = any(term in held and term in shown for part in group for term in part.terms)
            if passes_nulls or any(atom in group and atom.predicate in self._chosen for atom in rule.body):
                solved.update(group)
        body = tuple([atom for atom in rule.body if atom in solved])
        negated = tuple([self._negatable(atom, rule) for atom in rule.negated if atom in solved])
        tests = tuple([test for test in rule.conditions if test in solved])
        closed = Rule(
            (),
            tuple([atom for atom in rule.body if atom not in solved]),
            tuple([atom for atom in rule.negated if atom not in solved]),
            tuple([test for test in rule.conditions if test not in solved]),
        )
        self.open.update(atom.predicate for atom in body + negated)
        used = {*shown, *(term for part in solved for term in part.terms)}
        variables = tuple([variable for variable in variables_of(rule.body) if variable in used])
        name = f"rule#{next(self._numbers)}"
        return OpenRule(Rule(head, body, negated, tests, rule.origin), closed, variables, held, name)

    def _negatable(self, atom: Atom, rule: Rule) -> Atom:
        """If the negated predicate cannot hold the rule's nulls, its rows of constants will do."""
        if self._flow.told_apart(rule._replace(negated=(atom,), conditions=tuple(_on_constants(rule)))):
            return atom
        if atom not in self._projections:
            variables = variables_of([atom])
            self._projections[atom] = projection = Atom(f"constants#{next(self._numbers)}", variables)
            self.helpers.append(Rule((projection,), (atom,), (), tuple(map(is_constant, variables))))
            self._rules.append(self.helpers[-1])
        return self._projections[atom]


def _only_copies(each: OpenRule) -> bool:
    solved = each.solved
    return len(solved.body) == 1 and not (any(each.closed) or solved.negated or solved.existentials)


def _on_constants(rule: Rule) -> list[Condition]:
    return [test for test in rule.conditions if test.operator != "!="]

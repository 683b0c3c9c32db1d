"""Rewrites each recursion through an aggregate into plain rules and one computation for each such predicate.

All rules and facts of the predicate `p` give rows of `p#term`. The recursion reads the value so far from
`p#passing`, and everything else reads `p`, which copies `p#final`. A plain predicate that carries a moving value
gets a twin for the recursion too, so that its own rows come from final values alone.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, NoReturn

from wardlog.frontend.analysis.choices import refuse_choices
from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.analysis.trends import Misuse, RuleTrends, Trend, combined
from wardlog.frontend.diagnostics import Diagnostic, Span, UnsupportedError, warning
from wardlog.frontend.model import (
    Apply,
    Atom,
    Computation,
    Condition,
    Constant,
    Monotone,
    Moving,
    Program,
    Rule,
    SignTest,
    Term,
    Variable,
    term_text,
    variables_in,
    variables_of,
)
from wardlog.frontend.values.functions import DATE_CHECK

from .formulas import Formula, as_term, computed_atom
from .monotone_checks import Aggregated, CheckedRecursion, refusal

_ZERO, _ONE = Constant("0"), Constant("1")
_TRENDS = {"min": Trend.FALLS, "max": Trend.RISES, "sum": Trend.RISES, "count": Trend.RISES}
_NEGATIVE_TERM = (
    "negative-term",
    "a sum in a recursion has a negative term",
    "such a sum could fall back below what it has passed; filter such rows out",
)
_NEGATIVE_FACTOR = (
    "negative-factor",
    "a value that moves in a recursion is multiplied or divided by a negative number",
    "the result would move the wrong way; filter such rows out",
)
_UNFIT_DATE = (
    "unfit-date",
    "a recursion moves something other than a date from the year 0 to 9999 without a zone, by whole days",
    "only those dates sort as their days do; filter the other rows out",
)


class _Term(NamedTuple):
    """What one rule contributes."""

    rule: Rule
    group: tuple[Term, ...]
    contributor: tuple[Term, ...]
    value: Term
    moves: bool = False
    is_shared: bool = False
    """Whether the same contributor from another rule is the same term, as in a count of distinct values."""
    plain: Rule | None = None
    """The rule on final values, if it has no aggregate of its own."""


def with_monotone_aggregates(
    program: Program, formulas: dict[str, Formula], errors: list[Diagnostic]
) -> Program:
    component = component_numbers(dependencies(program.rules))
    recursions: dict[int, None] = {}
    for rule in program.rules:
        if any(atom.predicate in formulas and formulas[atom.predicate].is_aggregate for atom in rule.body):
            read = {component[atom.predicate] for atom in rule.body}
            recursions |= {
                component[atom.predicate]: None for atom in rule.head if component[atom.predicate] in read
            }
    for number in recursions:
        members = {predicate for predicate, other in component.items() if other == number}
        try:
            inside = [rule for rule in program.rules if rule.head[0].predicate in members]
            refuse_choices(inside, "in a recursion that has an aggregate")  # Its copy would be a plain rule.
            program = _Recursion(program, formulas, members).rewritten()
        except UnsupportedError as error:
            errors += error.diagnostics
    return program


class _Recursion(CheckedRecursion):
    def __init__(self, program: Program, formulas: dict[str, Formula], members: Collection[str]) -> None:
        super().__init__(program, formulas)
        self._warnings: list[Diagnostic] = []
        self._zeros: dict[str, list[_Term]] = {}
        """The groups that have a row even where nothing matches."""
        for rule in program.rules:
            if not any(atom.predicate in members for atom in rule.head):
                self._rules.append(rule)
                continue
            for piece in self._pieces(rule):
                (self._own if any(atom.predicate in members for atom in piece.head) else self._rules).append(
                    piece
                )
        for rule in self._own:
            if self._aggregates(rule) and any(atom.predicate in members for atom in rule.body):
                self._aggregated.setdefault(rule.head[0].predicate, self._shape(rule))
        self._moving = self._moving_positions()
        self._twinned = {predicate for predicate, _ in self._moving}

    def _pieces(self, rule: Rule) -> list[Rule]:
        """Each head on its own, unless they share an invented value or an aggregate."""
        if len(rule.head) == 1 or rule.existentials or self._aggregates(rule):
            return [rule]
        return [self._copied(rule._replace(head=(atom,))) for atom in rule.head]

    def _shape(self, rule: Rule) -> Aggregated:
        aggregate, *others = self._aggregates(rule)
        name, value, head = (
            self._formulas[aggregate.predicate].expression.name,
            aggregate.terms[-1],
            rule.head[0],
        )
        if name == "avg":
            message = "avg may move either way as rows arrive, so it has no meaning in a recursion"
            raise refusal(message, rule, name, "take a sum and a count in the recursion, and divide after it")
        if name not in _TRENDS:
            raise refusal(f"{name} has no meaning in a recursion", rule, name, "use min, max, sum or count")
        is_computed_with = any(value in atom.terms[:-1] for atom in rule.body)
        if (
            others
            or len(rule.head) > 1
            or rule.existentials
            or is_computed_with
            or head.terms.count(value) != 1
        ):
            message = "in a recursion, a head is one atom with one aggregate, which is a whole argument"
            raise refusal(
                message,
                rule,
                name,
                "give the aggregate a predicate of its own, and compute with it in another rule",
            )
        return Aggregated(name, head.terms.index(value), rule)

    def _trends(self, rule: Rule, moving: Mapping[Position, Trend]) -> RuleTrends:
        values = []
        for predicate, terms in rule.body:
            if (formula := self._formulas.get(predicate)) and not formula.is_aggregate:
                value = as_term(formula.expression, terms)
                assert isinstance(value, Apply)
                values.append((terms[-1], value))
        plain = tuple([atom for atom in rule.body if atom.predicate not in self._formulas])
        return RuleTrends(rule._replace(body=plain), values, moving)

    def _moving_positions(self) -> dict[Position, Trend]:
        moving = {(name, shape.place): _TRENDS[shape.name] for name, shape in self._aggregated.items()}
        while True:
            before = dict(moving)
            for rule in self._own:
                trends, (predicate, terms) = self._trends(rule, moving), rule.head[0]
                for index, term in enumerate(
                    terms if predicate not in self._aggregated and not rule.existentials else ()
                ):
                    if trend := combined([trends.of.get(term), moving.get((predicate, index))]):
                        moving[predicate, index] = trend
            if moving == before:
                return moving

    def rewritten(self) -> Program:
        terms: dict[str, list[_Term]] = {predicate: [] for predicate in self._aggregated}
        for rule in self._own:
            trends = self._trends(rule, self._moving)
            for misuse in trends.misuses():
                raise self._not_monotone(rule, trends, misuse)
            fed = next((atom.predicate for atom in rule.head if atom.predicate in terms), None)
            if fed and self._is_computed_fact(rule):
                self._add(rule._replace(head=(rule.head[0]._replace(predicate=f"{fed}#given"),)))
            elif fed:
                terms[fed].append(self._term(fed, rule, trends))
            elif rule.existentials or len(rule.head) > 1:
                self._add_with_several_heads(rule, trends)
            else:
                if rule.head[0].predicate in self._twinned:
                    self._rules.append(self._copied(rule))
                self._add(self._passing(rule, trends)._replace(head=tuple(map(self._twin, rule.head))))
        computations = [self._computation(predicate, found) for predicate, found in terms.items()]
        given_to = {name: (name, f"{name}#passing") for name in self._twinned} | {
            name: (f"{name}#given",) for name in terms
        }
        self._arities |= {f"{name}#passing": self._arities[name] for name in self._twinned}
        program = self._program
        return replace(
            program,
            warnings=(*program.warnings, *self._warnings),
            rules=tuple(self._rules),
            arities=self._arities,
            computations=(*program.computations, *computations),
            faults=(*program.faults, *self._faults),
            given_to={**program.given_to, **given_to},
            moving={**program.moving, **{position: self._movement(position) for position in self._moving}},
        )

    def _movement(self, position: Position) -> Moving:
        rises = {Trend.RISES: True, Trend.FALLS: False}.get(self._moving[position])
        shape = self._aggregated.get(position[0])
        return Moving(rises, shape.name if shape else None)

    def _is_computed_fact(self, rule: Rule) -> bool:
        """Facts are a set, so one that is written twice adds to a sum once."""
        is_fact = all(atom.predicate in self._formulas for atom in rule.body) and not rule.negated
        return is_fact and len(rule.head) == 1 and not (rule.existentials or self._aggregates(rule))

    def _not_monotone(self, rule: Rule, trends: RuleTrends, misuse: Misuse) -> UnsupportedError:
        word, message = str(misuse.variable), misuse.reason
        if isinstance(misuse.variable, Variable):
            word = term_text(misuse.variable)
            message = (
                f"{word} {trends.of[misuse.variable].value} while the recursion runs, so {misuse.reason}"
            )
        hint = "test what rises with > or >=, and what falls with < or <=; any other test goes after the recursion"
        return UnsupportedError(
            Diagnostic("unsupported-not-monotone", message, _last_mention(rule, word), hint)
        )

    def _twin(self, atom: Atom) -> Atom:
        """The atom as the recursion sees it. An aggregate's own predicates have the value last."""
        if atom.predicate not in self._twinned:
            return atom
        terms = list(atom.terms)
        if shape := self._aggregated.get(atom.predicate):
            terms.append(terms.pop(shape.place))
        return Atom(f"{atom.predicate}#passing", tuple(terms))

    def _passing(self, rule: Rule, trends: RuleTrends) -> Rule:
        """The rule on passing values. It skips the matches with a negative factor, which a fault then reports."""
        body, conditions = list(map(self._twin, rule.body)), list(rule.conditions)
        # A test on a product says nothing while its factor is in doubt.
        computed_atoms = [atom for atom in rule.body if atom.predicate in self._formulas]
        products = {atom.terms[-1]: atom for atom in computed_atoms if atom.terms[-1] in trends.of}
        fixed = tuple([c for c in rule.conditions if products.keys().isdisjoint(c.terms)])
        for factor in dict.fromkeys(trends.factors):
            computed = [computed_atom(self._formulas, factor)] if isinstance(factor, Apply) else []
            value = computed[0].terms[-1] if computed else factor
            body += computed
            conditions.append(SignTest(">=", (value, _ZERO)))
            negative = rule._replace(
                body=(*_needed_for(factor, rule.body, products), *computed),
                conditions=(*fixed, Condition("<", (value, _ZERO))),
            )
            is_date = isinstance(factor, Apply) and factor.name == DATE_CHECK
            self._add_fault(negative, *(_UNFIT_DATE if is_date else _NEGATIVE_FACTOR))
        return rule._replace(body=tuple(body), conditions=tuple(conditions))

    def _add_with_several_heads(self, rule: Rule, trends: RuleTrends) -> None:
        """It fires once for each match, however often a value in the match moves."""
        for variable in variables_of(rule.head):
            if variable in trends.of:
                reason = "a rule that invents a value cannot pass it on; do that after the recursion"
                raise self._not_monotone(rule, trends, Misuse(trends.cause(variable), reason))
        if shared := next((atom for atom in rule.head if atom.predicate in self._twinned), None):
            message = (
                f"{shared.predicate} carries a moving value, so it cannot be in a head that invents values"
            )
            raise refusal(message, rule, shared.predicate, "derive it in a rule of its own")
        if rule.existentials and self._tells_nulls_apart():
            self._require_one_value_each(rule, "so they would not get an invented value each")
        if trends.of:
            fixed = tuple([variable for variable in variables_of(rule.body) if variable not in trends.of])
            match = Atom(f"match#{len(self._rules)}_{len(self._arities)}", fixed)
            self._add(self._passing(rule, trends)._replace(head=(match,)))
            rule = Rule(rule.head, (match,), origin=rule.origin)
        self._add(rule)

    def _term(self, predicate: str, rule: Rule, trends: RuleTrends) -> _Term:
        shape, head, aggregates = self._aggregated[predicate], rule.head[0], self._aggregates(rule)
        fits = self._shape(rule)[:2] == shape[:2] if aggregates else shape.name != "count"
        if not fits or len(rule.head) > 1 or rule.existentials:
            message = f"all rules for {predicate} feed the {shape.name} at {shape.first.origin}, and this one cannot"
            raise refusal(
                message,
                rule,
                predicate,
                f"give it the one head {predicate}, with {shape.name} in the same place",
            )
        group = head.terms[: shape.place] + head.terms[shape.place + 1 :]
        taken = aggregates[0].terms[:-1] if aggregates else (head.terms[shape.place],)
        rule = rule._replace(body=tuple([atom for atom in rule.body if atom not in aggregates]))
        for term in (*group, *taken):
            if isinstance(term, Variable) and term not in variables_of(rule.body):
                raise refusal(
                    f"{term_text(term)} is aggregated, but has no value",
                    rule,
                    term_text(term),
                    "bind it in a positive atom of the body",
                )
            is_value = term in taken and term not in group and shape.name != "count"
            if term in trends.of and not (is_value and trends.of[term] is _TRENDS[shape.name]):
                reason = (
                    f"the {shape.name} that it feeds would move the wrong way"
                    if is_value
                    else "it cannot be counted or make a group"
                )
                raise self._not_monotone(rule, trends, Misuse(trends.cause(term), reason))
        passing = self._passing(rule, trends)
        written = None if aggregates else rule
        if shape.name in ("min", "max"):
            return _Term(passing, group, (), taken[0], plain=written)
        if aggregates and not self._formulas[aggregates[0].predicate].is_grouped:
            self._note_zero(predicate, group, rule)
        if shape.name == "count" and taken:
            return _Term(passing, group, taken, _ONE, is_shared=True)
        self._require_one_value_each(rule, "so they cannot be summed")
        # Computed values follow from the others, so they tell no matches apart.
        plain = variables_of(atom for atom in rule.body if atom.predicate not in self._formulas)
        match = tuple([variable for variable in plain if variable not in trends.of and variable not in group])
        if not aggregates and match and isinstance(taken[0], Constant) and taken[0] != _ZERO:
            message = (
                f"this rule adds {term_text(taken[0])} to the sum for each match, not once for each group"
            )
            hint = "if that is meant, write sum(...); if not, project the body into a predicate first"
            self._warnings.append(warning("adds-for-each-match", message, rule.origin, hint))
        if shape.name == "sum":
            negative = rule._replace(conditions=(*rule.conditions, Condition("<", (taken[0], _ZERO))))
            self._add_fault(negative, *_NEGATIVE_TERM)
        value = taken[0] if taken else _ONE
        return _Term(passing, group, match, value, value in trends.of, plain=written)

    def _note_zero(self, predicate: str, group: tuple[Term, ...], rule: Rule) -> None:
        """An expression of constants has its value even where nothing matches, so it makes no group."""
        constants = [
            atom
            for atom in rule.body
            if atom.predicate in self._formulas and len(atom.terms) == 1 and atom.terms[0] in group
        ]
        if set(variables_of(constants)).issuperset(variables_in(group)):
            always = self._copied(Rule((), tuple(constants), origin=rule.origin))
            self._zeros.setdefault(predicate, []).append(_Term(always, group, (), _ZERO))

    def _computation(self, predicate: str, terms: list[_Term]) -> Computation:
        shape, width = self._aggregated[predicate], self._arities[predicate] - 1
        origin = shape.first.origin
        group, value = tuple([Variable(f"?Group{index + 1}") for index in range(width)]), Variable("?Value")
        row = (*group[: shape.place], value, *group[shape.place :])
        given = Rule((), (Atom(f"{predicate}#given", row),), origin=origin)
        self._arities[f"{predicate}#given"] = width + 1
        if shape.name == "count":
            self._add_fault(
                given,
                "unsupported-recursive-aggregate",
                f"{predicate} is a count in a recursion, so it takes no facts",
                "use sum(1) in place of count(), and the facts are added to it",
            )
        else:
            terms.append(_Term(given, group, (value,) if shape.name == "sum" else (), value, plain=given))
        if shape.name == "sum":
            self._add_fault(given._replace(conditions=(Condition("<", (value, _ZERO)),)), *_NEGATIVE_TERM)
        terms += self._zeros.get(predicate, ())
        is_sum = shape.name in ("sum", "count")
        plain = []
        for term in terms:
            fed = (*term.group, *(_contributor_columns(term, terms) if is_sum else ()), term.value)
            self._add(term.rule._replace(head=(Atom(f"{predicate}#term", fed),)))
            plain += [term.plain._replace(head=(Atom(f"{predicate}#plain", fed),))] if term.plain else []
        self._require_aggregated_groups(predicate, plain)
        # The head keeps the user's variables, which become the titles of the answer's columns.
        titles = shape.first.head[0].terms
        head = Atom(
            predicate,
            titles
            if len(variables_of(shape.first.head)) == len(titles)
            else tuple(Variable(f"{v}#") for v in row),
        )
        self._add(Rule((head,), (self._twin(head)._replace(predicate=f"{predicate}#final"),), origin=origin))
        formula = Monotone(
            "sum" if is_sum else shape.name, width, f"{predicate}#passing", any(term.moves for term in terms)
        )
        return Computation(
            f"{predicate}#term",
            f"{predicate}#final",
            _only_in_a_recursion,
            f"the {shape.name} at {origin}",
            False,
            origin,
            None,
            formula,
        )


def _needed_for(factor: Term, body: Sequence[Atom], moving: Mapping[Term, Atom]) -> list[Atom]:
    """The body without the `moving` computations that the factor does not need, since those may have no value."""
    unneeded, needed = dict(moving), list(variables_in([factor]))
    for variable in needed:
        if atom := unneeded.pop(variable, None):
            needed += variables_of([atom])
    return [atom for atom in body if atom not in unneeded.values()]


def _contributor_columns(term: _Term, terms: Sequence[_Term]) -> list[Term]:
    """A tag, then columns for the shared contributors, then some for each other term. Unused ones hold 0."""
    tag = (
        -len(term.contributor)
        if term.is_shared
        else next(n for n, other in enumerate(terms) if other is term)
    )
    shared = max([0, *(len(other.contributor) for other in terms if other.is_shared)])
    columns: list[Term] = [
        Constant(str(tag)),
        *[*(term.contributor if term.is_shared else ()), *[_ZERO] * shared][:shared],
    ]
    for other in terms:
        if not other.is_shared:
            columns += other.contributor if other is term else [_ZERO] * len(other.contributor)
    return columns


def _only_in_a_recursion(rows: Sequence[tuple[str, ...]]) -> NoReturn:
    raise AssertionError("a monotone aggregate is computed together with its recursion")


def _last_mention(rule: Rule, word: str) -> Span | None:
    """A test comes after the atom that binds its variable."""
    if rule.origin is None:
        return None
    place = rule.origin.narrowed_to(word)
    while (
        later := (rest := rule.origin._replace(start=place.end)).narrowed_to(word)
    ) != rest and place != rule.origin:
        place = later
    return place

"""A rule in the shape that `.wlog` gives it: with its expressions and aggregates in place."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from wardlog.frontend.analysis.choices import is_branch, trigger_of
from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import (
    Aggregate,
    Apply,
    Atom,
    Condition,
    Constant,
    Term,
    Variable,
    variables_in,
    variables_of,
)
from wardlog.frontend.parsing.formulas import Formula, as_term
from wardlog.frontend.parsing.statements import Literal, Negation, WrittenRule
from wardlog.frontend.simplify import unifier


@dataclass(frozen=True)
class Clause:
    head: tuple[Literal, ...]
    body: tuple[Literal, ...]
    needs_a_match: bool = False
    """It aggregates, and gives no row if the body has no match."""
    origin: Span | None = field(default=None, compare=False)
    branches: tuple[int, ...] = ()
    """For a choice, how many parts of the head each branch has."""

    def with_terms(self, change: Callable[[Term], Term]) -> Clause:
        """Changes each term, from the outside in. It does not look into what a change has put in."""

        def changed(term: Term) -> Term:
            if (new := change(term)) is not term or not isinstance(term, Apply | Aggregate):
                return new
            return type(term)(term.name, tuple(map(changed, term.arguments)))

        return self.with_parts(lambda part: part._replace(terms=tuple(map(changed, part.terms))))

    def with_parts(self, change: Callable[[Atom | Condition], Atom | Condition]) -> Clause:
        def changed(part: Literal) -> Literal:
            return Negation(Atom(*change(part.atom))) if isinstance(part, Negation) else change(part)

        return replace(self, head=tuple(map(changed, self.head)), body=tuple(map(changed, self.body)))

    @property
    def existentials(self) -> list[Variable]:
        bound = set(variables_in(terms_of(self.body)))
        return [v for v in dict.fromkeys(variables_in(terms_of(self.head))) if v not in bound]


def terms_of(parts: Sequence[Literal]) -> list[Term]:
    return [term for part in parts for term in (part.atom if isinstance(part, Negation) else part).terms]


def predicates_of(parts: Sequence[Literal]) -> list[str]:
    atoms = [part.atom if isinstance(part, Negation) else part for part in parts]
    return [atom.predicate for atom in atoms if isinstance(atom, Atom)]


def with_whole_choices(written: Sequence[WrittenRule]) -> Iterator[tuple[WrittenRule, tuple[int, ...]]]:
    """Puts together the rules that the reader made of a choice. Each rule comes with its `branches`."""
    heads: dict[str, list[tuple[Atom | Condition, ...]]] = {}
    others = []
    for rule in written:
        if branch := next(filter(is_branch, predicates_of(rule.body)), None):
            heads.setdefault(trigger_of(branch), []).append(rule.head)
        elif not any(map(is_branch, predicates_of(rule.head))):
            others.append(rule)
    for rule in others:
        branches = next((heads[name] for name in predicates_of(rule.head) if name in heads), [])
        yield rule._replace(head=sum(branches, ()) or rule.head), tuple(map(len, branches))


def with_plain_negations(rule: WrittenRule, number: int) -> Iterator[WrittenRule]:
    """Under `not`, each `_` is a value of its own. To say that two are the same takes a rule."""
    uses = Counter(terms_of(rule.body))
    bound = set(terms_of([part for part in rule.body if not isinstance(part, Negation)]))
    body = list(rule.body)
    for index, part in enumerate(rule.body):
        variables = variables_of([part.atom]) if isinstance(part, Negation) else ()
        if isinstance(part, Negation) and any(uses[v] > 1 and v not in bound for v in variables):
            name = f"{part.atom.predicate}#any{number}_{index + 1}"
            helper = Atom(name, tuple([variable for variable in variables if variable in bound]))
            yield WrittenRule((helper,), (part.atom,), rule.span)
            body[index] = Negation(helper)
    yield rule._replace(body=tuple(body))


def clause_of(rule: WrittenRule, formulas: Mapping[str, Formula]) -> Clause:
    computed = [part for part in rule.body if isinstance(part, Atom) and part.predicate in formulas]
    if not computed:
        return Clause(rule.head, rule.body, origin=rule.span)
    values = {atom: _value(atom, formulas[atom.predicate]) for atom in computed}
    uses = Counter(terms_of([*rule.head, *rule.body]))
    definitions = Counter(atom.terms[-1] for atom in computed)
    in_place: dict[Term, Term] = {
        result: value
        for atom, value in values.items()
        if isinstance(result := atom.terms[-1], Variable) and "#" in result
        if definitions[result] == 1 and uses[result] == 2
    }
    others = [part for part in rule.body if part not in values]
    aggregated, equations = _aggregated(values, others)
    meanings: dict[Term, Term] = {**in_place, **aggregated}
    body = [
        Condition("=", (part.terms[-1], values[part])) if isinstance(part, Atom) and part in values else part
        for part in rule.body
        if part not in equations
        if not (isinstance(part, Atom) and part in values and part.terms[-1] in meanings)
    ]

    def expanded(term: Term) -> Term:
        if isinstance(term, Apply | Aggregate):
            return type(term)(term.name, tuple(map(expanded, term.arguments)))
        return expanded(meanings[term]) if term in meanings else term

    clause = Clause(rule.head, tuple(body), origin=rule.span).with_terms(expanded)
    flags = [formulas[a.predicate].is_grouped for a in computed if formulas[a.predicate].is_aggregate]
    return replace(clause, needs_a_match=bool(flags) and (flags[0] or _has_groups(clause)))


def _value(atom: Atom, formula: Formula) -> Term:
    inputs = atom.terms[:-1]
    return (
        Aggregate(formula.expression.name, inputs)
        if formula.is_aggregate
        else as_term(formula.expression, inputs)
    )


def _aggregated(
    values: Mapping[Atom, Term], others: Sequence[Literal]
) -> tuple[dict[Term, Term], list[Literal]]:
    """The variables whose values come from an aggregate, and the equations that only name such a value."""
    found = {atom.terms[-1]: value for atom, value in values.items() if isinstance(value, Aggregate)}
    meanings: dict[Term, Term] = dict(found.items())
    equations: list[Literal] = []
    in_atoms = set(terms_of([part for part in others if not isinstance(part, Condition)]))
    definitions: list[tuple[Term, Term, Literal | None]] = [(a.terms[-1], v, None) for a, v in values.items()]
    for part in others:
        if isinstance(part, Condition) and part.operator == "=":
            definitions += [(part.terms[0], part.terms[1], part), (part.terms[1], part.terms[0], part)]
    known = 0
    while known < len(meanings):
        known = len(meanings)
        for target, value, equation in definitions:
            is_free = isinstance(target, Variable) and target not in meanings and target not in in_atoms
            if is_free and not meanings.keys().isdisjoint(variables_in([value])):
                meanings[target] = value
                equations += [] if equation is None else [equation]
    return meanings, equations


def _outside_aggregates(terms: Sequence[Term]) -> Iterator[Variable]:
    for term in terms:
        if isinstance(term, Apply):
            yield from _outside_aggregates(term.arguments)
        elif isinstance(term, Variable):
            yield term


def _has_groups(clause: Clause) -> bool:
    """A variable that `=` fixes makes none."""
    equations = [part.terms for part in clause.body if isinstance(part, Condition) and part.operator == "="]
    fixed = unifier([pair for pair in equations if all(isinstance(term, str) for term in pair)]) or {}
    groups = set(_outside_aggregates(terms_of(clause.head))).difference(clause.existentials)
    return any(not isinstance(fixed.get(variable), Constant) for variable in groups)

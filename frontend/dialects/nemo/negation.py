"""In Nemo, a comparison on a variable that only a negated atom has is part of that negation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from wardlog.frontend.analysis.safety import assigned
from wardlog.frontend.diagnostics import Span
from wardlog.frontend.dialects.foreign import ForeignReader
from wardlog.frontend.model import Atom, Condition, Rule, Term, Variable, variables_in, variables_of
from wardlog.frontend.parsing.statements import Literal, Negation
from wardlog.frontend.simplify import simplified

from .program import NemoProgram


def with_filtered_negation(
    head: Sequence[Atom], body: Sequence[Literal], program: NemoProgram, reader: ForeignReader, span: Span
) -> list[Literal]:
    """`~a(?x, ?y), ?y > 3` becomes `~h(?x)`, and `program` gets the rule `h(?x) :- a(?x, ?y), ?y > 3`."""
    negated = [part.atom for part in body if isinstance(part, Negation)]
    tests = [part for part in body if isinstance(part, Condition)]
    if not negated or not tests:
        return list(body)
    atoms = [part for part in body if isinstance(part, Atom)]
    computed = {atom.terms[-1]: atom for atom in atoms if atom.predicate in program.statements.formulas}

    def mentioned(test: Condition) -> list[Variable]:
        terms = [computed[term].terms[:-1] if term in computed else (term,) for term in test.terms]
        return list(variables_in(term for side in terms for term in side))

    bound = _assigned(
        {*variables_of(atom for atom in atoms if atom not in computed.values())}, tests, computed
    )
    uses = [variable for atom in negated for variable in variables_of([atom])]
    local = {variable for variable in uses if uses.count(variable) == 1} - bound - {*variables_of(head)}
    outer = [test for test in tests if local.isdisjoint(mentioned(test))]
    bound = _assigned(bound, [*outer, *(test._replace(terms=test.terms[::-1]) for test in outer)], computed)
    rewritten = list(body)
    for atom in negated:
        own = local.intersection(atom.terms)
        filters = [test for test in tests if not own.isdisjoint(mentioned(test))]
        values = [computed[term] for test in filters for term in test.terms if term in computed]
        others = [v for test in filters for v in mentioned(test) if v not in own]
        if not filters or not (bound | local).issuperset(others):
            continue  # A variable without a value is reported with the whole rule.
        if foreign := [variable for variable in others if variable in local]:
            feature = f"comparison between two negated atoms, on {foreign[0]},"
            reader.refuse(feature, span.narrowed_to(foreign[0]), "bind it in a positive atom")
            break
        rewritten = [part for part in rewritten if part not in (*filters, *values, Negation(atom))]
        shared = tuple(dict.fromkeys([*(v for v in variables_of([atom]) if v not in own), *others]))
        helper = Atom(program.helper_for(atom.predicate, "where"), shared)
        if (rule := simplified(Rule((helper,), (atom, *values), (), tuple(filters)))) is None:
            continue  # No row passes, so the negation always holds.
        tested = [variable for test in rule.conditions for variable in variables_in(test.terms)]
        tested += [variable for value in rule.body[1:] for variable in variables_in(value.terms[:-1])]
        known = {*rule.body[0].terms, *(value.terms[-1] for value in rule.body[1:])}
        if lacking := [variable for variable in tested if variable not in known]:
            feature = f"comparison under `~` with {lacking[0]}, which the negated atom lacks,"
            hint = "derive the matches in a rule of their own, and negate its head"
            reader.refuse(feature, span.narrowed_to(lacking[0]), hint)
            break
        program.add([helper], [atom, *values, *filters], span)
        rewritten.append(Negation(helper))
    return rewritten


def _assigned(
    bound: set[Variable], tests: Sequence[Condition], computed: Mapping[Term, Atom]
) -> set[Variable]:
    """Of two variables, Nemo's `=` gives a value only to the left one."""

    equations = [test.terms for test in tests if test.operator == "="]
    ways = [terms if isinstance(terms[0], Variable) else terms[::-1] for terms in equations]
    while True:
        bound = assigned(bound, ways)
        ready = [atom for atom in computed.values() if bound.issuperset(variables_in(atom.terms[:-1]))]
        if bound.issuperset(variables_of(ready)):
            return bound
        bound = bound | {*variables_of(ready)}

"""Projects a variable away as soon as its atoms are joined, so that its values do not multiply the rest."""

from __future__ import annotations

from collections.abc import Mapping

from wardlog.codegen.ruleset import Names, RuleSet, canonical
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.model import Atom, Rule, Variable, variables_of


def project_early(ruleset: RuleSet) -> RuleSet:
    """Only where one of those atoms has all the columns that stay, so no helper outgrows its input.

    >>> print(project_early(rules("a(X), e(X, Y), e(Y, Z) -> q(X) .")))
    e(?X1, ?X2) -> e_exists(?X1) .
    e(?X1, ?X2), e_exists(?X2) -> e_exists_2(?X1) .
    a(?X), e_exists_2(?X) -> q(?X) .
    """
    recursive = recursive_predicates(ruleset.rules)
    names = Names(ruleset)
    helpers: dict[tuple[object, ...], str] = {}
    rules = []
    for rule in ruleset.rules:
        while len(rule.body) > 1 and (ear := _ear(rule, recursive)):
            atoms, kept = ear
            body, renaming = canonical(atoms)
            columns = tuple(renaming[variable] for variable in kept)
            if (body, columns) not in helpers:
                helpers[body, columns] = names.fresh(atoms[0].predicate, "exists")
                rules.append(Rule((Atom(helpers[body, columns], columns),), body, origin=rule.origin))
            rest = (atom for atom in rule.body if atom not in atoms)
            rule = rule._replace(body=(*rest, Atom(helpers[body, columns], kept)))
        rules.append(rule)
    return ruleset.with_rules(rules)


def _ear(rule: Rule, recursive: Mapping[str, int]) -> tuple[list[Atom], tuple[Variable, ...]] | None:
    """The atoms around a variable that can be projected away, and the variables that they must keep."""
    component = recursive.get(rule.head[0].predicate, -1)
    fixed = {*variables_of(rule.head), *rule.tested_variables}
    holders: dict[Variable, list[Atom]] = {}
    for atom in rule.body:
        for variable in variables_of([atom]):
            holders.setdefault(variable, []).append(atom)
    for variable, atoms in sorted(holders.items(), key=lambda entry: len(entry[1])):
        # A helper inside the recursion would add a round to every step.
        is_recursive = any(recursive.get(atom.predicate) == component for atom in atoms)
        if variable in fixed or len(atoms) == len(rule.body) or is_recursive:
            continue
        kept = tuple(v for v in variables_of(atoms) if v in fixed or any(a not in atoms for a in holders[v]))
        if any(set(atom.terms).issuperset(kept) for atom in atoms):
            return atoms, kept
    return None

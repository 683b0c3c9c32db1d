"""Replaces recursion by the finitely many conjunctions that it amounts to, where there are finitely many.

That is so for every folded linear program, since its recursion never joins in new data.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from wardlog.codegen.optimise.drop_subsumed_rules import subsumes
from wardlog.codegen.optimise.inline_rules import unfold
from wardlog.codegen.ruleset import Names, RuleSet, numbered_variables
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.frontend.model import Atom, Rule, variables_of

MAX_ATOMS = 10
MAX_UNFOLDINGS = 50_000


def unfold_recursion(ruleset: RuleSet, checkpoint: Callable[[], None] = lambda: None) -> RuleSet:
    """
    >>> print(unfold_recursion(rules("e(X, Y) -> s(X, Y) . s(X, Y) -> s(Y, X) . s(a, X) -> q(X) .")))
    s(a, ?X) -> q(?X) .
    e(?X, ?Y) -> s_base(?X, ?Y) .
    s_base(?X1, ?X2) -> s(?X1, ?X2) .
    s_base(?X, ?Y) -> s(?Y, ?X) .
    """
    component = recursive_predicates(ruleset.rules)
    names = Names(ruleset)
    rules = [rule for rule in ruleset.rules if rule.head[0].predicate not in component]
    seeds: dict[int, dict[str, Rule]] = {}
    steps: dict[int, list[Rule]] = {}
    for rule in ruleset.rules:
        predicate, terms = rule.head[0]
        if (number := component.get(predicate)) is None:
            continue
        if any(component.get(atom.predicate) == number for atom in rule.body):
            steps.setdefault(number, []).append(rule)
            continue
        # One atom stands for all the ways in, so that they are not multiplied out.
        if predicate not in seeds.setdefault(number, {}):
            variables = numbered_variables(len(terms))
            base = Atom(names.fresh(predicate, "base"), variables)
            seeds[number][predicate] = Rule((Atom(predicate, variables),), (base,), origin=rule.origin)
        rules.append(rule._replace(head=(Atom(seeds[number][predicate].body[0].predicate, terms),)))
    for number, entries in seeds.items():
        rules += _closure(list(entries.values()), steps[number], checkpoint)
    return ruleset.with_rules(rules)


def _closure(agenda: list[Rule], steps: Sequence[Rule], checkpoint: Callable[[], None]) -> list[Rule]:
    found: dict[str, list[Rule]] = {rule.head[0].predicate: [] for rule in (*agenda, *steps)}
    readers: dict[str, list[tuple[Rule, Atom]]] = {}
    for step in steps:
        for atom in step.body:
            readers.setdefault(atom.predicate, []).append((step, atom))
    for rule in agenda:
        checkpoint()
        known = found[rule.head[0].predicate]
        if any(subsumes(other, rule) for other in known):
            continue
        rule = _core(rule)
        known[:] = [*(other for other in known if not subsumes(rule, other)), rule]
        for step, atom in readers.get(rule.head[0].predicate, ()):
            for unfolded in _unfoldings(step, atom, rule, found):
                agenda.append(unfolded)
                if len(rule.body) > MAX_ATOMS or len(agenda) > MAX_UNFOLDINGS:
                    message = "this recursion does not unfold into a query of bounded size"
                    hint = (
                        "one query exists for linear rules; --target sql alone writes a script with recursion"
                    )
                    raise UnsupportedError(Diagnostic("unsupported-rewriting", message, step.origin, hint))
    return [rule for rules in found.values() for rule in rules]


def _unfoldings(step: Rule, place: Atom, newest: Rule, found: dict[str, list[Rule]]) -> Iterator[Rule]:
    choices = [
        [newest] if atom == place else found[atom.predicate] for atom in step.body if atom.predicate in found
    ]
    # Numbering the recursive atoms keeps them apart, even where unifying makes two of them alike.
    numbers = iter(range(len(choices)))
    numbered = [Atom(f"#{next(numbers)}", a.terms) if a.predicate in found else a for a in step.body]
    for definitions in product(*choices):
        rule: Rule | None = step._replace(body=tuple(numbered))
        for number, definition in enumerate(definitions):
            if rule is not None:
                rule = unfold(rule, next(a for a in rule.body if a.predicate == f"#{number}"), definition)
        if rule is not None:
            yield rule


def _core(rule: Rule) -> Rule:
    for atom in rule.body:
        shorter = rule._replace(body=tuple(other for other in rule.body if other != atom))
        safe = {*variables_of(rule.head), *rule.tested_variables}.issubset(variables_of(shorter.body))
        if safe and subsumes(rule, shorter):
            rule = shorter
    return rule

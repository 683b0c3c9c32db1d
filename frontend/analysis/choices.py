"""How a rule with `|` in its head is held, and what depends on it.

`body -> A | B` becomes `body -> choice(frontier)`, a *link* `choice(frontier) -> branch(frontier)` for each branch,
and a plain rule from each branch to its atoms. Only one link of a choice need fire. An analysis that takes them all
gets an upper bound; whatever derives rows must ask `is_link`. The mark is in the names, so no copy of a rule loses it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.model import Atom, Program, Rule, Term

from .graphs import reachable
from .staging import links, needed_predicates
from .strata import dependants

is_trigger = re.compile(r"choice#[0-9]+").fullmatch
is_branch = re.compile(r"choice#[0-9]+#branch[0-9]+").fullmatch


def choice_atoms(number: int, count: int, frontier: tuple[Term, ...]) -> tuple[Atom, list[Atom]]:
    """The trigger, and the branches."""
    name = f"choice#{number}"
    return Atom(name, frontier), [Atom(f"{name}#branch{index + 1}", frontier) for index in range(count)]


def trigger_of(branch: str) -> str:
    return branch.rpartition("#")[0]


def is_link(rule: Rule) -> bool:
    return bool(rule.head and is_branch(rule.head[0].predicate))


def choices_in(rules: Iterable[Rule]) -> list[Rule]:
    """For each choice, a rule from its trigger to all its branches."""
    found: dict[str, Rule] = {}
    for link in filter(is_link, rules):
        earlier = found.get(link.body[0].predicate)
        found[link.body[0].predicate] = link._replace(head=earlier.head + link.head) if earlier else link
    return list(found.values())


def needed_choices(program: Program, queries: Iterable[str]) -> list[Rule]:
    """Those on which a query, a constraint or an equality rule depends. The others can fall any way."""
    choices = choices_in(program.rules)
    needed = needed_predicates(program, queries) if choices else set()
    return [choice for choice in choices if any(atom.predicate in needed for atom in choice.head)]


def chosen_predicates(program: Program) -> set[str]:
    """Those that depend on a choice."""
    branches = [rule.head[0].predicate for rule in program.rules if is_link(rule)]
    return reachable(dependants([*program.rules, *links(program)]), branches) if branches else set()


def refuse_choices(rules: Iterable[Rule], where: str, hint: str | None = None) -> None:
    if link := next(filter(is_link, rules), None):
        place = link.origin and link.origin.narrowed_to("|")
        raise unsupported_error("unsupported-choice", f"a choice (`|`) is not supported {where}", place, hint)


def without_choices(program: Program) -> Program:
    """No branch is taken. What follows then holds in every model."""
    rules = tuple([rule for rule in program.rules if not is_link(rule)])
    return program if len(rules) == len(program.rules) else replace(program, rules=rules)


def with_all_branches(program: Program) -> Program:
    """Each choice as one rule that has the atoms of all branches. It has the choice's shape, but not its meaning."""
    if not any(map(is_link, program.rules)):
        return program
    triggers = {rule.head[0].predicate: rule for rule in program.rules if is_trigger(rule.head[0].predicate)}
    heads: dict[str, list[Atom]] = {name: [] for name in triggers}
    rules = []
    for rule in program.rules:
        if not (rule.body and is_branch(rule.body[0].predicate)):
            rules += [] if is_link(rule) else [rule]
        elif (name := trigger_of(rule.body[0].predicate)) in triggers:
            frontier = dict(zip(rule.body[0].terms, triggers[name].head[0].terms, strict=True))
            heads[name] += rule.substituted(frontier).head
    merged = [rule._replace(head=tuple(heads.get(rule.head[0].predicate) or rule.head)) for rule in rules]
    return replace(program, rules=tuple(merged))

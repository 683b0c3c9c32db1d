"""Plain rules that find what the solver must see. They run on any engine, beside the closed rules.

For each open predicate p:

- `p#sure` has what follows with no choice and no null.
- `p#gap` has what else may follow if every branch is taken. One constant stands for all nulls of a variable, so this
  is finite, and every model maps into it. `p#any` is the two together.
- `p#need` has the rows that lead to a goal in the gap or to a constraint.

The solver gets the matches that derive a needed row of the gap, and the sure rows that they read. A choice is left out
if one of its branches holds already or leads to nothing that is needed: to take that branch can do no harm.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from wardlog.codegen.ruleset import numbered_variables
from wardlog.frontend.analysis.choices import is_branch, is_link
from wardlog.frontend.model import Atom, Constant, Program, Rule, Term, variables_of

from .split import OpenRule, Split


class Gap(NamedTuple):
    program: Program
    inputs: Mapping[str, int]
    """What the solver reads: the guards, and the `used` rows of each open predicate."""


def sure(predicate: str) -> str:
    return f"{predicate}#sure"


def used(predicate: str) -> str:
    return f"{predicate}#used"


def _as(role: str, *atoms: Atom) -> tuple[Atom, ...]:
    return tuple([Atom(f"{atom.predicate}#{role}", atom.terms) for atom in atoms])


def taken(atom: Atom) -> Atom:
    return _as("taken", atom)[0] if is_branch(atom.predicate) else atom


def with_every_branch(rules: Sequence[Rule]) -> tuple[Rule, ...]:
    """The links become plain rules."""
    return tuple([r._replace(head=tuple(map(taken, r.head)), body=tuple(map(taken, r.body))) for r in rules])


def gap_program(split: Split) -> Gap:
    ends = [*split.goals.values(), *split.constraints]
    choices: dict[str, list[OpenRule]] = {}
    readers: dict[str, list[OpenRule]] = {}
    rules: list[Rule] = []
    for each in (*split.rules, *ends):
        for atom in each.solved.body:
            readers.setdefault(atom.predicate, []).append(each)
    for each in split.rules:
        if is_link(each.solved):
            choices.setdefault(each.solved.body[0].predicate, []).append(each)
        else:
            rules += _plain(each)
    for links in choices.values():
        rules += _choice(links, readers, split.constraints)
    for each in ends:
        is_goal = each not in split.constraints
        rules += _matches(each, _as("sure", *each.solved.body) if is_goal else ())
        rules += _kept(each, _match(each))
    for predicate, arity in split.open.items():
        row = Atom(predicate, numbered_variables(arity))
        rules += [Rule(_as("any", row), _as(role, row)) for role in ("sure", "gap")]
        rules.append(Rule(_as("used", row), _as("need", row) + _as("sure", row)))

    # A function's table is filled by the rules as they are, with every branch taken.
    program = split.program
    own = with_every_branch(program.rules)
    atoms = [a for rule in (*own, *rules) for a in rule.head + rule.body + rule.negated]
    guards = [each.guard for each in (*split.rules, *ends) if each.is_guarded]
    return Gap(
        replace(
            program,
            rules=(*own, *rules),
            constraints=(
                *program.constraints,
                *(_sure(each)._replace(head=()) for each in split.constraints),
            ),
            arities={**program.arities, **{atom.predicate: len(atom.terms) for atom in atoms}},
        ),
        {guard.predicate: len(guard.terms) for guard in guards}
        | {used(predicate): arity for predicate, arity in split.open.items()},
    )


def _match(each: OpenRule) -> Atom:
    return Atom(f"{each.name}#match", each.variables)


def _on(each: OpenRule, head: Atom, body: Sequence[Atom], negated: Sequence[Atom] = ()) -> Rule:
    """With the closed parts of the rule. Its tests on nulls are left to the solver."""
    closed = each.closed
    return Rule(
        (head,), (*body, *closed.body), (*negated, *closed.negated), closed.conditions, each.solved.origin
    )


def _sure(each: OpenRule) -> Rule:
    solved = each.solved
    rule = _on(each, _as("sure", *solved.head)[0], _as("sure", *solved.body), solved.negated)
    return rule._replace(conditions=rule.conditions + solved.conditions)


def _plain(each: OpenRule) -> Iterator[Rule]:
    solved, match, existentials = each.solved, _match(each), each.rule.existentials
    # No value has such a key, since this text needs no quote.
    stem = "'" + each.name.replace("#", "")
    nulls: dict[Term, Term] = {v: Constant(f"{stem}null{n}") for n, v in enumerate(existentials)}
    if existentials:
        yield _on(each, match, _as("any", *solved.body))
    else:
        yield _sure(each)
        yield from _matches(each, _as("sure", *solved.head))
    for atom in solved.head:
        yield Rule(_as("gap", atom.substituted(nulls)), (match,))
        yield from _kept(each, match, *_as("need", atom.substituted(nulls)))


def _matches(each: OpenRule, unless: Sequence[Atom]) -> Iterator[Rule]:
    """Those that read a row of the gap."""
    body = each.solved.body
    for index, atom in enumerate(body):
        others = _as("any", *body[:index], *body[index + 1 :])
        yield _on(each, _match(each), _as("gap", atom) + others, unless)


def _kept(each: OpenRule, *body: Atom) -> Iterator[Rule]:
    kept = Atom(f"{each.name}#kept", each.variables)
    yield Rule((kept,), body)
    for atom in (each.guard, *_as("need", *each.solved.body, *each.solved.negated)):
        yield Rule((atom,), (kept,))


def _choice(
    links: Sequence[OpenRule], readers: Mapping[str, Sequence[OpenRule]], checks: Sequence[OpenRule]
) -> Iterator[Rule]:
    """Takes the links of one choice, which differ only in their heads."""
    (trigger,), branches = links[0].solved.body, [link.solved.head[0] for link in links]
    (unmet,), met = _as("unmet", trigger), []
    for branch in branches:
        parts = readers.get(branch.predicate, ())
        rules = [each.solved for each in parts]
        if not any(each.rule.existentials or each in checks for each in parts):
            heads = [
                rule.head[0].substituted(dict(zip(rule.body[0].terms, branch.terms, strict=True)))
                for rule in rules
            ]
            met.append(Atom(f"{branch.predicate}#met", variables_of(heads)))
            yield Rule((met[-1],), _as("sure", *heads))
    yield Rule((unmet,), _as("any", trigger), tuple(met))
    for link, branch in zip(links, branches, strict=True):
        yield Rule(_as("gap", branch), (unmet,))
        yield from _kept(link, unmet, *_as("need", *branches))

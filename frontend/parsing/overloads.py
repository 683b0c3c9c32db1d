"""DLGP lets one name have several arities. Each is a predicate of its own: `p/1`, `p/2`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from wardlog.frontend.model import Atom, Program, Rule

Item = TypeVar("Item")
Overloads = Mapping[str, Mapping[int, str]]


def _predicate(name: str, arity: int) -> str:
    return f"{name}/{arity}"


def separated_atom(atom: Atom, overloads: Overloads) -> Atom:
    name, terms = atom
    return Atom(_predicate(name, len(terms)), terms) if name in overloads else atom


def by_width(
    items: Mapping[str, list[Item]], rows: Mapping[str, Sequence[tuple[str, ...]]], overloads: Overloads
) -> dict[str, list[Item]]:
    """There is an item for each row, and it goes to the predicate of the row's arity."""
    apart = {name: own for name, own in items.items() if name not in overloads}
    for name in (name for name in overloads if name in items):
        for item, row in zip(items[name], rows[name], strict=True):
            apart.setdefault(_predicate(name, len(row)), []).append(item)
    return apart


def separated(program: Program, others: Iterable[tuple[str, int]]) -> Program:
    """`others` are the arities that names have besides their first."""
    arities: dict[str, set[int]] = {}
    for name, arity in others:
        arities.setdefault(name, {program.arities[name]}).add(arity)
    overloads = {name: {n: _predicate(name, n) for n in sorted(own)} for name, own in arities.items()}

    def rule(old: Rule) -> Rule:
        head, body, negated = (tuple([separated_atom(a, overloads) for a in atoms]) for atoms in old[:3])
        return old._replace(head=head, body=body, negated=negated)

    program = replace(program, overloads=overloads)
    return replace(
        program,
        rules=tuple(map(rule, program.rules)),
        constraints=tuple(map(rule, program.constraints)),
        equalities=tuple([equality._replace(when=rule(equality.when)) for equality in program.equalities]),
        facts=by_width(program.facts, program.facts, overloads),
        outputs=program.each_arity(program.outputs),
        arities={name: arity for name, arity in program.arities.items() if name not in overloads}
        | {name: arity for own in overloads.values() for arity, name in own.items()},
    )

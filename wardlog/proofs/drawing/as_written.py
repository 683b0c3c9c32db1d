"""Undoes the rewriting of aggregates in a recursion, as far as a drawing shows it."""

from __future__ import annotations

from dataclasses import replace

from wardlog.frontend.model import Atom, Monotone, Program
from wardlog.proofs.monotone import aggregated_in, is_match, written_name


def as_written(program: Program) -> Program:
    """A rule that feeds such an aggregate has its term in the aggregate's place."""
    if not program.moving:
        return program
    aggregated, faults = aggregated_in(program), {fault.predicate for fault in program.faults}
    matches = {rule.head[0].predicate: rule for rule in program.rules if is_match(rule.head[0].predicate)}

    def written(atom: Atom) -> Atom:
        name = written_name(atom.predicate)
        is_reordered = name in aggregated and atom.predicate.endswith(("#term", "#passing"))
        return Atom(name, aggregated[name].as_written(atom.terms) if is_reordered else atom.terms)

    rules = []
    for rule in program.rules:
        head, first = rule.head[0].predicate, rule.body[0].predicate if rule.body else ""
        if (
            head in faults
            or head in matches
            or head.endswith("#passing")
            or first.endswith(("#given", "#final"))
        ):
            continue
        body = matches.get(first, rule)
        rules.append(body._replace(head=tuple(map(written, rule.head)), body=tuple(map(written, body.body))))
    computations = [c for c in program.computations if not isinstance(c.formula, Monotone)]
    return replace(program, rules=tuple(rules), computations=tuple(computations), faults=())

"""Draws which predicates are derived from which, stratum by stratum."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from wardlog.codegen.targets.rendering import render
from wardlog.frontend.analysis.choices import choices_in, with_all_branches
from wardlog.frontend.analysis.graphs import strong_components
from wardlog.frontend.analysis.staging import links
from wardlog.frontend.analysis.strata import negated_through, rule_strata
from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Program, Rule, is_generated, term_text
from wardlog.proofs.monotone import aggregated_in
from wardlog.proofs.spelling import Spelling

from .as_written import as_written
from .dot import label


def predicate_strata(program: Program) -> dict[str, int]:
    """Of the derived predicates. Each negation and each aggregate starts a stratum."""
    rules = [*program.rules, *links(program)]
    strata: dict[str, int] = {}
    for rule, stratum in zip(rules, rule_strata(rules), strict=True):
        for atom in rule.head:
            strata[atom.predicate] = max(stratum, strata.get(atom.predicate, 0))
    # The final values come after their recursion, but are drawn in it.
    return strata | {name: strata[f"{name}#passing"] for name, _ in program.moving}


def predicates_dot(program: Program) -> str:
    choosing = {choice.origin for choice in choices_in(program.rules)}
    program = with_all_branches(program)
    spelling, strata = Spelling(program), predicate_strata(program)
    recursive, program = aggregated_in(program), as_written(program)
    outputs = {program.labels.get(name, name) for name in program.outputs}
    names = [name for name in program.arities if not is_generated(name) or name in spelling.labels]
    ids = {name: f"p{number}" for number, name in enumerate(names)}
    layers: dict[int, list[tuple[str, str, str]]] = {}
    for name in names:
        role = "query" if name in outputs else "derived" if name in strata else "given"
        text = label(f"{spelling.name(name)}/{program.arities[name]}", 32)
        layers.setdefault(strata.get(name, 0), []).append((ids[name], text, role))

    # A reader may have split a statement into several rules; together they show what the user wrote.
    aggregated = {computation.argument for computation in program.computations if not computation.row_by_row}
    aggregated.update(recursive)
    reads: dict[Span | None, dict[tuple[str, str], None]] = {}
    for rule in program.statements:
        made = rule.head[0].predicate if rule.head else ""
        way = "negated" if negated_through(made) else "aggregated" if made in aggregated else "plain"
        ways = [(a.predicate, way) for a in rule.body] + [(a.predicate, "negated") for a in rule.negated]
        drawn = [(ids[name], way) for name, way in ways if name in ids]
        reads.setdefault(rule.origin, {}).update(dict.fromkeys(drawn))
    edges: dict[tuple[str, str, str], None] = {}

    def connect(rule: Rule, target: str, invents: bool = False) -> None:
        for source, way in reads[rule.origin]:
            if way == "plain" and (source, "aggregated") in reads[rule.origin]:
                continue  # A function reads it on the way to the aggregate.
            if way == "plain" and rule.origin in choosing:
                way = "choosing"
            edges[source, target, "inventing" if invents and way == "plain" else way] = None

    for rule in program.rules:
        for atom in (atom for atom in rule.head if atom.predicate in ids):
            connect(rule, ids[atom.predicate], not set(atom.terms).isdisjoint(rule.existentials))
    checks = [(rule, "false") for rule in program.constraints]
    checks += [(when, f"{term_text(left)} = {term_text(right)}") for when, left, right in program.equalities]
    for number, (rule, _) in enumerate(checks):
        connect(rule, f"c{number}")
    shown = [(label(text), label(str(rule.origin))) for rule, text in checks]
    order = _order([[node[0] for node in layers[stratum]] for stratum in sorted(layers)], edges)
    return render(
        "predicates.dot.jinja", layers=sorted(layers.items()), checks=shown, edges=edges, order=order
    )


def _order(layers: Sequence[Sequence[str]], edges: Iterable[tuple[str, str, str]]) -> list[tuple[str, str]]:
    """Unseen edges from the end of each stratum to the start of the next, which keep them in a row."""
    graph: dict[str, list[str]] = {node: [] for layer in layers for node in layer}
    for source, target, _ in edges:
        graph[source].append(target)
    depths: Counter[str] = Counter()
    for component in reversed(strong_components(graph)):
        depth = max(depths[node] for node in component)
        for target in {target for node in component for target in graph.get(node, ())}.difference(component):
            depths[target] = max(depths[target], depth + 1)
    depth_of = depths.__getitem__
    return [(max(lower, key=depth_of), min(upper, key=depth_of)) for lower, upper in pairwise(layers)]

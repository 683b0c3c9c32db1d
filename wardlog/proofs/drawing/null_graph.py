"""Draws how nulls travel between argument positions, and the joins that keep a program from being warded."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from wardlog.codegen.targets.rendering import render
from wardlog.frontend.analysis.affected import Affected, positions_of
from wardlog.frontend.analysis.classes import Breach, classify, rules_and_queries
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import Program, Rule, Variable, is_generated, term_text, variables_of
from wardlog.proofs.spelling import Spelling
from wardlog.proofs.text import rule_text

from .as_written import as_written
from .dot import label


def nulls_dot(program: Program, breaches: Mapping[str, Breach | None]) -> str:
    if program.moving:
        program = as_written(program)
        breaches = classify(program)
    rules = rules_and_queries(program)[0]
    affected, spelling = Affected(rules), Spelling(program)
    ids = {position: f"p{n}" for n, position in enumerate(affected.steps) if not is_generated(position[0])}
    boxes: list[tuple[str, str, str, str]] = []
    edges: dict[tuple[str, str], tuple[str, bool]] = {}
    on_a_chain: set[tuple[Position | None, Position]] = set()

    def box(kind: str, title: str, rule: Rule) -> str:
        assert rule.origin is not None
        boxes.append((kind, label(title), label(str(rule.origin)), label(rule_text(rule.origin.text))))
        return f"r{len(boxes) - 1}"

    def link(
        sources: Sequence[str | Position], targets: Sequence[str | Position], text: str, marked: bool
    ) -> None:
        for pair in ((source, target) for source in sources for target in targets):
            start, end = (end if isinstance(end, str) else ids.get(end) for end in pair)
            if start and end:
                edges.setdefault((start, end), (label(text), marked or pair in on_a_chain))

    def offence(title: str, rule: Rule, variables: Sequence[Variable]) -> str:
        node = box("offence", title, rule)
        for variable in variables:
            link(positions_of(variable, rule.body), [node], term_text(variable), True)
            on_a_chain.update((step.source, step.position) for step in affected.chain(rule, variable))
        return node

    unwarded = [rule for rule in rules if affected.dangerous(rule) and not affected.ward(rule)]
    for rule in unwarded:
        uses = Counter(variable for atom in rule.body for variable in variables_of([atom]))
        joined = [variable for variable in affected.harmful(rule) if uses[variable] > 1]
        names = ", ".join(map(term_text, joined or affected.dangerous(rule)))
        title = f"no ward: joins on {names}" if joined else f"no ward: no one atom has {names}"
        node = offence(title, rule, list(dict.fromkeys([*joined, *affected.dangerous(rule)])))
        for variable in affected.dangerous(rule):
            link([node], positions_of(variable, rule.head), term_text(variable), False)
    if not unwarded and (breach := breaches["triq-lite-1.0"]) and breach.variable:
        offence(breach.reason, breach.rule, [breach.variable])
    drawn = set(map(id, unwarded))
    for rule in rules:
        if rule.existentials:
            node = box("invention", f"invents {', '.join(map(term_text, rule.existentials))}", rule)
            for variable in rule.existentials:
                for position in positions_of(variable, rule.head):
                    is_origin = (None, position) in on_a_chain and affected.steps[position].rule is rule
                    link([node], [position], term_text(variable), is_origin)
        for variable in () if id(rule) in drawn else affected.dangerous(rule):
            text = f"{term_text(variable)}, line {rule.origin.line if rule.origin else '?'}"
            link(positions_of(variable, rule.body), positions_of(variable, rule.head), text, False)
    positions = [(node, label(f"{spelling.name(name)}[{i + 1}]", 32)) for (name, i), node in ids.items()]
    return render("nulls.dot.jinja", positions=positions, boxes=boxes, edges=edges)

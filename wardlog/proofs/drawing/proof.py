"""A proof as Graphviz source."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from wardlog.codegen.targets.rendering import render
from wardlog.proofs.step import Step
from wardlog.proofs.text import remark, rule_text

from .dot import label

_DRAWN_AS = {
    "cases": "rule",
    "case": "rule",
    "supposition": "absence",
    "attempt": "rule",
    "match": "fact",
    "failure": "contradiction",
    "near": "fact",
    "undecided": "absence",
}


def proof_dot(steps: Sequence[Step], reason: str) -> str:
    rule_label = cache(lambda rule: label(rule_text(rule)))
    nodes = [
        {
            "kind": "invention" if step.invented else _DRAWN_AS.get(step.kind, step.kind),
            "text": label(step.text, 40),
            "remark": label(text) if (text := remark(step)) else None,
            "rule": rule_label(step.rule) if step.rule and step.kind != "computation" else None,
            "premises": step.premises,
        }
        for step in steps
    ]
    return render("proof.dot.jinja", nodes=nodes, reason=label(reason, 70))

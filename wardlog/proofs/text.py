"""A proof as a tree of lines, and as JSON."""

from __future__ import annotations

import json
import re
from collections import Counter, deque
from collections.abc import Iterable, Sequence

from wardlog.formats.json import diagnostic_json, value_json
from wardlog.frontend.diagnostics import Diagnostic, printable
from wardlog.frontend.values.types import Value

from .step import Step

MAX_INDENT = 12
"""A branch that goes deeper is continued at the margin, so that the text grows only as the proof does."""
_MAX_RULE_TEXT = 300
_EXTREMES: dict[str | None, str] = {"min": ", and none is less", "max": ", and none is greater"}
_GAP = re.compile(r'("(?:[^"\\\n]|\\.)*"|<[^\s<>]*>)|(?:\s|(?<!\w)%.*)+')


def place_text(step: Step) -> str:
    if step.file is None:
        return "given in Python"
    return step.file if step.line is None else f"{step.file}:{step.line}"


def rule_text(rule: str) -> str:
    """On one line, without its comments."""
    text = _GAP.sub(lambda match: match[1] or " ", rule[: 20 * _MAX_RULE_TEXT])
    return text if len(text) <= _MAX_RULE_TEXT else text[:_MAX_RULE_TEXT] + " ..."


def remark(step: Step) -> str:
    """What justifies a step, less the text of its rule."""
    if step.note is not None:
        return step.note
    if step.kind == "merge":
        return "by putting equals for equals"
    extreme = _EXTREMES.get(step.aggregate, "") if step.kind != "bound" else ""
    if step.kind in ("total", "bound") and step.aggregate in ("sum", "count"):
        count = len(step.premises)
        terms = f"the {step.aggregate} of {count:,} contribution{'s' * (count != 1)}"
        return terms if step.kind == "total" else f"{terms} so far, which can only rise"
    if step.kind in ("fact", "bound", "contribution") and step.rule is None:
        return place_text(step) + extreme
    if step.rule is None:
        return "does not follow" if step.kind == "absence" else ""
    invention = f", which invents {', '.join(map(str, step.invented))}" if step.invented else ""
    return f"{'in' if step.kind == 'computation' else 'by'} {place_text(step)}{invention}{extreme}"


def proof_text(steps: Sequence[Step]) -> str:
    uses = Counter(premise for step in steps for premise in step.premises)
    marks: dict[int, int] = {}
    lines: list[str] = []
    trees = deque([len(steps) - 1])
    while trees:
        root = trees.popleft()
        stack = [(root, "", "")]
        lines += [""] if lines else []
        while stack:
            index, branch, margin = stack.pop()
            step = steps[index]
            is_cut = bool(step.premises) and len(margin) >= 3 * MAX_INDENT
            if branch and (index in marks or is_cut):
                if index not in marks:
                    trees.append(index)
                lines.append(f"{branch}{step.text}   see [{marks.setdefault(index, len(marks) + 1)}]")
                continue
            if step.premises and uses[index] > 1:
                marks.setdefault(index, len(marks) + 1)
            mark = f"[{marks[index]}] " if index in marks else ""
            lines.append(f"{branch}{mark}{step.text}   {remark(step)}".rstrip())
            if step.rule is not None and step.kind != "computation":
                lines.append(f"{margin}{'│' if step.premises else ' '}    {rule_text(step.rule)}")
            for number, premise in enumerate(reversed(step.premises)):
                fork, below = ("├─ ", "│  ") if number else ("└─ ", "   ")
                stack.append((premise, margin + fork, margin + below))
    return "\n".join(map(printable, lines))


def explanation_json(
    status: str, reason: str, proof: Sequence[Step], why_not: Sequence[Step], remarks: Sequence[Diagnostic]
) -> str:
    head = json.dumps({"status": status, "reason": reason}, ensure_ascii=False)
    warnings = json.dumps([diagnostic_json(warning) for warning in remarks])
    return f'{head[:-1]}, "steps": {_steps_json(proof)}, "why_not": {_steps_json(why_not)},\n "warnings": {warnings}}}'


def _steps_json(steps: Sequence[Step]) -> str:
    return "[" + ",".join(f"\n  {_step_json(index, step)}" for index, step in enumerate(steps)) + "]"


def _step_json(index: int, step: Step) -> str:
    fields = ("kind", "text", "predicate", "premises", "rule", "file", "line", "aggregate", "bounds", "note")
    plain = {name: getattr(step, name) for name in fields}
    bindings = ", ".join(f"{value_json(name)}: {value_json(value)}" for name, value in step.bindings.items())
    return (
        f"{json.dumps({'id': index, **plain}, ensure_ascii=False)[:-1]}, "
        f'"values": {_list(step.values)}, "bindings": {{{bindings}}}, "invented": {_list(step.invented)}}}'
    )


def _list(values: Iterable[Value | None]) -> str:
    return f"[{', '.join(map(value_json, values))}]"

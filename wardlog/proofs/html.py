"""A proof or a why-not as HTML, for notebooks."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.formats.html import escaped, section, shown_warnings
from wardlog.frontend.diagnostics import Diagnostic

from .step import Step
from .text import MAX_INDENT, remark, rule_text

_SHOWN_STEPS = 500
_COLOURS = {"failure": "#d1453b", "contradiction": "#d1453b", "near": "#b8730a", "undecided": "#b8730a"}
_INDENTED = "margin-left:0.4em;padding-left:1.2em;border-left:1px solid #8886"


class _Tree:
    """A step with premises folds. One that is used twice is unfolded once."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self._steps = steps
        self._seen: set[int] = set()
        self._room = _SHOWN_STEPS
        self.is_cut = False

    def branch(self, index: int, depth: int = 0) -> str:
        step, self._room = self._steps[index], self._room - 1
        style = f' style="color:{_COLOURS[step.kind]}"' if step.kind in _COLOURS else ""
        line = f"<code{style}>{escaped(step.text)}</code> \u2002{escaped(remark(step))}"
        if step.premises and index in self._seen:
            return f"<div>{line} (see above)</div>"
        if step.premises and depth >= 2 * MAX_INDENT:
            self.is_cut = True
            return f"<div>{line} …</div>"
        self._seen.add(index)
        parts = []
        if step.rule is not None and step.kind != "computation":
            parts.append(f'<div style="opacity:0.7"><code>{escaped(rule_text(step.rule))}</code></div>')
        for premise in step.premises:
            if self._room <= 0:
                self.is_cut = True
                parts.append("<div>…</div>")
                break
            parts.append(self.branch(premise, depth + 1))
        if not parts:
            return f"<div>{line}</div>"
        summary = f'<summary style="display:list-item">{line}</summary>'
        return f'<details open="">{summary}<div style="{_INDENTED}">{"".join(parts)}</div></details>'


def explanation_html(status: str, reason: str, steps: Sequence[Step], warnings: Sequence[Diagnostic]) -> str:
    tree = _Tree(steps)
    parts = [
        f"<p>Status: <b>{status}</b>: {escaped(reason)}</p>",
        *shown_warnings(warnings),
        tree.branch(len(steps) - 1) if steps else "",
        "<p>Some steps are left out here. <code>print()</code> shows them all.</p>" if tree.is_cut else "",
    ]
    return section(filter(None, parts))

"""What `explain` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from wardlog.frontend.diagnostics import Diagnostic

from .step import Step

DEFAULT_EFFORT = 5_000_000
"""How many matches of a body atom the search for a proof may try."""

Verdict = Literal["proved", "false", "unknown", "unexplained", "inconsistent", "consistent"]


@dataclass(frozen=True, kw_only=True)
class Explanation:
    status: Verdict
    reason: str
    """The status, as a sentence."""
    steps: tuple[Step, ...] = field(default=(), repr=False)
    """The proof, with its conclusion last. A step that is used twice is listed once."""
    warnings: tuple[Diagnostic, ...] = field(default=(), repr=False)
    why_not: tuple[Step, ...] = field(default=(), repr=False)
    """If the status is `false`, where each rule fails. The fact comes last."""

    def __str__(self) -> str:
        from .text import proof_text

        tree = self.steps or self.why_not
        return proof_text(tree) if tree else self.reason

    def _repr_html_(self) -> str:
        from .html import explanation_html

        return explanation_html(self.status, self.reason, self.steps or self.why_not, self.warnings)

    def to_json(self) -> str:
        from .text import explanation_json

        return explanation_json(self.status, self.reason, self.steps, self.why_not, self.warnings)

    def to_dot(self) -> str:
        """Source for Graphviz."""
        from .drawing.proof import proof_dot

        return proof_dot(self.steps or self.why_not, self.reason)

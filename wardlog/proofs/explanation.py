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

    def __str__(self) -> str:
        from .text import proof_text

        return proof_text(self.steps) if self.steps else self.reason

    def to_json(self) -> str:
        from .text import explanation_json

        return explanation_json(self.status, self.reason, self.steps, self.warnings)

    def to_dot(self) -> str:
        """Source for Graphviz."""
        from .drawing.proof import proof_dot

        return proof_dot(self.steps, self.reason)

"""Says through Python's `warnings` what a frame cannot show."""

from __future__ import annotations

import sys
import warnings

from wardlog.frontend.diagnostics import Diagnostic, warning
from wardlog.planning.outcome import Answers, ValueRows


class WardlogWarning(UserWarning):
    """One of a result's warnings, or its status `incomplete`, when the result is made into a frame."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic


def warn_the_caller(result: Answers[ValueRows]) -> None:
    """For a method of the result: the warnings point at the line that called it."""
    found = list(result.warnings)
    if result.status == "incomplete":
        found.append(warning("incomplete", f"every row is right, but {result.reason}"))
    caller = sys._getframe(2)
    module = caller.f_globals.get("__name__", "<string>")
    for diagnostic in found:
        # `warn` says a thing once for each line, and would be silent about the next result.
        message = WardlogWarning(diagnostic)
        warnings.warn_explicit(message, WardlogWarning, caller.f_code.co_filename, caller.f_lineno, module)

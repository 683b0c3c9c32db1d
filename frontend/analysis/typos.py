"""A misspelt variable in a head is silently existential, so near misses get a warning."""

from __future__ import annotations

from wardlog.frontend.diagnostics import Diagnostic, warning
from wardlog.frontend.model import Rule, variables_of


def suspected_typos(rule: Rule) -> list[Diagnostic]:
    existentials = [variable for variable in rule.existentials if variable not in rule.tested_variables]
    if not existentials:
        return []
    in_head = set(variables_of(rule.head))
    unused = [variable for variable in variables_of(rule.body) if variable not in in_head]
    return [
        warning(
            "possible-typo",
            f"{variable} is only in the head, so the rule invents a value for it",
            rule.origin.narrowed_to(variable) if rule.origin else None,
            f"did you mean {meant}? If not, write `exists {variable}` before the head",
        )
        for variable in existentials
        if (meant := next((other for other in unused if _looks_like(variable[1:], other[1:])), None))
    ]


def _looks_like(name: str, other: str) -> bool:
    if "#" in name + other:
        return False
    # X1 beside X2, or C beside c, is a naming scheme and not a slip.
    if name.rstrip("0123456789") == other.rstrip("0123456789") or max(len(name), len(other)) < 3:
        return False
    from difflib import SequenceMatcher  # Most programs never get here.

    name, other = name.lower(), other.lower()
    return sorted(name) == sorted(other) or SequenceMatcher(None, name, other).ratio() >= 0.8

"""Safety: every variable that a rule tests or returns must get its value from a positive atom."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.frontend.diagnostics import Diagnostic, nearest_name_hint
from wardlog.frontend.model import Atom, Rule, Term, Variable, term_text, variables_in, variables_of


def unsafe_variables(
    rule: Rule, equated: Sequence[Atom], declared: Sequence[Variable] | None, *, is_query: bool
) -> list[Diagnostic]:
    """`equated` holds the terms of the equalities in the head; `declared` is the list after `exists`."""
    if not (rule.negated or rule.conditions or equated or declared is not None):
        return []
    equations = [condition.terms for condition in rule.conditions if condition.operator == "="]
    bound = assigned(set(variables_of(rule.body)), [*equations, *(pair[::-1] for pair in equations)])
    problems: dict[Variable, Diagnostic] = {}

    def report(variable: Variable, code: str, fault: str, hint: str | None) -> None:
        name = term_text(variable)
        span = rule.origin.narrowed_to(name) if rule.origin else None
        hint = nearest_name_hint(name, [term_text(other) for other in bound if len(other) > 3]) or hint
        problems.setdefault(variable, Diagnostic(code, f"{name} {fault}", span, hint))

    bind = "bind it in a positive atom of the body"
    for variable in variables_of(rule.negated):
        if variable not in bound and not variable.is_anonymous:
            hint = f"{bind}, or write _ for any value"
            report(variable, "unsafe-variable", "occurs only under `not`", hint)
    for variable in variables_in(term for condition in rule.conditions for term in condition.terms):
        if variable not in bound:
            report(variable, "unsafe-variable", "is compared, but has no value", bind)
    for variable in variables_of(equated):
        if variable not in bound:
            report(variable, "unsafe-variable", "is equated, but has no value", bind)
    if declared is not None:
        head_only = [variable for variable in variables_of(rule.head) if variable not in bound]
        for variable in head_only:
            if is_query:
                report(variable, "unsafe-variable", "is asked for, but is not in the body", bind)
            elif variable not in declared and not variable.is_anonymous:
                report(variable, "exists-mismatch", "is only in the head", "list it after `exists`")
        for variable in declared:
            if variable not in head_only:
                fault = "is bound by the body" if variable in bound else "is not in the head"
                report(variable, "exists-mismatch", f"is listed after `exists`, but {fault}", None)
    return list(problems.values())


def assigned(bound: set[Variable], assignments: Sequence[tuple[Term, ...]]) -> set[Variable]:
    """The variables that have a value, if each pair (target, source) passes one on."""

    def has_value(term: Term) -> bool:
        return not isinstance(term, Variable) or term in bound

    while fresh := {*variables_in(target for target, source in assignments if has_value(source))} - bound:
        bound = bound | fresh
    return bound

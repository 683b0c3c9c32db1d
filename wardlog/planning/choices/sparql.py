"""Which SPARQL queries can be asked of a graph that depends on choices: those whose answer is a plain set."""

from __future__ import annotations

from wardlog.frontend.analysis.choices import chosen_predicates
from wardlog.frontend.diagnostics import Span, unsupported_error
from wardlog.frontend.sparql.translate.query import Translation


def require_certain_rows(translation: Translation, place: Span) -> None:
    """What tells the copies of a solution apart may differ from model to model, and so may any computed step."""
    program = translation.program
    [answer] = program.outputs
    chosen = chosen_predicates(program)
    if answer not in chosen:
        return
    start = "the triples depend on a choice (`|`), so this query cannot"
    if any("#q" in atom.predicate and atom.predicate in chosen for r in program.rules for atom in r.negated):
        message = f"{start} ask what is absent, as OPTIONAL, MINUS and NOT EXISTS do"
        raise unsupported_error("unsupported-choice", message, place)
    for computation in program.computations:
        if computation.argument in chosen and computation.formula is None:
            hint = "patterns, paths, UNION and DISTINCT work; apply the rest to their answer"
            raise unsupported_error(
                "unsupported-choice", f"{start} use {computation.description}", place, hint
            )
    if len(set(translation.places)) < program.arities[answer]:
        message = f"{start} say how often each row occurs"
        raise unsupported_error("unsupported-choice", message, place, "write SELECT DISTINCT")

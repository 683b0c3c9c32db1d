"""Which queries a run answers, and what looks amiss once the data is known."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from wardlog.codegen.ruleset import base_name
from wardlog.frontend.diagnostics import Diagnostic, ProgramError, Span, nearest_name_hint, warning
from wardlog.frontend.model import Program, is_generated
from wardlog.frontend.values.functions import TEXT_TESTS
from wardlog.runners.sources.dataset import Dataset

_MAX_UNDEFINED = 5
_MAX_HINT_CANDIDATES = 3000


def chosen_queries(program: Program, data: Dataset, asked: Sequence[str] | None) -> dict[str, int]:
    """With their arities. A program without queries or `@output` is asked for every predicate that it derives."""
    derived = [
        atom.predicate
        for rule in program.rules
        for atom in rule.head
        if base_name(atom.predicate) == atom.predicate
    ]
    known = {*program.arities, *program.outputs, *data.sources} - set(program.labels.values())
    queries = {}
    for name in program.each_arity(asked or ()) or program.outputs or sorted(set(derived)):
        if name not in known:
            raise ProgramError(
                Diagnostic("unknown-query", f"nothing is named {name}", None, nearest_name_hint(name, known))
            )
        predicate = program.labels.get(name, name)
        arity = program.arities[predicate] if predicate in program.arities else data.arity(predicate)
        queries[name] = 1 if arity is None else arity
    return queries


def _hint(name: str, defined: Collection[str]) -> str:
    if name in TEXT_TESTS:
        return f'the test on text stands between its operands, as in ?Name {name} "an"'
    nearest = nearest_name_hint(name, [other for other in defined if "#" not in other][:_MAX_HINT_CANDIDATES])
    return nearest or "give it facts, an @input file, or a file in a --data folder"


def unused_facts(program: Program, keys: Iterable[str], queries: Collection[str]) -> list[Diagnostic]:
    """For the keys of `facts` that neither the rules nor the queries know."""
    known = {*program.arities, *program.overloads, *program.outputs, *queries}
    unused = [key for key in keys if key not in known]
    names = [name for name in known if "#" not in name][:_MAX_HINT_CANDIDATES] if unused else []
    warnings = [
        warning(
            "unused-facts",
            f"facts are given for {key}, but no rule reads it and no query names it",
            hint=nearest_name_hint(str(key), names),
        )
        for key in unused[:_MAX_UNDEFINED]
    ]
    if len(unused) > _MAX_UNDEFINED:
        message = f"{len(unused) - _MAX_UNDEFINED:,} more keys of facts are not used"
        warnings.append(warning("unused-facts", message))
    return warnings


def undefined_predicates(program: Program, data: Dataset) -> list[Diagnostic]:
    defined = {*(atom.predicate for rule in program.rules for atom in rule.head), *data.sources}
    undefined: dict[str, Span | None] = {}
    for rule in program.statements:
        for atom in rule.body + rule.negated:
            if atom.predicate not in defined and not is_generated(atom.predicate):
                undefined.setdefault(atom.predicate, rule.origin)
    warnings = [
        warning(
            "undefined-predicate",
            f"{name} has no rules and no data, so it is empty",
            span.narrowed_to(name) if span else None,
            _hint(name, defined),
        )
        for name, span in list(undefined.items())[:_MAX_UNDEFINED]
    ]
    if len(undefined) > _MAX_UNDEFINED:
        message = f"{len(undefined) - _MAX_UNDEFINED:,} more predicates have no rules and no data"
        warnings.append(warning("undefined-predicate", message))
    return warnings

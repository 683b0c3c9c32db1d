"""SPARQL on triples that depend on choices. As under a regime, each basic graph pattern matches its certain answers.

So one run solves the patterns, and a second does the rest of the query on their rows.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace

from wardlog.frontend.analysis.choices import chosen_predicates
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.staging import links
from wardlog.frontend.analysis.strata import dependants, dependencies
from wardlog.frontend.diagnostics import LimitError, Span, unsupported_error
from wardlog.frontend.model import Program, variables_of
from wardlog.frontend.sparql.translate.query import Translation
from wardlog.frontend.sparql.translate.relations import is_of_the_query
from wardlog.planning.context import Context
from wardlog.planning.evaluation import evaluate_exactly
from wardlog.planning.outcome import Outcome
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable


def _above_patterns(translation: Translation, asked: str) -> tuple[Program, dict[str, int]]:
    """The part of the query that reads its patterns, and what it reads."""
    program = translation.program
    graph = dependencies([*program.rules, *links(program)])
    inner = {name for name in graph if is_of_the_query(name)} - translation.patterns
    needed = reachable({name: graph[name] for name in inner}, [asked])
    own = needed & inner
    above = Program(
        rules=tuple([rule for rule in program.rules if rule.head[0].predicate in own]),
        computations=tuple([each for each in program.computations if each.result in own]),
        arities={name: program.arities[name] for name in sorted(needed)},
    )
    return above, {name: arity for name, arity in above.arities.items() if name not in own}


def on_certain_answers(translation: Translation, asked: str, data: Dataset, context: Context) -> Outcome:
    """The rows of one of the query's predicates."""
    above, read = _above_patterns(translation, asked)
    matched = evaluate_exactly(translation.program, read, data, context)
    if matched.status == "inconsistent":
        return matched
    rules = [*above.rules, *links(above, for_sure_rows=True)]
    lacking = reachable(dependants(rules), matched.possible)
    table = matched.tables.get(asked, MemoryTable([], above.arities[asked]))
    if any(atom.predicate in lacking for rule in rules for atom in rule.negated):
        reason = f"no row is given, since the query needs all matches and {matched.reason}"
        matched = replace(matched, reason=reason)
    elif asked not in read:
        with (
            suppress(LimitError) if asked in lacking else nullcontext()
        ):  # The search may have used all time.
            rest = evaluate_exactly(
                above, {asked: table.arity}, Dataset({}).replaced(matched.tables), context
            )
            table = rest.tables[asked]
    possible: Mapping[str, None] = {asked: None} if asked in lacking else {}
    return replace(matched, tables={asked: table}, possible=possible)


def require_one_search(translation: Translation, place: Span) -> None:
    """An export gives the rows that the whole query has in every model. Only some queries mean the same by that."""
    [answer], chosen = translation.program.outputs, chosen_predicates(translation.program)
    above, _ = _above_patterns(translation, answer)
    rules = [rule for rule in above.rules if rule.head[0].predicate in chosen]
    is_join = len({rule.head[0].predicate for rule in rules}) == len(rules) and all(
        set(variables_of(rule.body)) <= set(variables_of(rule.head))
        and chosen.isdisjoint(atom.predicate for atom in rule.negated)
        for rule in rules
    )
    if not is_join or any(computation.argument in chosen for computation in above.computations):
        message = (
            "the triples depend on a choice (`|`), so only a SELECT of joined patterns can be one program"
        )
        raise unsupported_error("unsupported-export", message, place, "`wardlog sparql` can run it")

"""The warnings that take both the rules and all rows of the tables."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.diagnostics import Diagnostic
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.tables.flow import RuleParts
from wardlog.runners.sources.csv.source import CsvSource
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.workspace import Workspace

from .clashes import clashes
from .columns import Columns, Look
from .merged_rows import merged_rows
from .shapes import Shape
from .uses import Use, Used, Uses, used_positions

_MAX_WARNINGS = 10
_MATCHING = ("join", "differ", "equate")
_NO_VALUE = (Shape.EMPTY, Shape.MISSING, Shape.ANY)


def _is_plain(use: Use) -> bool:
    """Whether it matches only numbers or only text, all from CSV. No later row of an `auto` column upsets that."""
    held = [seen for seen in (*use.left, *use.right) if seen.shape not in _NO_VALUE]
    is_csv = all(isinstance(seen.column.source.original, CsvSource) for seen in held if seen.column)
    return is_csv and {seen.shape for seen in held} in ({Shape.NUMBER}, {Shape.TEXT}, set())


def _needed(program: LoadedProgram, asked: Collection[str]) -> list[RuleParts]:
    rules = [RuleParts(rule, program.written_formulas) for rule in program.written]
    graph: dict[str, list[str]] = {}
    for rule in rules:
        for name in [atom.predicate for atom in rule.head] + [""] * bool(rule.equalities or not rule.head):
            graph.setdefault(name, []).extend(atom.predicate for atom in (*rule.atoms, *rule.negated))
    needed = reachable(graph, ["", *asked])
    return [r for r in rules if r.equalities or not r.head or any(a.predicate in needed for a in r.head)]


def _of_values(
    rules: Sequence[RuleParts], used: Used, program: LoadedProgram, data: Dataset, workspace: Workspace
) -> Iterator[Diagnostic]:
    for look in Look:
        columns = Columns(data, program.arities, workspace, look)
        given = columns.sightings(*used)
        uses = list(Uses(rules, given, in_detail=False))
        is_clean = not any(True for use in uses for _ in clashes(use))
        if not columns.glanced or (is_clean and all(_is_plain(use) for use in uses if use.way in _MATCHING)):
            break
    if is_clean:
        return
    from .wording import Wording

    wording = Wording(workspace)
    for use in Uses(rules, given, in_detail=True):
        workspace.checkpoint()
        for clash in clashes(use):
            yield from wording.warnings(clash)


def table_warnings(
    program: LoadedProgram, queries: Collection[str], data: Dataset, workspace: Workspace
) -> list[Diagnostic]:
    """Of the rules that the queries, the constraints and the equality rules need."""
    asked = {program.labels.get(query, query) for query in queries}
    rules = _needed(program, asked)
    used = used_positions(rules, asked)
    found = chain(
        merged_rows(rules, used.valued, data, program.arities, workspace),
        _of_values(rules, used, program, data, workspace),
    )
    return list(islice(found, _MAX_WARNINGS))

"""Which computations depend on which, and which lie in one recursion."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

from wardlog.frontend.model import Atom, Computation, Fault, Monotone, Program, Rule

from .graphs import reachable, strong_components
from .strata import dependencies


class Unit(NamedTuple):
    """What is computed in one go: one computation, or all those of a recursion."""

    computations: tuple[Computation, ...]
    recursion: frozenset[str]
    """The predicates of the recursion, if it is one."""


def links(program: Program, *, for_sure_rows: bool = False) -> list[Rule]:
    """Each computation as rules, for dependency analysis. What needs all rows reads them as negation does.

    With `for_sure_rows`, only what could be wrong without them does.
    """
    rules = []
    for computation in program.computations:
        head, argument = (Atom(computation.result, ()),), (Atom(computation.argument, ()),)
        if isinstance(computation.formula, Monotone):
            passing = (Atom(computation.formula.passing, ()),)
            rules += [Rule(passing, argument), Rule(head, (), passing)]
        else:
            is_positive = computation.keeps_rows_sure if for_sure_rows else computation.row_by_row
            rules.append(Rule(head, argument) if is_positive else Rule(head, (), argument))
    return rules


def needed_predicates(program: Program, queries: Iterable[str]) -> set[str]:
    """For the queries, the constraints and the equality rules."""
    goals = [program.labels.get(query, query) for query in queries]
    goals += [atom.predicate for check in program.checks for atom in check.body + check.negated]
    return reachable(dependencies([*program.rules, *links(program)]), goals)


def needed_computations(
    program: Program, queries: Iterable[str], given: Collection[str] = ()
) -> list[Computation]:
    """Of those whose results are not `given`."""
    open_ones = tuple(
        [computation for computation in program.computations if computation.result not in given]
    )
    needed = needed_predicates(replace(program, computations=open_ones), queries) if open_ones else set()
    return [computation for computation in open_ones if not needed.isdisjoint(computation.predicates)]


def needed_faults(program: Program, queries: Iterable[str]) -> list[Fault]:
    needed = needed_predicates(program, queries) if program.faults else set()
    return [fault for fault in program.faults if fault.about in needed]


def stages(program: Program, results: Collection[str]) -> list[list[Unit]]:
    """The units that compute one of these results. Each stage needs only the results of those before it."""
    graph = dependencies([*program.rules, *links(program)])
    by_predicate = {computation.predicates[-1]: computation for computation in program.computations}
    level: dict[str, int] = {}
    staged: list[list[Unit]] = []
    for component in strong_components(graph):
        below = max([0, *(level.get(read, 0) for name in component for read in graph.get(name, ()))])
        computations = tuple([by_predicate[name] for name in component if name in by_predicate])
        if any(computation.result in results for computation in computations):
            if below == len(staged):
                staged.append([])
            staged[below].append(Unit(computations, frozenset(component if len(component) > 1 else ())))
            below += 1
        level.update(dict.fromkeys(component, below))
    return staged

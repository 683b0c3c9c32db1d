"""Puts a program's computations in an order in which each can see all of its argument."""

from __future__ import annotations

from wardlog.frontend.diagnostics import Diagnostic, ProgramError
from wardlog.frontend.model import Atom, Computation, Program, Rule

from .graphs import shortest_path, strong_components
from .strata import dependencies


def links(program: Program) -> list[Rule]:
    """Each computation as a rule, for dependency analysis. An aggregate reads its argument as negation does."""
    rules = []
    for computation in program.computations:
        head, argument = (Atom(computation.result, ()),), (Atom(computation.argument, ()),)
        rules.append(Rule(head, argument) if computation.row_by_row else Rule(head, (), argument))
    return rules


def stages(program: Program) -> list[list[Computation]]:
    """Raises ProgramError if a computation feeds its own argument."""
    graph = dependencies([*program.rules, *links(program)])
    by_result = {computation.result: computation for computation in program.computations}
    level: dict[str, int] = {}
    staged: list[list[Computation]] = []
    for component in strong_components(graph):
        below = max([0, *(level.get(read, 0) for name in component for read in graph.get(name, ()))])
        if computation := next((by_result[name] for name in component if name in by_result), None):
            if len(component) > 1:
                raise ProgramError(
                    _cycle(computation, shortest_path(graph, computation.argument, computation.result))
                )
            if below == len(staged):
                staged.append([])
            staged[below].append(computation)
            below += 1
        level.update(dict.fromkeys(component, below))
    return staged


def _cycle(computation: Computation, path: list[str]) -> Diagnostic:
    through = ", ".join(name for name in path if "#" not in name or name.endswith(">"))
    return Diagnostic(
        "recursive-computation",
        f"{computation.description} depends on its own result, through {through}",
        computation.origin,
        "recursion through a computed value need not end; derive the recursive part first, and compute after it",
    )

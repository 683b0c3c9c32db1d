"""Evaluates a program whose computations the engine cannot all do, in stages.

In each stage the engine derives what some computations need, and Python supplies their results. From then on those
are data, either whole or listed as partial. Constraints wait for the last run, when every body can be matched.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from wardlog.codegen.numbers.abilities import Inexpressible
from wardlog.frontend.analysis.equalities import EqualityKind, equality_kinds
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.analysis.staging import Unit, links, needed_computations, needed_predicates, stages
from wardlog.frontend.analysis.strata import dependants
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.frontend.model import Computation, Fault, Program, Rule, variables_of
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.source import TableSource
from wardlog.runners.tables.table import BULK_ROWS, MemoryTable, RemoteTable, Table
from wardlog.runners.workspace.memory import MemoryWatch
from wardlog.runners.workspace.workspace import Workspace

from .context import Context
from .outcome import Outcome
from .presumptions import check_presumptions
from .recursion import Part, evaluate_in_python, part_for
from .restated import started_in_engine
from .solving import solve


class Stages:
    """It offers each computation to the engine first, and plans anew whenever the engine declines some."""

    def __init__(
        self,
        program: Program,
        queries: Mapping[str, int],
        data: Dataset,
        context: Context,
        faults: Sequence[Fault],
    ) -> None:
        self._program, self._queries, self._data = program, queries, data
        self._context, self._faults = context, faults
        self._inner = replace(context, options=replace(context.options, nulls=False))
        self._rules = [*program.rules, *links(program, for_sure_rows=True)]
        self._merging = merges_in_every_stage(program)
        self._declined = {
            computation.result for computation in program.computations if computation.needs_python
        }
        self._set_apart: set[str] = set()
        """Those that the engine may yet do, on their own."""
        self._partial: dict[str, str] = {}
        """The predicates that may lack rows, each with the reason."""

    def run(self) -> Outcome:
        check_presumptions(self._program, self._queries, self._data, self._context.workspace)
        while True:
            needed = {c.result for c in needed_computations(self._program, self._queries)}
            staged = needed & (self._declined | self._set_apart)
            try:
                for stage in stages(self._program, staged):
                    if outcome := self._run_stage(stage):
                        return outcome
                return self._last_run()
            except Inexpressible as refusal:
                self._note(refusal, needed - staged)

    def _note(self, refusal: Inexpressible, offered: Collection[str]) -> None:
        assert offered, "only a computation can be declined"
        (self._set_apart if refusal.for_strategy else self._declined).update(
            refusal.reasons.keys() & set(offered) or offered
        )
        for computation in self._program.computations:
            if reason := refusal.reasons.get(computation.result):
                self._context.observer.decision(
                    f"{computation.description} takes a stage of its own: it {reason}"
                )

    def _run_stage(self, units: Sequence[Unit]) -> Outcome | None:
        """Returns an outcome only if the program is inconsistent."""
        program = self._program
        single = [unit.computations[0] for unit in units if not unit.recursion]
        parts = {unit: part_for(unit, program, self._merging) for unit in units if unit.recursion}
        arguments = {c.argument: program.arities[c.argument] for c in single}
        inputs = arguments | {name: arity for part in parts.values() for name, arity in part.inputs.items()}
        readers = {name: unit.computations[0] for unit, part in parts.items() for name in part.inputs}
        readers |= {computation.argument: computation for computation in single}

        outcome = self._derived(_reusable_predicates(program, single) | inputs)
        if outcome.status == "inconsistent":
            return outcome
        tables, lacking = outcome.tables, outcome.possible.keys()
        for name in [name for name in readers if name in lacking]:
            self._partial[name] = f"{readers[name].description} may lack rows: {outcome.reason}"
        self._settle({name: tables[name] for name in tables if name not in lacking and name not in arguments})

        for computation in single:
            name = computation.argument
            argument = tables[name] if name in tables else self._given(name, arguments[name])
            self._settle({computation.result: self._computed(computation, argument)})
        for unit, part in parts.items():
            derived = {name: tables[name] for name in part.inputs if name in tables}
            self._run_recursion(unit, part, self._data.replaced(derived))
        return None

    def _derived(self, wanted: Mapping[str, int]) -> Outcome:
        """The rows of those that are not just data, with no constraint checked."""
        program = self._program
        heads = {atom.predicate for rule in (*program.rules, *links(program)) for atom in rule.head}
        if not (asked := {name: arity for name, arity in wanted.items() if name in heads}):
            return Outcome("complete", {}, engine="", strategy="")
        equalities = program.equalities if self._merging else ()
        return solve(
            replace(program, constraints=(), equalities=equalities, labels={}), asked, self._data, self._inner
        )

    def _given(self, predicate: str, arity: int) -> Table:
        return MemoryTable(self._data.rows(predicate, arity, self._context.workspace), arity)

    def _settle(self, tables: Mapping[str, Table]) -> None:
        """These predicates are data from now on. A rule with other heads too stays, and adds nothing to them."""
        program = self._program
        self._data = self._data.replaced(tables)
        self._program = replace(
            program,
            rules=tuple(
                [rule for rule in program.rules if any(atom.predicate not in tables for atom in rule.head)]
            ),
            computations=tuple([c for c in program.computations if c.result not in tables]),
            arities={**program.arities, **{name: table.arity for name, table in tables.items()}},
        )

    def _on_its_own(
        self, program: Program, asked: Mapping[str, int], data: Dataset
    ) -> Mapping[str, Table] | None:
        """Offers the engine what it declined only for the invented values around it."""
        if self._declined.isdisjoint(computation.result for computation in program.computations):
            with suppress(Inexpressible):
                return solve(program, asked, data, self._inner).tables
        return None

    def _computed(self, computation: Computation, argument: Table) -> Table:
        self._context.observer.phase(f"computing {computation.description}")
        arities = self._program.arities
        arity = arities[computation.result]
        alone = Program(
            arities={computation.argument: argument.arity, computation.result: arity},
            computations=(computation,),
        )
        if len(argument) >= BULK_ROWS and (
            tables := self._on_its_own(
                alone, {computation.result: arity}, Dataset({computation.argument: [TableSource(argument)]})
            )
        ):
            return tables[computation.result]
        rest, argument = started_in_engine(computation, argument, self._inner, _evaluate_without_faults)
        return computed_in_python(rest, argument, arity, self._context.workspace) if rest else argument

    def _run_recursion(self, unit: Unit, part: Part, data: Dataset) -> None:
        program = self._program
        staying = [
            rule for rule in program.rules if any(atom.predicate not in part.outputs for atom in rule.head)
        ]
        rest = replace(
            program,
            rules=tuple(staying),
            computations=tuple([c for c in program.computations if c not in unit.computations]),
        )
        needed = needed_predicates(rest, self._queries)
        asked = {name: arity for name, arity in part.outputs.items() if name in needed}
        tables = self._on_its_own(part.program, asked, data)
        if tables is None:
            tables, reason = evaluate_in_python(unit, part, asked, data, self._inner)
            self._partial |= dict.fromkeys(unit.recursion, reason) if reason else {}
        withheld = self._doubts()[1] if self._partial else ()
        self._settle(
            {
                name: tables[name] if name in asked and name not in withheld else MemoryTable([], arity)
                for name, arity in part.outputs.items()
            }
        )

    def _doubts(self) -> tuple[set[str], set[str]]:
        """Whatever reads a partial predicate may lack rows. Whatever negates or aggregates one may be wrong."""
        graph = dependants(self._rules)
        lacking = reachable(graph, self._partial)
        negating = [atom.predicate for rule in self._rules if _negates(rule, lacking) for atom in rule.head]
        unchecked = [fault.about for fault in self._faults if fault.predicate in lacking]
        unsound = reachable(graph, [*negating, *unchecked])
        return lacking | unsound, unsound

    def _last_run(self) -> Outcome:
        program = self._program
        if not self._partial:
            outcome = solve(program, self._queries, self._data, self._context)
            open_faults = [fault.predicate for fault in self._faults if fault.predicate in outcome.possible]
            if not open_faults:
                return outcome
            self._partial = dict.fromkeys(open_faults, outcome.reason or "")
        lacking, unsound = self._doubts()

        def is_sound(check: Rule) -> bool:
            return unsound.isdisjoint(_read_by([check])) and not _negates(check, lacking)

        predicates = {query: program.labels.get(query, query) for query in self._queries}
        sound = replace(
            program,
            constraints=tuple(filter(is_sound, program.constraints)),
            equalities=tuple([equality for equality in program.equalities if is_sound(equality.when)]),
        )
        outcome = solve(
            sound,
            {q: arity for q, arity in self._queries.items() if predicates[q] not in unsound},
            self._data,
            self._context,
        )
        if outcome.status == "inconsistent":
            return outcome
        return replace(
            outcome,
            status="incomplete",
            tables={
                query: outcome.tables.get(query, MemoryTable([], arity))
                for query, arity in self._queries.items()
            },
            possible={
                **outcome.possible,
                **{query: None for query, name in predicates.items() if name in lacking},
            },
            reason=next(iter(self._partial.values())),
        )


def _evaluate_without_faults(
    program: Program, queries: Mapping[str, int], data: Dataset, context: Context
) -> Outcome:
    return Stages(program, queries, data, context, ()).run()


def computed_in_python(computation: Computation, argument: Table, arity: int, workspace: Workspace) -> Table:
    if isinstance(argument, RemoteTable) and (result := argument.computed(computation, arity)) is not None:
        return result
    memory = MemoryWatch(workspace, f"computing {computation.description}")
    memory.require_room(len(argument) * argument.arity)
    return MemoryTable(memory.collected(computation.compute(argument.rows())), arity)


def _read_by(rules: Sequence[Rule]) -> list[str]:
    return [atom.predicate for rule in rules for atom in rule.body + rule.negated]


def merges_in_every_stage(program: Program) -> bool:
    """Whether equality rules merge nulls, and so must run in every stage."""
    if EqualityKind.MERGING not in equality_kinds(program.equalities, program.statements):
        return False
    computed = reachable(
        dependants([*program.rules, *links(program)]),
        [name for c in program.computations for name in c.predicates],
    )
    for equality in program.equalities:
        if not computed.isdisjoint(_read_by([equality.when])):
            message = "this equality rule depends on a computed value, in a program whose equality rules merge nulls"
            hint = (
                "a merge could change what was computed; compute the values in one run, and merge in a second"
            )
            raise UnsupportedError(Diagnostic("unsupported-late-merge", message, equality.when.origin, hint))
    return True


def _reusable_predicates(program: Program, due: Sequence[Computation]) -> dict[str, int]:
    """The null-free predicates that an argument is a projection of. Later stages need not derive them again."""
    arguments = {computation.argument for computation in due}
    derived = {*(rule.head[0].predicate for rule in program.rules), *(c.result for c in program.computations)}
    shared = {atom.predicate for rule in program.rules if len(rule.head) > 1 for atom in rule.head}
    with_nulls = {predicate for predicate, _ in NullFlow(program.rules, merging=True, one_symbol=True).at}
    projected = [
        rule.body[0]
        for rule in program.rules
        if rule.head[0].predicate in arguments
        and len(rule.body) == 1
        and not (rule.negated or rule.conditions)
    ]
    null_free = derived - shared - with_nulls
    return {
        atom.predicate: len(atom.terms)
        for atom in projected
        if atom.predicate in null_free and len(variables_of([atom])) == len(atom.terms)
    }


def _negates(rule: Rule, predicates: Collection[str]) -> bool:
    return any(atom.predicate in predicates for atom in rule.negated)

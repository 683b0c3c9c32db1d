"""Semi-naive evaluation, with a budget for the recursions that may not end."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple, NoReturn

from wardlog.codegen.numbers.growth import growing_rules
from wardlog.codegen.numbers.inline import LATEST
from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.graphs import strong_components
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import DataError
from wardlog.frontend.model import Aggregate, Grouping, Rule, aggregate_of
from wardlog.frontend.parsing.computations import apply_aggregates
from wardlog.frontend.values.functions import unfit_value
from wardlog.frontend.values.numbers import TooManyDigits
from wardlog.runners.engines.inputs import Inputs
from wardlog.runners.tables.table import MemoryTable, Row, Table
from wardlog.runners.workspace.memory import MemoryWatch
from wardlog.runners.workspace.workspace import Workspace

from .agenda import Agenda
from .joins import Join, compile_join
from .relations import Extremes, Relation, Sums

_ROWS_BETWEEN_CHECKS = 20_000
_CHARACTERS_IN_A_STEP = 32


class Evaluated(NamedTuple):
    tables: Mapping[str, Table]
    cut: tuple[Rule, str] | None
    """The rule that was still adding rows when the evaluation was stopped, and what stopped it."""


class _Version(NamedTuple):
    """A rule, starting from the new rows of one of its atoms."""

    rule: Rule
    join: Join


class _Cut(Exception):
    pass


class Evaluation:
    """Takes rules with their computations inlined. An aggregate outside a recursion has a body of one atom."""

    def __init__(self, ruleset: RuleSet, inputs: Inputs, steps: int, workspace: Workspace) -> None:
        self._ruleset, self._steps, self._workspace = ruleset, steps, workspace
        self._left = steps
        self._unchecked = 0
        self._memory = MemoryWatch(workspace, "computing the recursion")
        self._relations: dict[str, Relation] = defaultdict(Relation)
        self._nulls: dict[object, str] = {}
        self._growing = growing_rules(ruleset.rules)
        self._cut: tuple[Rule, str] | None = None
        for name, tables in inputs.items():
            for table in tables:
                self._memory.require_room(len(table) * table.arity)
                self._relations[name].add(table.rows())

    def run(self) -> Evaluated:
        by_head = self._ruleset.by_head()
        for component in strong_components(dependencies(self._ruleset.rules)):
            rules = [rule for predicate in component for rule in by_head.get(predicate, ())]
            with suppress(_Cut):
                self._derive(rules, set(component))
        outputs = self._ruleset.outputs.items()
        return Evaluated(
            {name: MemoryTable(list(self._relations[name].rows), n) for name, n in outputs}, self._cut
        )

    def _derive(self, rules: Sequence[Rule], members: Collection[str]) -> None:
        is_recursive = any(atom.predicate in members for rule in rules for atom in rule.body)
        for rule in rules:
            if aggregate := aggregate_of(rule):
                predicate, terms = rule.head[0]
                if not is_recursive:
                    self._relations[predicate].add(self._grouped(rule))
                else:
                    self._relations[predicate] = (
                        Sums(len(terms) - 1) if aggregate.name == "sum" else Extremes(aggregate.name)
                    )
        seeds: list[_Version] = []
        readers: dict[str, list[_Version]] = {}
        for rule in rules if is_recursive else [rule for rule in rules if not aggregate_of(rule)]:
            places = [index for index, atom in enumerate(rule.body) if atom.predicate in members]
            seeds += [] if places else [self._version(rule, None)]
            for place in places:
                readers.setdefault(rule.body[place].predicate, []).append(self._version(rule, place))
        budgeted = [rule for rule in self._growing if rule.head[0].predicate in members]
        fresh = Agenda(self._relations)
        for version in seeds:
            self._fire(version, [()], fresh, ())
        for predicate, rows in iter(fresh.take, None):
            for version in readers.get(predicate, ()):
                self._fire(version, rows, fresh, budgeted)

    def _version(self, rule: Rule, place: int | None) -> _Version:
        *head, last = rule.head[0].terms or (None,)
        if isinstance(last, Aggregate):
            # A sum must see whose term each value is.
            head = list(rule.body[0].terms) if last.name == "sum" else [*head, *last.arguments]
        elif last is not None:
            head.append(last)
        return _Version(rule, compile_join(rule, head, place, self._relations, self._nulls))

    def _fire(self, version: _Version, rows: Sequence[Row], fresh: Agenda, budgeted: Sequence[Rule]) -> None:
        rule = version.rule
        predicate = rule.head[0].predicate
        relation = self._relations[predicate]
        try:
            added = relation.add(self._collected(version.join(rows), relation, budgeted, rule))
        except TooManyDigits as error:
            if not budgeted:
                raise DataError(error.diagnostic(rule.origin)) from None
            self._stop(rule, budgeted, error.diagnostic(None).message)
        except ValueError as error:
            aggregate = aggregate_of(rule)
            name = "sum" if predicate.endswith(LATEST) or not aggregate else aggregate.name
            raise unfit_value(name, error, rule.origin) from None
        if not added:
            return
        fresh.add(predicate, added)
        if budgeted:
            # Long values cost more, or a number that doubles would fill the memory within its budget.
            length = len("".join(map("".join, added))) // (_CHARACTERS_IN_A_STEP * (len(added[0]) or 1))
            self._left -= len(added) + length
            self._unchecked += length
            if self._left < 0:
                self._stop(rule, budgeted)

    def _stop(self, rule: Rule, budgeted: Sequence[Rule], reason: str = "") -> NoReturn:
        reason = reason or f"it took more than {self._steps:,} steps"
        self._cut = self._cut or (rule if rule in budgeted else budgeted[0], reason)
        raise _Cut

    def _collected(
        self, rows: Iterator[Row], relation: Relation, budgeted: Sequence[Rule], rule: Rule
    ) -> Collection[Row]:
        """All of them before any is added, since the join may be reading the relation."""
        batch = list(islice(rows, _ROWS_BETWEEN_CHECKS))
        self._unchecked += len(batch)
        if self._unchecked < _ROWS_BETWEEN_CHECKS:
            return batch
        self._unchecked = 0
        collected: dict[Row, None] = {}
        while batch:
            collected.update(dict.fromkeys(batch))
            self._memory.checkpoint()
            if budgeted and type(relation) is Relation and len(collected) - len(relation.rows) > self._left:
                self._stop(rule, budgeted)
            batch = list(islice(rows, _ROWS_BETWEEN_CHECKS))
        return collected

    def _grouped(self, rule: Rule) -> Iterator[Row]:
        [(source, columns)], terms = rule.body, rule.head[0].terms
        width = sum(not isinstance(term, Aggregate) for term in terms)
        aggregates = [
            (t.name, tuple(map(columns.index, t.arguments or columns)))
            for t in terms
            if isinstance(t, Aggregate)
        ]
        return apply_aggregates(
            Grouping(width, tuple(aggregates), True), rule.origin, list(self._relations[source].rows)
        )

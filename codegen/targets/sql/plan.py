"""A program as a sequence of SQL steps, one task for each group of mutually recursive predicates.

When a task ends, each table that it writes holds all rows of its predicate, each once. So a later task can join
or negate it as it stands. A recursion is one recursive query if it is small and linear, and else a semi-naive loop.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.numbers.abilities import Inexpressible
from wardlog.codegen.passes.order_joins import join_order
from wardlog.codegen.targets.naming import predicate_names
from wardlog.codegen.targets.rendering import render
from wardlog.frontend.analysis.graphs import strong_components
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.model import Aggregate, Atom, Rule, aggregate_of, variables_of

from .dialect import Dialect
from .pivots import in_buckets, pivot_of
from .select import UNIT, Select, SelectWriter, column_names
from .shortcuts import Shortcuts, walk_of
from .steps import Batched, Branch, Define, Drop, Loop, LoopTable, SqlPlan, Task, extremes_query, has_group

_MAX_RECURSIVE_QUERY_BRANCHES = 40
"""A recursive query runs every branch in every round. A loop skips the branches that have nothing new."""
_ROWS_WORTH_A_ROUND = 500
_ROWS_WORTH_A_COSTLY_ROUND = 20_000


def _offering(rule: Rule) -> Rule:
    """A rule that feeds a `min` or `max`, with the value that it offers in place of the aggregate."""
    predicate, (*group, last) = rule.head[0]
    if isinstance(last, Aggregate) and last.name != "sum":
        return rule._replace(head=(Atom(predicate, (*group, *last.arguments)),))
    return rule


def _is_selection(rule: Rule) -> bool:
    is_plain = not any(isinstance(term, tuple) for term in rule.head[0].terms)
    return is_plain and len(rule.body) == 1 and not rule.negated


def plan_sql(
    program: Lowered,
    dialect: Dialect,
    *,
    prefix: str = "",
    without_loops: bool = False,
    sets: Collection[str] = (),
) -> SqlPlan:
    """`sets` are the inputs that hold each row once."""
    planner = _Planner(program, dialect.with_integers_of(program.integer_bits), prefix, without_loops, sets)
    inputs, outputs = program.ruleset.inputs, program.ruleset.outputs
    tables = {name: planner.writer.table(name) for name in (*inputs, *outputs)}
    return SqlPlan(list(planner.tasks()), tables, frozenset(tables[name] for name in outputs))


def column_types(program: Lowered, predicate: str, dialect: Dialect) -> list[str]:
    integer_type = dialect.with_integers_of(program.integer_bits).integer_type
    return [
        integer_type if integer else dialect.value_type for integer in program.integers(predicate) or [True]
    ]


class _Planner:
    def __init__(
        self, program: Lowered, dialect: Dialect, prefix: str, without_loops: bool, sets: Collection[str]
    ) -> None:
        self._bags = program.ruleset.inputs.keys() - set(sets)
        self._program, self._dialect, self._without_loops = program, dialect, without_loops
        self._by_head = program.ruleset.by_head()
        self.writer = SelectWriter(
            dialect, predicate_names(program, reserved=["recurring", "n"]), prefix, self._typed_columns
        )

    def _typed_columns(self, predicate: str) -> list[bool]:
        return (
            self._program.integers(predicate)
            if self._program.scales and predicate in self._program.arities
            else []
        )

    def _extreme(self, predicate: str) -> str | None:
        """A sum in a recursion only rises, so its table keeps the greatest value too."""
        aggregate = aggregate_of(self._by_head[predicate][0]) if predicate in self._program.keyed else None
        return aggregate and ("min" if aggregate.name == "min" else "max")

    def tasks(self) -> Iterator[Task]:
        ruleset = self._program.ruleset
        graph = {**{output: [] for output in ruleset.outputs}, **dependencies(ruleset.rules)}
        for component in strong_components(graph):
            if component[0] in ruleset.inputs:
                continue
            reads = frozenset(self.writer.table(other) for name in component for other in graph[name])
            writes = frozenset(map(self.writer.table, component))
            if reads.isdisjoint(writes):
                yield Task(reads, writes, [self._define(component[0], self._by_head.get(component[0], []))])
            else:
                yield Task(reads - writes, writes, list(self._recursive(component)))

    def _union(self, selects: Sequence[Select], columns: Sequence[str], *, distinct: bool) -> str:
        hint = self._dialect.union_hint
        return render(
            "union.sql.jinja", selects=selects, columns=columns, distinct=distinct, hint=hint
        ).rstrip()

    def _nothing(self, types: Sequence[str]) -> Select:
        return Select("no rule", [f"CAST(NULL AS {name})" for name in types], [], ["FALSE"])

    def _define(self, predicate: str, rules: Sequence[Rule]) -> Define:
        columns = column_names(self._program.arities[predicate])
        if rules and (extreme := self._extreme(predicate)):
            offered = self._union(
                [self.writer.select(_offering(rule)) for rule in rules], columns, distinct=False
            )
            return Define(
                self.writer.table(predicate),
                extremes_query([offered], columns, extreme, self._dialect.union_hint),
            )
        selects = [self.writer.select(rule) for rule in rules]
        selects = selects or [self._nothing(column_types(self._program, predicate, self._dialect))]
        distinct = len(rules) != 1 or self._may_repeat_rows(rules[0])
        query = self._union(selects, columns, distinct=distinct)
        return Define(self.writer.table(predicate), query, not distinct and _is_selection(rules[0]))

    def _may_repeat_rows(self, rule: Rule) -> bool:
        """Most inputs may hold a row twice; derived tables never do."""
        if aggregate_of(rule):
            return False
        reads_input = any(atom.predicate in self._bags for atom in rule.body)
        return reads_input or not set(rule.head[0].terms).issuperset(variables_of(rule.body))

    def _recursive(self, component: list[str]) -> Iterator[Define | Batched | Loop | Drop]:
        """A new row needs a new row in its body, so a rule gets one branch for each of its recursive atoms."""
        members = set(component)
        versions = {
            name: [
                (
                    _offering(rule) if name in self._program.keyed else rule,
                    [i for i, atom in enumerate(rule.body) if atom.predicate in members],
                )
                for rule in self._by_head[name]
            ]
            for name in component
        }
        counts = [len(places) for rules in versions.values() for _, places in rules]
        small_and_linear = max(counts) == 1 and sum(counts) <= _MAX_RECURSIVE_QUERY_BRANCHES
        rules = [rule for name in component for rule in self._by_head[name]]
        aggregates = [aggregate for rule in rules if (aggregate := aggregate_of(rule))]
        budget = min(
            (self._program.budgets[name] for name in component if name in self._program.budgets), default=None
        )
        # A recursive query has one key, and its sum would add each value that a contributor passes through.
        has_one_key = len(component) == 1 and self._program.arities[component[0]] > 1
        is_one_query = not aggregates or (has_one_key and aggregates[0].name != "sum")
        if self._without_loops and not is_one_query:
            reason = (
                "stands in a recursion that is more than one `min` or `max` by a key, and so needs a loop"
            )
            raise Inexpressible({aggregate.source: reason for aggregate in aggregates})
        if (
            self._dialect.recursive_queries
            and is_one_query
            and (self._without_loops or (small_and_linear and budget is None))
        ):
            yield from self._recursive_query(versions)
            return
        deltas = {name: self.writer.table(f"{name}#delta") for name in component}
        looping = []
        for name, own in versions.items():
            yield self._define(name, [])
            columns = column_names(self._program.arities[name])
            seeds = [
                self._union([self.writer.select(rule)], columns, distinct=False)
                for rule, places in own
                if not places
            ]
            branches: list[Branch] = []
            shortcuts: list[Shortcuts] = []
            for rule, places in own:
                if (
                    self._dialect.costly_rounds
                    and len(places) == 1
                    and not aggregates
                    and (walk := walk_of(rule, places[0]))
                ):
                    steps = Atom(f"{name}#steps{len(shortcuts)}", walk.ends)
                    edges = Rule((steps,), (rule.body[walk.place],), origin=rule.origin)
                    tables = (
                        self.writer.table(steps.predicate + role) for role in ("", "#longest", "#probe")
                    )
                    shortcuts.append(Shortcuts(*tables))
                    query = self._union([self.writer.select(edges)], column_names(2), distinct=True)
                    yield Define(shortcuts[-1].steps, query)
                    rule = rule._replace(body=(*rule.body[: walk.place], steps, *rule.body[walk.place + 1 :]))
                branches += [
                    self._branch(rule, place, deltas[rule.body[place].predicate]) for place in places
                ]
            table, hint = self.writer.table(name), self._dialect.union_hint
            looping.append(
                LoopTable(table, deltas[name], columns, seeds, branches, shortcuts, hint, self._extreme(name))
            )
        worthwhile = _ROWS_WORTH_A_COSTLY_ROUND if self._dialect.costly_rounds else _ROWS_WORTH_A_ROUND
        yield Loop(looping, budget, worthwhile if aggregates or budget else None)

    def _branch(self, rule: Rule, place: int, delta: str) -> Branch:
        if aggregate_of(rule):  # A sum, which is taken anew for each group that has a new term.
            select, columns = self.writer.select(rule), column_names(len(rule.head[0].terms))
            select.conditions.append(has_group(delta, "t0", columns[:-1]))
            return Branch(delta, self._union([select], columns, distinct=False), [])
        if self._dialect.joins_as_written and self._program.sizes is not None:
            order = join_order(rule, self._program.sizes, first=place)
            rule, place = rule._replace(body=tuple([rule.body[index] for index in order])), 0
        select, columns = self.writer.select(rule, {place: delta}), column_names(len(rule.head[0].terms))
        joined = [self.writer.table(atom.predicate) for index, atom in enumerate(rule.body) if index != place]
        return Branch(delta, self._union([select], columns, distinct=False), joined)

    def _recursive_query(
        self, versions: Mapping[str, list[tuple[Rule, list[int]]]]
    ) -> Iterator[Define | Batched | Drop]:
        """Several predicates share one table, told apart by a tag."""
        names = list(versions)
        types = {name: column_types(self._program, name, self._dialect) for name in names}
        layout = _SharedTable(types, self._dialect)
        table = self.writer.table(f"{names[0]}#all")
        first, later = [], []
        pivot = pivot_of([rule for own in versions.values() for rule, _ in own], names)
        pivots = []
        for name, rules in versions.items():
            for rule, places in rules:
                if not places:
                    seed = self.writer.select(rule)
                    first.append(layout.stored(name, seed))
                    pivots += [seed.values[pivot[name]]] if pivot else []
                for place in places:
                    sources = {
                        index: layout.read(
                            rule.body[index].predicate, table if index == place else f"recurring.{table}"
                        )
                        for index in places
                    }
                    later.append(
                        layout.stored(
                            name, self.writer.select(rule, {i: f"({s})" for i, s in sources.items()})
                        )
                    )
        extreme, (*group, value) = self._extreme(names[0]), layout.columns
        key = f"({', '.join(layout.columns)}) USING KEY ({', '.join(group)}, {extreme}({value}))"
        steps = self._union(later, layout.columns, distinct=False)

        def query(seeds: str) -> str:
            text = render(
                "recursive.sql.jinja", table=table, key=key if extreme else "", first=seeds, later=steps
            )
            return text.rstrip()

        result = self.writer.table(names[0]) if len(names) == 1 else table
        if pivots and not extreme and not self._without_loops:
            with_pivot = [
                seed._replace(values=[*seed.values, value]) for seed, value in zip(first, pivots, strict=True)
            ]
            seeds = Define(
                self.writer.table(f"{names[0]}#seeds"),
                in_buckets(self._union(with_pivot, [*layout.columns, "seed"], distinct=False), "seed"),
            )
            rows = f"SELECT * EXCLUDE (bucket) FROM {seeds.table} WHERE bucket"
            yield Batched(
                result, seeds, lambda part: query(f"{rows} >= {part.start} AND bucket < {part.stop}")
            )
        else:
            yield Define(result, query(self._union(first, layout.columns, distinct=False)))
        if len(names) == 1:
            return
        yield from (Define(self.writer.table(name), layout.read(name, table)) for name in names)
        yield Drop(table)


class _SharedTable:
    """Lays the rows of several predicates over one set of columns, each of one type, with a tag to tell them apart."""

    def __init__(self, types: Mapping[str, list[str]], dialect: Dialect) -> None:
        self._tags = {name: str(number) for number, name in enumerate(types)} if len(types) > 1 else {}
        self._places = {
            name: [(kind, kinds[:index].count(kind)) for index, kind in enumerate(kinds)]
            for name, kinds in types.items()
        }
        self._slots = list(dict.fromkeys(place for places in self._places.values() for place in places))
        self._fillers = {
            dialect.value_type: "''",
            dialect.integer_type: f"CAST({UNIT} AS {dialect.integer_type})",
        }
        self.columns = column_names(len(self._slots)) + (["tag"] if self._tags else [])

    def stored(self, name: str, select: Select) -> Select:
        values = dict(zip(self._places[name], select.values, strict=True))
        row = [values.get(slot, self._fillers[slot[0]]) for slot in self._slots]
        return select._replace(values=row + ([self._tags[name]] if self._tags else []))

    def read(self, name: str, table: str) -> str:
        columns = [
            f"c{self._slots.index(place)} AS c{index}" for index, place in enumerate(self._places[name])
        ]
        return f"SELECT {', '.join(columns)} FROM {table}" + (
            f" WHERE tag = {self._tags[name]}" if self._tags else ""
        )

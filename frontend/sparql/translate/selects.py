"""A SELECT, at the top or as a subquery: its pattern, then each modifier."""

from __future__ import annotations

from collections.abc import Iterable

from wardlog.frontend.model import Variable
from wardlog.frontend.sparql.algebra import Expression, Select

from . import joins, modifiers
from .patterns import Patterns
from .relations import Relation
from .scope import Scope


class Selects(Patterns):
    def select(self, select: Select, scope: Scope) -> Relation:
        relation = self.unsliced(select, scope)
        if select.offset or select.limit is not None:
            return modifiers.sliced(self.build, relation, select.offset, select.limit)
        return relation

    def unsliced(self, select: Select, scope: Scope) -> Relation:
        """Has a column for each projected variable."""
        build = self.build
        relation = self.group(select.pattern, scope)
        build.span = select.span
        if select.keys or select.aggregates or select.offset or select.limit is not None:
            relation = scope.attached(build, relation)
        if select.keys or select.aggregates:
            relation = self._grouped(relation, select, scope)
        relation = self.filtered(relation, select.having, scope)
        if select.values:
            table = modifiers.with_repeats(build, select.values.variables, select.values.rows)
            relation = joins.join(build, relation, table).relation
        relation = self.extended(relation, select.bindings, scope, whole=bool(select.order))
        relation, _ = self._as_columns(relation, select.variables, scope, whole=False)
        if select.order:
            relation, keys = self._as_columns(relation, [key for key, _ in select.order], scope)
            columns = [(keys[key], descending) for key, descending in select.order]
            counts_rows = not (select.distinct or relation.context)
            needed = select.offset + select.limit if select.limit is not None and counts_rows else None
            relation = modifiers.ordered(build, relation, columns, needed)
        relation = build.hiding(relation, keep=select.variables)
        return modifiers.distinct(build, relation) if select.distinct else relation

    def _as_columns(
        self, relation: Relation, expressions: Iterable[Expression], scope: Scope, *, whole: bool = True
    ) -> tuple[Relation, dict[Expression, Variable]]:
        """A variable that nothing binds gets a column too."""
        columns = {e: e if isinstance(e, Variable) else self.build.variable("?value") for e in expressions}
        missing = {column: e for e, column in columns.items() if column not in relation.columns}
        relation = scope.supplying(self.build, relation, missing)
        missing = {column: e for column, e in missing.items() if column not in relation.columns}
        return self.extended(relation, missing, scope, whole=whole), columns

    def _grouped(self, relation: Relation, select: Select, scope: Scope) -> Relation:
        build = self.build
        # An empty group counts too, in each graph and for each outer solution.
        padded = not select.keys and bool(relation.context)
        aliases = {v: key for v, key in select.keys.items() if v not in relation.columns and v != key}
        relation = self.extended(relation, aliases, scope, whole=True)
        keys = {name: name if name in aliases else key for name, key in select.keys.items()}
        arguments = [a.argument for a in select.aggregates.values() if a.argument is not None]
        relation, columns = self._as_columns(relation, [*keys.values(), *arguments], scope, whole=not padded)
        if padded:
            relation = joins.padded(build, relation, scope.attached(build, scope.unit))
        aggregates = dict(select.aggregates)
        for name, aggregate in select.aggregates.items():
            if aggregate.argument is not None:
                aggregates[name] = aggregate._replace(argument=columns[aggregate.argument])
        key_columns = {name: columns[key] for name, key in keys.items()}
        result = modifiers.grouped(build, relation, key_columns, aggregates, padded=padded)
        return scope.restored(build, result)

"""Graph patterns as rules."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from wardlog.frontend.model import Atom, Constant, Term, Variable, is_constant
from wardlog.frontend.sparql import algebra
from wardlog.frontend.sparql.algebra import (
    Call,
    Exists,
    Expression,
    Group,
    Minus,
    Optional,
    conjuncts,
    mentioned,
)
from wardlog.frontend.sparql.evaluate.expressions import Evaluators
from wardlog.frontend.sparql.evaluate.terms import FALSE, TRUE

from . import joins
from .blocks import block
from .conditions import Case, Conditions
from .graphs import Graphs
from .modifiers import with_repeats
from .paths import Paths
from .relations import Builder, Relation
from .scalars import Scalars
from .scope import Scope
from .value_joins import value_join


def _has_exists(expression: Expression) -> bool:
    return any(isinstance(part, Exists) for part in algebra.subexpressions(expression))


class Patterns(ABC):
    def __init__(self, build: Builder, graphs: Graphs, evaluators: Evaluators, *, closed: bool) -> None:
        """If `closed`, the declared graphs are the only named ones."""
        self.build, self.graphs = build, graphs
        self._scalars = Scalars(build, evaluators)
        self.top = Scope(None, build.relation("unit", ()))
        build.rule(self.top.unit.atom, ())
        name = Variable("?g")
        self._named = build.relation("graph", [name])
        build.patterns.add(self._named.predicate)
        for graph in graphs.declared:
            build.rule(Atom(self._named.predicate, (graph,)), ())
        if not closed:
            quad = Atom("quad", (*map(Variable, ("?s", "?p", "?o")), name))
            build.rule(self._named.atom, [quad], (), [is_constant(name)])

    @abstractmethod
    def select(self, select: algebra.Select, scope: Scope) -> Relation: ...

    def group(self, group: Group, scope: Scope, given: Relation | None = None) -> Relation:
        """`given` is a hint: solutions that are compatible with none of its own may be left out."""
        build, current = self.build, scope.unit
        for place, part in enumerate(group.parts):
            build.span = part.span
            if isinstance(part, Optional):
                current = self._optional(current, part, scope)
            elif isinstance(part, Minus):
                before = {
                    variable for earlier in group.parts[:place] for variable in algebra.in_scope(earlier)
                }
                overlap = [v for v in dict.fromkeys(algebra.in_scope(part.pattern)) if v in before]
                current = joins.minus(build, *self._sides(current, part, part.pattern, scope), overlap)
            elif isinstance(part, algebra.Bind):
                current = self.extended(current, part.bindings, scope)
            elif current is scope.unit:
                current = self._operand(part, scope, given)
            else:
                current = joins.join(build, current, self._operand(part, scope, current)).relation
        build.span = next((f.span for f in group.filters if isinstance(f, Call)), group.span)
        return self.filtered(current, group.filters, scope)

    def _operand(self, part: algebra.Part, scope: Scope, given: Relation | None) -> Relation:
        build = self.build
        match part:
            case algebra.Triples():
                exists = [scope.unit.atom] if isinstance(scope.graph, Variable) else []
                return block(Paths(build, self.graphs, scope.graph, exists), part.triples, given)
            case Group():
                return self.group(part, scope, given)
            case algebra.Union():
                branches = [self.group(branch, scope, given) for branch in part.branches]
                if any(map(scope.is_attached, branches)):
                    branches = [scope.attached(build, branch) for branch in branches]
                build.span = part.span
                return joins.union(build, branches)
            case algebra.Values():
                return self._in_each_graph(with_repeats(build, part.variables, part.rows), scope)
            case algebra.InGraph():
                return self._in_each_graph(self._in_graph(part, scope), scope)
        assert isinstance(part, algebra.Select)
        result = self.select(part, scope.of_subquery(build, part.variables))
        return scope.restored(build, result) if scope.is_attached(result) else result

    def _in_each_graph(self, relation: Relation, scope: Scope) -> Relation:
        return joins.join(self.build, scope.unit, relation).relation if scope.unit.columns else relation

    def _in_graph(self, part: algebra.InGraph, scope: Scope) -> Relation:
        build, name = self.build, part.name
        graph = name if isinstance(name, Constant) else build.variable(name, context=True)
        columns = () if isinstance(graph, Constant) else (graph,)
        exists = Atom(self._named.predicate, (graph,))
        unit = Relation(exists.predicate, columns) if columns else self.top.unit
        inner = self.group(part.pattern, Scope(graph, unit, scope.outer))
        build.span = part.span
        result = build.relation("graph", inner.columns, inner)
        build.rule(result.atom, [inner.atom, exists])
        if isinstance(graph, Variable) and isinstance(name, Variable):
            return joins.named(build, result, graph, name)
        return result

    def _sides(
        self, left: Relation, part: Optional | Minus, pattern: Group, scope: Scope
    ) -> tuple[Relation, Relation]:
        right = self.group(pattern, scope, left)
        self.build.span = part.span
        if scope.is_attached(right):
            return scope.attached(self.build, left), right
        return scope.supplying(self.build, left, mentioned(part)), right

    def _optional(self, left: Relation, part: Optional, scope: Scope) -> Relation:
        """The filters of the optional group see the variables of both sides."""
        left, right = self._sides(left, part, replace(part.pattern, filters=()), scope)
        filters = part.pattern.filters
        condition = partial(self.filtered, filters=filters, scope=scope) if filters else None
        return joins.left_join(self.build, left, right, condition)

    def filtered(self, relation: Relation, filters: Sequence[Expression], scope: Scope) -> Relation:
        build = self.build
        relation = scope.supplying(build, relation, (v for test in filters for v in mentioned(test)))
        exists = cache(partial(self._exists, relation, scope))
        remaining = []
        for test in conjuncts(filters):
            in_python = build.is_computed(relation) and not _has_exists(test)
            cases = None if in_python else Conditions(build, relation, exists).cases(test, True)
            if cases is None and not in_python and (pairs := value_join(build, relation, test)):
                cases = [Case(atoms=(pairs,))]
            if cases is None:
                relation, test = self._marked(relation, test, exists)
                remaining.append(test)
                continue
            source, relation = relation, build.relation("filter", relation.columns, relation)
            for case in cases:
                build.rule(relation.atom, [source.atom, *case.atoms], case.negated, case.conditions)
        return self._scalars.filtered(relation, remaining) if remaining else relation

    def extended(
        self,
        relation: Relation,
        bindings: Mapping[Variable, Expression],
        scope: Scope,
        *,
        whole: bool = False,
    ) -> Relation:
        build = self.build
        relation = scope.supplying(build, relation, (v for e in bindings.values() for v in mentioned(e)))
        batch: dict[Variable, Expression] = {}
        for variable, expression in bindings.items():
            if _has_exists(expression) or variable in relation.columns:
                relation, batch = self._scalars.extended(relation, batch, whole=False), {}
                exists = partial(self._exists, relation, scope)
                relation, expression = self._marked(relation, expression, exists)
            if variable in relation.columns:  # An outer solution binds it too.
                own = build.variable(variable)
                relation = self._scalars.extended(relation, {own: expression}, whole=False)
                relation = joins.named(build, relation, own, variable)
            else:
                batch[variable] = expression
        return self._scalars.extended(relation, batch, whole=whole)

    def _exists(self, relation: Relation, scope: Scope, exists: Exists) -> Atom:
        """Holds of those solutions of the relation for which the pattern has a match."""
        build, span = self.build, self.build.span
        shared = [variable for variable in dict.fromkeys(mentioned(exists)) if variable in relation.columns]
        copies = {variable: build.variable(variable, context=True) for variable in shared}
        outer = build.relation("outer", [*copies.values(), *shared], relation) if shared else None
        if outer:
            build.rule(Atom(outer.predicate, (*shared, *shared)), [relation.atom])
        inner_scope = scope._replace(outer=outer)
        inner = self.group(exists.pattern, inner_scope, relation)
        build.span = span
        if not inner_scope.is_attached(inner):
            return joins.matching(build, relation, inner)
        matched = build.derived("matched", [*copies.values(), *scope.unit.columns], inner.atom)
        return matched._replace(terms=(*shared, *scope.unit.columns))

    def _marked(
        self, relation: Relation, expression: Expression, exists: Callable[[Exists], Atom]
    ) -> tuple[Relation, Expression]:
        """Replaces each EXISTS by a new column that holds its value."""
        if isinstance(expression, Exists):
            mark, atom = self.build.variable("?exists"), exists(expression)
            result = self.build.relation("exists", [*relation.columns, mark], relation)
            true: dict[Term, Term] = {mark: Constant(TRUE.key)}
            self.build.rule(result.atom.substituted(true), [relation.atom, atom])
            self.build.rule(result.atom.substituted({mark: Constant(FALSE.key)}), [relation.atom], [atom])
            return result, mark
        if not isinstance(expression, Call):
            return relation, expression
        arguments = []
        for argument in expression.arguments:
            relation, argument = self._marked(relation, argument, exists)
            arguments.append(argument)
        return relation, replace(expression, arguments=tuple(arguments))

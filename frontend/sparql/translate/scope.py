"""Where a pattern is evaluated: in which graph, and inside which EXISTS."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from wardlog.frontend.model import Term, Variable
from wardlog.frontend.sparql.algebra import is_named

from .joins import join
from .relations import Builder, Relation


class Scope(NamedTuple):
    graph: Term | None
    """None for the default graph. A variable here is a context column of every relation."""
    unit: Relation
    """The one empty solution, for each active graph."""
    outer: Relation | None = None
    """Inside EXISTS, the outer solutions. It has each variable twice: first as a context column, then by name.

    Most patterns can be evaluated once and then joined with these. They are attached only where a part of the
    pattern would see the difference, since that can multiply the work.
    """

    def is_attached(self, relation: Relation) -> bool:
        return self.outer is not None and self.outer.columns[0] in relation.columns

    def attached(self, build: Builder, relation: Relation) -> Relation:
        if self.outer is None or self.is_attached(relation):
            return relation
        return join(build, self.outer, relation).relation

    def supplying(self, build: Builder, relation: Relation, variables: Iterable[Variable]) -> Relation:
        """The relation, such that those of the variables that have outer values have them in it."""
        outer = self.outer.columns if self.outer else ()
        lacking = any(variable in outer and not relation.binds(variable) for variable in variables)
        return self.attached(build, relation) if lacking else relation

    def of_subquery(self, build: Builder, projected: Iterable[Variable]) -> Scope:
        """A variable that is not projected is the subquery's own."""
        outer = self.outer and build.hiding(self.outer, keep=set(projected))
        return self._replace(outer=outer if outer and any(map(is_named, outer.columns)) else None)

    def restored(self, build: Builder, relation: Relation) -> Relation:
        """Groups and subqueries keep the context columns, but not the outer variables. This brings those back."""
        return join(build, self.outer, relation).relation if self.outer else relation

"""Which properties the reasoner must follow link by link, and why. Of all others, domain and range say enough."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import ANYTHING, TO_HUB

from .terminology import Terminology, roles_in


class LinkUses:
    """Each set has names of properties, with all those below them."""

    def __init__(self, terminology: Terminology, asked: Collection[Role]) -> None:
        self._terminology = terminology
        normal, below, limits = terminology.normal, terminology.below, terminology.limits
        tested = [role for *pair, _ in normal.disjoint_roles for role in pair]
        tested += [role for role, _, _ in normal.loop_tests]
        ruled = [role for rule in (*normal.rules, *terminology.key_rules) for role in roles_in(rule.body)]
        counted = [limit.role for limit in limits]

        self.asked = below(asked)
        self.counted = below(counted)
        self.tested = below(tested)
        """For disjointness, or for a loop."""
        self.ruled = below(ruled)
        """In a key, or in the body of a SWRL rule."""
        self.compared = self.counted | self.tested | self.ruled
        self.sharing = self.tested | self.ruled | below(role for role in counted if role.backwards)
        """Those for which it matters whether two individuals have one value."""
        qualified = [limit for limit in limits if limit.filler != ANYTHING]
        self.merges_by_class = below(limit.role for limit in qualified if limit.number == 1)
        self._looked_along = below(role for role, filler, _ in terminology.lookups if filler != ANYTHING)
        self._may_merge = bool(limits or normal.singletons or normal.keys or normal.rules)

        is_simple = terminology.roles.is_simple
        composite = [role for role in asked if not is_simple(role)]
        always = [role for role in (*counted, *tested, *ruled) if not is_simple(role)]
        always += [step for chain in normal.irregular_chains for step in chain.steps]
        always += filter(self._may_leave_the_names, composite)
        varying = [role for role in composite if self._may_merge or self._path([role]) & self._between_names]
        self.closed = [*always, *varying]
        """The roles whose chains a search applies."""
        self.on_paths = self._path(self.closed)
        self.always_on_paths = self._path(always)
        """One link of these is enough to need a search."""

    @cached_property
    def _between_names(self) -> set[str]:
        """Those of which an axiom can add a link between two names."""
        terminology, normal = self._terminology, self._terminology.normal
        roles = [role for rule in normal.rules for role in roles_in(rule.head)]
        roles += [role for _, role in normal.loops] + [chain.role for chain in normal.irregular_chains]
        roles += [need.role for need in terminology.all_needs if need.filler in terminology.nominals]
        return {role.name for role in roles}

    @cached_property
    def live(self) -> set[str]:
        """Their links can matter to a search even if it merges neither end."""
        terminology = self._terminology
        added = self._between_names | {need.role.name for need in terminology.all_needs}
        added.update(chain.role.name for chain in terminology.normal.chains)
        live = self.ruled | self.on_paths | (self.tested if self.tested & added else set())
        for premise, _, role, filler, _ in terminology.limits:
            if (counted := terminology.below([role])) & added or (premise, filler) != (ANYTHING, ANYTHING):
                live |= counted
        return live

    def _path(self, roles: Collection[Role]) -> set[str]:
        return self._terminology.below(self._terminology.steps_of(roles))

    def _may_leave_the_names(self, role: Role) -> bool:
        """Whether a path between two names can pass through an invented individual."""
        terminology, path = self._terminology, self._path([role])
        if TO_HUB.name in path:
            return True
        needs = (need for need in terminology.all_needs if need.filler not in terminology.nominals)
        ways = {need.role for need in needs if need.role.name in path}
        if ways and terminology.normal.has_nominals:
            return True
        steps, above = terminology.steps_of([role]), terminology.roles.above
        return any(steps & above(way) and steps & above(way.inverse) for way in ways)

    def is_followed(self, name: str) -> bool:
        if name in self.asked and (self._may_merge or self._between_names):
            return True
        return any(name in each for each in (self.compared, self._looked_along, self.on_paths))

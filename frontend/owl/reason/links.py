"""Which properties the reasoner must follow link by link, and why. Of all others, domain and range say enough."""

from __future__ import annotations

from collections.abc import Collection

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
        compared = [*tested, *ruled, *(limit.role for limit in limits)]
        self.counted, self.tested, self.ruled = (
            below(limit.role for limit in limits),
            below(tested),
            below(ruled),
        )
        self.compared = self.counted | self.tested | self.ruled
        self.merges_by_class = below(
            each.role for each in limits if each.number == 1 and each.filler != ANYTHING
        )
        self.looked_along = below(role for role, filler, _ in terminology.lookups if filler != ANYTHING)

        written = [role for rule in normal.rules for role in roles_in(rule.head)]
        written += [role for _, role in normal.loops] + [chain.role for chain in normal.irregular_chains]
        named = [
            *written,
            *(need.role for need in terminology.all_needs if need.filler in terminology.nominals),
        ]
        self.may_merge = bool(limits or normal.singletons or normal.keys or normal.rules)

        composite = [role for role in asked if not terminology.roles.is_simple(role)]
        always = [role for role in compared if not terminology.roles.is_simple(role)]
        always += [step for chain in normal.irregular_chains for step in chain.steps]
        always += filter(self._may_leave_the_names, composite)
        varying = {role.name for role in named}
        self.closed = [
            *always,
            *(role for role in composite if self.may_merge or self._path([role]) & varying),
        ]
        """The roles whose chains a search applies."""
        self.on_paths, self.always_on_paths = self._path(self.closed), self._path(always)
        """One link of the latter is enough to need a search."""
        self.asked = below(asked)
        self._follows_asked = self.may_merge or bool(varying)
        self.sharing = self.tested | self.ruled | below(each.role for each in limits if each.role.backwards)
        """Those for which it matters whether two individuals have one value."""

        made = {role.name for role in (*written, *(need.role for need in terminology.all_needs))}
        made.update(chain.role.name for chain in normal.chains)
        changing = [limit.role for limit in limits if (limit.premise, limit.filler) != (ANYTHING, ANYTHING)]
        changing += [limit.role for limit in limits if below([limit.role]) & made]
        self.live = (
            self.ruled | self.on_paths | below(changing) | (self.tested if self.tested & made else set())
        )
        """Their links can matter to a search even if it merges neither end."""

    def _path(self, roles: Collection[Role]) -> set[str]:
        return self._terminology.below(self._terminology.steps_of(roles))

    def _may_leave_the_names(self, role: Role) -> bool:
        """Whether a path between two names can pass through an invented individual."""
        terminology, path = self._terminology, self._path([role])
        if TO_HUB.name in path:
            return True
        needs = (need for need in terminology.all_needs if need.filler not in terminology.nominals)
        ways = {need.role for need in needs if need.role.name in path}
        if ways and terminology.reasons:
            return True
        steps, above = terminology.steps_of([role]), terminology.roles.above
        return any(steps & above(way) and steps & above(way.inverse) for way in ways)

    def is_followed(self, name: str) -> bool:
        is_asked = self._follows_asked and name in self.asked
        return is_asked or any(name in each for each in (self.compared, self.looked_along, self.on_paths))

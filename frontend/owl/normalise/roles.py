"""The hierarchy of properties, and property chains as automata."""

from __future__ import annotations

from functools import cache

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.owl.forms import Form, Role
from wardlog.frontend.owl.omissions import Omissions, Outside

from .normal_form import ANYTHING, Chain, Inclusion, Lookup, NormalForm


class Roles:
    """The role hierarchy. It sets aside the chains that are not regular, since no automaton stands for them."""

    def __init__(self, normal: NormalForm) -> None:
        self._normal = normal
        self._up: dict[Role, list[Role]] = {}
        self._down: dict[Role, list[Role]] = {}
        for sub, sup in normal.sub_roles:
            for low, high in ((sub, sup), (sub.inverse, sup.inverse)):
                self._up.setdefault(low, []).append(high)
                self._down.setdefault(high, []).append(low)
        self._above: dict[Role, frozenset[Role]] = {}
        self._below: dict[Role, frozenset[Role]] = {}
        self._canonical: dict[Role, Role] = {}
        self._index_chains()
        if irregular := [chain for chain in normal.chains if not self._is_regular(chain)]:
            normal.irregular_chains = [*normal.irregular_chains, *irregular]
            normal.chains = [chain for chain in normal.chains if chain not in irregular]
            self._index_chains()

    def misused(self) -> list[Form]:
        """The axioms that OWL 2 allows only of simple properties, and that are about others."""
        normal = self._normal
        needing_simple = [*normal.functional, *((role, axiom) for role, _, axiom in normal.loop_tests)]
        needing_simple += [(role, axiom) for *pair, axiom in normal.disjoint_roles for role in pair]
        return [axiom for role, axiom in needing_simple if not self.is_simple(role)]

    def report_misuse(self, omissions: Omissions) -> None:
        """For rules, which apply the misused axioms to single links alone. That is sound."""
        for chain in self._normal.irregular_chains:
            omissions.axiom(Outside("PropertyChain that is not regular"), chain.axiom)
        for axiom in self.misused():
            reason = Outside("a constraint or HasSelf on a property that is transitive or has a chain")
            omissions.axiom(reason, axiom)

    def _index_chains(self) -> None:
        self._chains: dict[Role, dict[Chain, None]] = {}
        self._composite: set[Role] = set()
        for steps, role, axiom in self._normal.chains:
            chain = Chain(tuple(map(self.canonical, steps)), self.canonical(role), axiom)
            for way in (chain, chain.inverse):
                self._chains.setdefault(way.role, {})[way] = None
                self._composite |= self.above(way.role)

    def above(self, role: Role) -> frozenset[Role]:
        if role not in self._above:
            self._above[role] = frozenset(reachable(self._up, [role]))
        return self._above[role]

    def below(self, role: Role) -> frozenset[Role]:
        if role not in self._below:
            self._below[role] = frozenset(reachable(self._down, [role]))
        return self._below[role]

    def canonical(self, role: Role) -> Role:
        """One of the equivalent roles. That of the inverse is its inverse, also for a symmetric property."""
        if role.backwards:
            return self.canonical(role.inverse).inverse
        if role not in self._canonical:
            self._canonical[role] = min(other for other in self.above(role) if role in self.above(other))
        return self._canonical[role]

    def is_simple(self, role: Role) -> bool:
        return role not in self._composite

    def chains_into(self, role: Role) -> list[Chain]:
        """Those that imply the role, or a role below it."""
        return [chain for sub in sorted(self.below(role)) for chain in self._chains.get(sub, ())]

    def steps_of(self, role: Role) -> set[Role]:
        """The roles of the links along which a path can imply this one."""
        found, waiting = {role}, [role]
        while waiting:
            new = {step for chain in self.chains_into(waiting.pop()) for step in chain.steps} - found
            found |= new
            waiting += new
        return found

    def _is_same(self, one: Role, other: Role) -> bool:
        return other in self.above(one) and one in self.above(other)

    def _inner_steps(self, chain: Chain) -> tuple[Role, ...]:
        """Without the chain's own role at an end."""
        first, last = (self._is_same(chain.steps[end], chain.role) for end in (0, -1))
        if first and last and len(chain.steps) == 2:
            return ()
        return chain.steps[1:] if first else chain.steps[:-1] if last else chain.steps

    def _is_regular(self, chain: Chain) -> bool:
        lower = {role for step in self._inner_steps(chain) for role in self.steps_of(step)}
        return lower.isdisjoint(self.above(chain.role) | self.above(chain.role.inverse))

    def without_chains(self) -> tuple[list[Inclusion], list[Lookup]]:
        """The inclusions and lookups, such that a lookup needs only single links.

        A class is passed back along each path that implies the role, through the states of its automaton.
        """
        normal = self._normal
        inclusions, lookups = list(normal.inclusions), []
        starts: dict[tuple[Role, str], str] = {}

        def walk(steps: tuple[Role, ...], start: str, end: str) -> None:
            for step in reversed(steps):
                end = before(step, end)
            inclusions.append(Inclusion((end,), start))

        def before(role: Role, filler: str) -> str:
            if (role, filler) in starts:
                return starts[role, filler]
            start = starts[role, filler] = normal.helper()
            if self.is_simple(role):
                lookups.append(Lookup(role, filler, start))
                return start
            chains = self.chains_into(role)
            own = [chain for chain in chains if self._is_same(chain.role, role)]
            continued = [chain for chain in own if self._is_same(chain.steps[0], role)]
            end = filler
            if filler == ANYTHING:  # A path that goes on has begun as a shorter one.
                own = [chain for chain in own if chain not in continued]
            elif continued:
                inclusions.append(Inclusion((filler,), end := normal.helper()))
            lookups.append(Lookup(role, end, start))
            lower = {chain.role for chain in chains if not self._is_same(chain.role, role)}
            for one in sorted(lower):
                if not any(other in self.above(one) and not self._is_same(one, other) for other in lower):
                    walk((one,), start, end)
            for chain in own:
                inner = self._inner_steps(chain)
                if not inner:
                    inclusions.append(Inclusion((start,), end))
                elif inner == chain.steps:
                    walk(inner, start, end)
                elif chain in continued:
                    walk(inner, end, end)
                else:
                    walk(inner, start, start)
            return start

        superclasses: dict[str, list[str]] = {}
        for premises, conclusion in normal.inclusions:
            superclasses.setdefault(premises[0], []).extend([conclusion] * (len(premises) == 1))
        domains: dict[Role, list[str]] = {}
        for role, filler, conclusion in normal.lookups:
            domains.setdefault(role, []).extend([conclusion] * (filler == ANYTHING))

        @cache
        def implied_domains(role: Role) -> set[str]:
            return reachable(
                superclasses, (name for sup in self.above(role) for name in domains.get(sup, ()))
            )

        def follows_from_first_step(role: Role, domain: str) -> bool:
            return all(domain in implied_domains(chain.steps[0]) for chain in self.chains_into(role))

        for lookup in normal.lookups:
            role, filler, conclusion = lookup
            if self.is_simple(role) or (filler == ANYTHING and follows_from_first_step(role, conclusion)):
                lookups.append(lookup)
            else:
                walk((role,), conclusion, filler)
        return inclusions, lookups

    def is_only_transitive(self, role: Role) -> bool:
        return all(chain.is_transitivity for chain in self.chains_into(role))

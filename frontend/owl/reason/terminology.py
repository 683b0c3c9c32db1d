"""A normal form as the reasoner reads it: inclusions in pairs, and a class for each individual that an axiom names."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import product
from typing import NamedTuple

from wardlog.frontend.owl.forms import Form, Role, form
from wardlog.frontend.owl.normalise.module import Module
from wardlog.frontend.owl.normalise.normal_form import (
    ANYTHING,
    HUB,
    TO_HUB,
    Cardinality,
    Chain,
    Inclusion,
    Lookup,
    SafeRule,
    in_pairs,
)
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.vocabulary import THING

from .values import Values


class Need(NamedTuple):
    """For so many different values of a role in the filler."""

    role: Role
    filler: str
    number: int = 1


class Terminology:
    def __init__(self, module: Module) -> None:
        normal = self.normal = module.normal
        self.needed, self.individuals = module.needed, module.individuals
        self.roles = Roles(normal)
        self.inclusions, self.lookups = self.roles.without_chains()
        self.clashes = dict(normal.clashes)
        self.nominals = {name: value for value, name in normal.nominals.items() if name in self.needed}
        """For each class that holds just one individual or literal, that one."""
        self.nominal_axioms: dict[str, Form] = {}
        """For a nominal class that things can be put in, an axiom that does so."""
        self.needs: dict[str, list[Need]] = {}
        self._add_needs()
        self.limits = [Cardinality(ANYTHING, 1, role, ANYTHING, axiom) for role, axiom in normal.functional]
        self.limits += normal.at_most
        self.choices = [(self._all_of(each.premises), each.branches) for each in normal.choices]
        self.disjoint_roles = [
            (one, other, self._clash(axiom)) for one, other, axiom in normal.disjoint_roles
        ]
        self.values = Values(normal, self.needed, self.nominals)
        self.clashes |= self.values.clashes
        self._pass_fillers_to_single_values()
        self.inclusions = list(in_pairs([*self.inclusions, *self._effects_of_loops()]))

    def _add_needs(self) -> None:
        normal = self.normal
        needs = [(premise, Need(role, filler)) for premise, role, filler in normal.demands]
        needs += [(each.premise, Need(each.role, each.filler, each.number)) for each in normal.at_least]
        for premise, role, value in (*normal.values, *[(THING, TO_HUB, HUB)] * bool(normal.universal)):
            needs.append((premise, Need(role, self._nominal(value, form("HasValue", role, value)))))
        for premise, individual, axiom in normal.singletons:
            self.inclusions.append(Inclusion((premise,), self._nominal(individual, axiom)))
        for premise, need in dict.fromkeys(needs):
            self.needs.setdefault(premise, []).append(need)
        self.all_needs = list(dict.fromkeys(need for _, need in needs))

    def _nominal(self, value: str, axiom: Form) -> str:
        name = self.normal.nominals.get(value, f"#is {value}")
        self.nominals[name] = value
        self.nominal_axioms.setdefault(name, axiom)
        return name

    def _all_of(self, premises: tuple[str, ...]) -> str:
        if len(premises) == 1:
            return premises[0]
        self.inclusions.append(Inclusion(premises, name := f"#all of {premises}"))
        return name

    def _clash(self, axiom: Form) -> str:
        self.clashes[name := f"#clash {len(self.clashes)}"] = axiom
        return name

    def _pass_fillers_to_single_values(self) -> None:
        """Where there is at most one value, it is the one that each need asks for."""
        single: dict[Role, list[Cardinality]] = {}
        for limit in (limit for limit in self.limits if (limit.number, limit.filler) == (1, ANYTHING)):
            single.setdefault(limit.role, []).append(limit)
        for premise, needs in self.needs.items() if single else ():
            for role, filler, _ in needs:
                if filler != ANYTHING and filler not in self.nominals:
                    for limit in (limit for sup in self.roles.above(role) for limit in single.get(sup, ())):
                        is_global = limit.premise in (ANYTHING, premise)
                        holder = premise if is_global else self._all_of((premise, limit.premise))
                        self.lookups.append(Lookup(limit.role.inverse, holder, filler))

    def _effects_of_loops(self) -> Iterator[Inclusion]:
        """One that is its own neighbour is also the subject of each lookup."""
        loops = [(premise, self.both_ways(role)) for premise, role in self.normal.loops]
        for premise, roles in loops:
            for role, filler, conclusion in self.lookups:
                if role in roles:
                    yield Inclusion(tuple(dict.fromkeys((premise, filler))), conclusion)
            yield from (
                Inclusion((premise,), name) for role, name, _ in self.normal.loop_tests if role in roles
            )
        for one, other, clash in self.disjoint_roles:
            sides = ([premise for premise, roles in loops if role in roles] for role in (one, other))
            yield from (Inclusion(tuple(dict.fromkeys(pair)), clash) for pair in product(*sides))

    def both_ways(self, role: Role) -> frozenset[Role]:
        return self.roles.above(role) | self.roles.above(role.inverse)

    def below(self, roles: Iterable[Role]) -> set[str]:
        """The properties whose links, in either direction, are links of these."""
        return {sub.name for role in roles for sub in self.roles.below(role)}

    def is_data(self, role: Role) -> bool:
        return not role.backwards and role.name in self.normal.data_properties

    def steps_of(self, roles: Iterable[Role]) -> set[Role]:
        return {step for role in roles for step in self.roles.steps_of(role)}

    def chains_of(self, roles: Collection[Role]) -> list[Chain]:
        """The regular ones that give links of these roles."""
        steps = sorted(self.steps_of(role._replace(backwards=False) for role in roles))
        chains = (chain for step in steps for chain in self.roles.chains_into(step))
        return list(dict.fromkeys(chain.inverse if chain.role.backwards else chain for chain in chains))

    @property
    def key_rules(self) -> list[SafeRule]:
        rules = []
        for name, roles, axiom in self.normal.keys:
            owners = ("?one", "?other")
            body = [form("PropertyAtom", role, x, f"?{n}") for n, role in enumerate(roles) for x in owners]
            body += [form("ClassAtom", name, owner) for owner in owners]
            rules.append(SafeRule(tuple(body), (form("SameIndividualAtom", *owners),), axiom))
        return rules


def roles_in(atoms: Iterable[Form]) -> list[Role]:
    return [atom.parts[0] for atom in atoms if atom.kind == "PropertyAtom"]

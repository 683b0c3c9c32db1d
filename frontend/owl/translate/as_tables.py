"""A large EL ontology as tables, for a few fixed rules without existentials.

Unless an axiom looks from an invented individual back to its parent, what holds of it depends only on the demand
that made it. So one constant stands for all those of a demand, which is exact for classes and for links between names.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from wardlog.frontend.model import Atom, Constant, Term, Variable
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import ANYTHING, Chain, NormalForm, in_pairs
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.vocabulary import THING

from .encoding import Encoding
from .writer import C, P, Writer, X, Y, Z

D, E, Q, R = map(Variable, ("?D", "?E", "?Q", "?R"))
_MEMBER, _LINK, _INVENTED = "member#el", "link#el", "invented#el"


def fits_tables(normal: NormalForm, roles: Roles) -> bool:
    """Whether one constant for each existential restriction is exact: no axiom looks from it back to its parent."""
    # A shared constant would hide a clash of these, or feign one.
    compared = normal.compared_roles
    made = {demand.role for demand in normal.demands} | {role for _, role, _ in normal.values}
    reached = {sup.name for role in made for sup in roles.above(role)}
    may_clash = any(role.name in reached or not roles.is_simple(role) for role in compared)
    if may_clash or normal.loops or normal.loop_tests:
        return False
    chains = _downward_chains(normal, roles)
    upward = _upward(roles, [*(demand.role for demand in normal.demands), *(chain.role for chain in chains)])
    tested = [lookup.role for lookup in normal.lookups if lookup.filler != ANYTHING]
    if not upward.isdisjoint([*tested, *(step for chain in chains for step in chain.steps)]):
        return False

    def ranges_of(role: Role) -> set[str]:
        above = roles.above(role.inverse)
        return {conclusion for own, _, conclusion in normal.lookups if own in above}

    # OWL 2 EL asks this of a chain: its last step implies each range of the whole.
    return all(c.is_transitivity or ranges_of(c.role) <= ranges_of(c.steps[-1]) for c in chains)


def _upward(roles: Roles, downward: Iterable[Role]) -> set[Role]:
    return {sup for role in set(downward) for sup in roles.above(role.inverse)}


def _downward_chains(normal: NormalForm, roles: Roles) -> list[Chain]:
    """A chain and its inverse say the same."""
    upward = _upward(roles, (demand.role for demand in normal.demands))
    return [chain if upward.isdisjoint(chain.steps) else chain.inverse for chain in normal.chains]


def _member(term: Term, name: Term) -> Atom:
    return Atom(_MEMBER, (term, name))


def _link(subject: Term, verb: Term, object: Term) -> Atom:
    return Atom(_LINK, (subject, verb, object))


class AsTables(Encoding):
    def __init__(self, normal: NormalForm, roles: Roles, writer: Writer) -> None:
        super().__init__(normal, roles, writer)
        self._helpers: dict[str, str] = {}
        self._inverses: dict[str, str] = {}
        self._inclusions()
        self._demands()
        self._lookups()
        self._chains()
        for premise, role, value in normal.values:
            writer.fact(Atom("value#el", tuple(map(Constant, (self._key(premise), self._verb(role), value)))))
        writer.rule(_link(X, P, Y), _member(X, C), Atom("value#el", (C, P, Y)))
        self._clashes()
        pairs = [pair for names in self._inverses.items() for pair in (names, names[::-1])]
        writer.rule(_link(Y, Q, X), _link(X, P, Y), writer.table("inverse#el", pairs, P, Q))

    def _verb(self, role: Role) -> str:
        if not role.backwards:
            return role.name
        return self._inverses.setdefault(role.name, f"inverse{len(self._inverses)}")

    def _key(self, name: str) -> str:
        return self._helpers.setdefault(name, f"helper{len(self._helpers)}") if name[0] == "#" else name

    def _inclusions(self) -> None:
        writer = self.writer
        rows = [tuple(map(self._key, (*premises, sup))) for premises, sup in in_pairs(self.normal.inclusions)]
        one = writer.table("subclass#el", (row for row in rows if len(row) == 2), C, E)
        two = writer.table("intersection#el", (row for row in rows if len(row) == 3), C, D, E)
        writer.rule(_member(X, E), _member(X, C), one)
        writer.rule(_member(X, E), _member(X, C), two, _member(X, D))

    def _demands(self) -> None:
        writer, rows = self.writer, []
        stand_ins: dict[tuple[str, str], str] = {}
        for premise, role, filler in self.normal.demands:
            stand_in = stand_ins.setdefault((self._verb(role), filler), f"_:invented.{len(stand_ins)}")
            rows.append((self._key(premise), self._verb(role), stand_in, self._key(filler)))
        demand = writer.table("demand#el", rows, C, P, Y, D)
        writer.table(_INVENTED, ((name,) for name in stand_ins.values()))
        writer.rule(_link(X, P, Y), _member(X, C), demand)
        writer.rule(_member(Y, D), _member(X, C), demand)
        objects = {(name,) for name, _ in stand_ins if name not in self.normal.data_properties}
        is_object_property = writer.table("object#el", sorted(objects), P)
        writer.rule(self.member(THING, Y), _member(X, C), demand, is_object_property)

    def _lookups(self) -> None:
        writer, lookups = self.writer, self.normal.lookups
        pairs = [(self._verb(sub), self._verb(sup)) for sub, sup in self.normal.sub_roles]
        writer.rule(_link(X, Q, Y), _link(X, P, Y), writer.table("subproperty#el", pairs, P, Q))
        unqualified = [(role, conclusion) for role, filler, conclusion in lookups if filler == ANYTHING]
        for name, backwards, end in (("domain#el", False, X), ("range#el", True, Y)):
            rows = [(role.name, self._key(c)) for role, c in unqualified if role.backwards == backwards]
            writer.rule(_member(end, C), _link(X, P, Y), writer.table(name, rows, P, C))
        tests = [(self._verb(role), self._key(f), self._key(c)) for role, f, c in lookups if f != ANYTHING]
        offered = Atom("offers#el", (Y, P, E))
        writer.rule(offered, _member(Y, C), writer.table("lookup#el", tests, P, C, E))
        writer.rule(_member(X, E), _link(X, P, Y), offered)

    def _chains(self) -> None:
        rows: list[tuple[str, str, str]] = []
        for number, (steps, role, _) in enumerate(_downward_chains(self.normal, self.roles)):
            first, *others = map(self._verb, steps)
            wholes = [*(f"chain{number}.{place}" for place in range(len(steps) - 2)), self._verb(role)]
            rows += zip([first, *wholes], others, wholes, strict=False)
        chain = self.writer.table("chain#el", rows, P, Q, R)
        self.writer.rule(_link(X, R, Z), _link(X, P, Y), chain, _link(Y, Q, Z))

    def _clashes(self) -> None:
        """A clash in an invented individual is laid to the one that demands it."""
        writer, clashes = self.writer, self.normal.clashes
        empty = writer.table("empty#el", ((self._key(name),) for name in clashes), C)
        writer.rule(Atom("clash#el", (X, C)), _member(X, C), empty)
        demand = (Atom("demand#el", (E, P, Y, D)), _member(X, E))
        writer.rule(Atom("clash#el", (X, C)), Atom("clash#el", (Y, C)), *demand)
        for name, axiom in clashes.items():
            clash = Atom("clash#el", (X, Constant(self._key(name))))
            writer.forbid(axiom, clash, negated=self.invented(X))

    def member(self, name: str, term: Term) -> Atom:
        return _member(term, Constant(self._key(name)))

    def link(self, role: Role, subject: Term, object: Term) -> Atom:
        ends = (object, subject) if role.backwards else (subject, object)
        return _link(ends[0], Constant(role.name), ends[1])

    def invented(self, term: Term) -> Sequence[Atom]:
        return (Atom(_INVENTED, (term,)),)

    def _among(self, names: Collection[str], term: Term) -> Atom:
        return self.writer.table(self.writer.name(frozenset(names), "names"), ((n,) for n in names), term)

    def load(self, classes: Collection[str], properties: Collection[str], typed: Atom, linked: Atom) -> None:
        self.writer.rule(_member(X, C), typed, self._among(classes, C))
        self.writer.rule(_link(X, P, Y), linked, self._among(properties, P))

    def list_members(self, classes: Collection[str], head: Atom) -> None:
        self.writer.rule(head, _member(X, C), self._among(classes, C))

    def list_links(self, properties: Collection[str], head: Atom, *, between_names: bool) -> None:
        self.writer.rule(head, _link(X, P, Y), self._among(properties, P))

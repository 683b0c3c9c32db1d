"""Facts about the literals of a graph (their datatypes, and which are one value), since rules cannot parse one."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import permutations

from wardlog.frontend.model import Atom
from wardlog.frontend.owl import datatypes
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.graph import Graph, Usage
from wardlog.frontend.owl.normalise.normal_form import Inclusion, NormalForm
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.vocabulary import LITERAL, is_literal, key, short

from .encoding import Encoding
from .writer import X, Y, Z

_NOT_PLAIN_TEXT = "^@-0123456789"
"""What the key of any literal but a string starts with."""


def relate_datatypes(normal: NormalForm, omissions: Omissions) -> None:
    """Adds what holds of an invented value by its datatypes alone."""
    asserted = sorted({datatype for datatype, _ in normal.typed.values()})
    for name, (datatype, axiom) in normal.typed.items():
        wider = [other for other in sorted(normal.datatypes) if datatypes.is_within(datatype, other)]
        normal.inclusions += [Inclusion((name,), other) for other in wider]
        if others := [other for other in asserted if datatypes.are_disjoint(datatype, other)]:
            clash = normal.clash(axiom)
            normal.inclusions += [Inclusion((name, other), clash) for other in others]
    counts = normal.disjoint_roles or normal.keys or any(map(is_literal, normal.nominals))
    if counts and normal.demands and key("xsd:boolean") in asserted:
        message = "an invented xsd:boolean is true or false, and Wardlog does not reason by cases"
        omissions.warn("undecided", message)
    touching = [pair for pair in permutations(asserted, 2) if datatypes.share_one_value(*pair)]
    if normal.demands and touching:
        one, other = map(short, touching[0])
        omissions.warn("undecided", f"an invented value in both {one} and {other} is 0, which is not derived")


class Literals:
    def __init__(self, encoding: Encoding, graph: Graph, omissions: Omissions) -> None:
        self._encoding, self._graph, self._omissions = encoding, graph, omissions
        self._normal, self._writer = encoding.normal, encoding.writer
        self._spellings: dict[str, set[str]] = {}
        self.same_value: Atom | None = None
        """Over Y and Z, if any value has two spellings."""

    def _of(self, roles: Iterable[Role], starts: str | None = None) -> set[str]:
        names = {sub.name for role in roles for sub in self._encoding.roles.below(role)}
        stated = [name for name in sorted(names) if self._graph.verbs.get(name, Usage()).literals]
        found = {value for _, role, value in self._normal.values if role.name in names and is_literal(value)}
        return found | self._graph.literals(stated, starts) if stated else found

    def compare(self, asked: Collection[str], constants: Collection[str]) -> None:
        """Finds the spellings of the values of the `asked` properties, and of those whose values axioms compare."""
        normal = self._normal
        roles = [*map(Role, asked), *normal.compared_roles]
        if nominals := list(filter(is_literal, normal.nominals)):
            roles += [lookup.role for lookup in normal.lookups]
        if groups := datatypes.spellings({*self._of(roles, "^"), *nominals, *constants}):
            self._spellings = {literal: group for group in groups for literal in group}
            pairs = sorted(pair for group in groups for pair in permutations(group, 2))
            self.same_value = self._writer.table("same_value#owl", pairs, Y, Z)
        for literal in nominals:
            for spelling in sorted(self._spellings.get(literal, [literal])):
                self._encoding.state(normal.nominals[literal], spelling)

    def by_value(self, link: Atom) -> Atom:
        """Holds with every spelling of Y."""
        if self.same_value is None:
            return link
        head, is_new = self._writer.helper(link, "value", *link.terms)
        if is_new:
            self._writer.rule(head, link)
            self._writer.rule(head.substituted({Y: Z}), link, self.same_value)
        return head

    def check_datatypes(self) -> None:
        normal = self._normal
        if not normal.datatypes:
            return
        implied: dict[str, list[str]] = {}
        for premises, conclusion in normal.inclusions:
            if premises[0][0] == "#":
                implied.setdefault(premises[0], []).append(conclusion)
        ends = [(role.inverse, name) for role, _, name in normal.lookups if role.backwards]
        ends += [
            (sup, filler)
            for _, role, filler in normal.demands
            for sup, _ in normal.functional
            if sup in self._encoding.roles.above(role)
        ]
        for role, end in dict.fromkeys(ends):
            names = [end]
            for name in names:
                names += [other for other in implied.get(name, ()) if other not in names]
                if name in normal.typed:
                    self._check(role, name)
        read = {name for rule in normal.inclusions if len(rule.premises) == 1 for name in rule.premises}
        tests = [lookup for lookup in normal.lookups if lookup.role.name in normal.data_properties]
        read |= {lookup.filler for lookup in tests}
        deriving = [rule for rule in normal.inclusions if rule.conclusion not in normal.clashes]
        read |= {name for rule in deriving for name in rule.premises}
        if tested := sorted(read & normal.datatypes - {LITERAL}):
            for literal in sorted(self._known(self._of(lookup.role for lookup in tests))):
                for datatype in (datatype for datatype in tested if datatypes.holds(datatype, literal)):
                    self._encoding.state(datatype, literal)

    def _known(self, literals: set[str]) -> set[str]:
        typed = (literal for literal in literals if literal[0] == "^")
        if unknown := {literal for literal in typed if not datatypes.has_known_datatype(literal)}:
            message = f"a literal of an unknown datatype is not checked, such as {short(min(unknown))}"
            self._omissions.warn("unknown-datatype", message)
        return literals - unknown

    def _check(self, role: Role, name: str) -> None:
        datatype, axiom = self._normal.typed[name]
        if datatype == LITERAL:
            return
        below = (sub.name for sub in self._encoding.roles.below(role))
        if linking := sorted(name for name in below if self._graph.verbs.get(name, Usage()).resources):
            fault = "has values that are not literals, so its datatype cannot be checked"
            self._omissions.warn("undecided", f"{short(linking[0])} {fault}")
        starts = _NOT_PLAIN_TEXT if datatype in datatypes.HOLD_ALL_STRINGS else None
        literals = self._known(self._of([role], starts))
        if outside := sorted((literal,) for literal in literals if not datatypes.holds(datatype, literal)):
            encoding, writer = self._encoding, self._writer
            unfit = writer.table(writer.name(datatype, "outside"), outside, Y)
            link = encoding.link(role, X, Y)
            writer.forbid(axiom, unfit, link, encoding.member(name, Y))

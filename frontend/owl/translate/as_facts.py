"""What the reasoner found, as facts. Only the hierarchy of properties and their chains are left to rules."""

from __future__ import annotations

from collections.abc import Collection

from wardlog.frontend.model import Atom, Constant, Term
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import NormalForm
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.vocabulary import THING

from .as_predicates import AsPredicates
from .writer import C, P, Writer, X, Y

_MEMBER = "member#owl"


class AsFacts(AsPredicates):
    def __init__(self, normal: NormalForm, writer: Writer) -> None:
        of_roles = NormalForm(sub_roles=normal.sub_roles, chains=normal.chains)
        super().__init__(of_roles, Roles(of_roles), writer)

    def member(self, name: str, term: Term) -> Atom:
        if name == THING or name[0] == "#":
            return super().member(name, term)
        return Atom(_MEMBER, (term, Constant(name)))

    def add_members(self, name: str, members: Collection[str]) -> None:
        predicate, (_, *rest) = self.member(name, X)
        more = tuple(map(str, rest))
        self.writer.table(predicate, ((member, *more) for member in sorted(members)))

    def load(self, classes: Collection[str], properties: Collection[str], typed: Atom, linked: Atom) -> None:
        for name in properties:
            self.writer.rule(self.link(Role(name), X, Y), linked.substituted({P: Constant(name)}))

    def list_members(self, classes: Collection[str], head: Atom) -> None:
        super().list_members([THING], head)
        named = self.writer.table("named_class#owl", ((name,) for name in classes), C)
        self.writer.rule(head, Atom(_MEMBER, (X, C)), named)

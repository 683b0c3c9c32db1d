"""The interface of the two encodings of a normal form as rules: as predicates, and as tables."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence

from wardlog.frontend.model import Atom, Constant, Term
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import NormalForm
from wardlog.frontend.owl.normalise.roles import Roles

from .writer import Writer


class Encoding(ABC):
    def __init__(self, normal: NormalForm, roles: Roles, writer: Writer) -> None:
        self.normal, self.roles, self.writer = normal, roles, writer

    @abstractmethod
    def member(self, name: str, term: Term) -> Atom:
        """To test or to assert."""

    @abstractmethod
    def link(self, role: Role, subject: Term, object: Term) -> Atom:
        """To assert, or to test if the role is simple."""

    def implied_link(self, role: Role, subject: Term, object: Term, *, between_names: bool) -> Atom:
        """To test. With `between_names`, it need not hold of invented individuals."""
        return self.link(role, subject, object)

    def invented(self, term: Term) -> Sequence[Atom]:
        """Atoms that hold of a constant that stands for invented individuals."""
        return ()

    @abstractmethod
    def load(self, classes: Collection[str], properties: Collection[str], typed: Atom, linked: Atom) -> None:
        """`typed` is over X and C, and `linked` over X, P and Y."""

    @abstractmethod
    def list_members(self, classes: Collection[str], head: Atom) -> None:
        """Derives `head`, which is over X and C."""

    @abstractmethod
    def list_links(self, properties: Collection[str], head: Atom, *, between_names: bool) -> None:
        """Derives `head`, which is over X, P and Y."""

    def state(self, name: str, term: str) -> None:
        self.writer.fact(self.member(name, Constant(term)))

"""Takes class expressions apart. On the left of an inclusion they are tested, and on the right asserted."""

from __future__ import annotations

from collections.abc import Sized

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.datatypes import PROFILE_DATATYPES, is_datatype
from wardlog.frontend.owl.forms import Expression, Form, Role, form
from wardlog.frontend.owl.omissions import Omissions, Outside
from wardlog.frontend.owl.vocabulary import LITERAL, NOTHING, THING

from .normal_form import ANYTHING, TO_HUB, Chain, Demand, Inclusion, Lookup, NormalForm

_TRY_OWL = "--entailment owl covers it"
_CLASSES_OF_RDF = (
    v.keys("rdf", "List Bag Seq Alt Statement Property")
    | v.keys("rdfs", "Class Container Datatype")
    | v.keys("owl", "Class Ontology ObjectProperty DatatypeProperty AnnotationProperty")
)
"""Published vocabularies use these as superclasses, domains and ranges."""


def _is_union_of_one(expression: Form) -> bool:
    return expression.kind == "UnionOf" and len(expression.parts) == 1


class ClassNormaliser:
    def __init__(self, regime: str, omissions: Omissions, own_datatypes: set[str]) -> None:
        self.regime, self.omissions, self._own_datatypes = regime, omissions, own_datatypes
        self.normal = NormalForm()
        self.axiom = form("")
        """The one that is being taken apart."""
        self._tested: dict[Expression, str] = {}
        self._asserted: dict[Expression, str] = {}
        self._opaque: list[tuple[tuple[str, ...], Form]] = []
        self._above_unions: dict[Form, list[tuple[Expression, Form]]] = {}
        self._untested: dict[Form, str] = {}
        self._left_out = 0
        self._is_query = False

    def needs_el(self, kind: str) -> None:
        if self.regime == "owl2ql":
            raise Outside(f"{kind}, outside OWL 2 QL", "--entailment owl2el covers it")

    def leave_out(self, reason: Outside, premises: tuple[str, ...] | None = None) -> None:
        """With `premises`, what is left out speaks only of their common members."""
        if self._is_query:
            raise reason
        self._left_out += 1
        self.omissions.axiom(reason, self.axiom)

    def role(self, role: Role, filler: Expression = ANYTHING) -> Role:
        """Notes the property, and what its use says of its kind."""
        if role.name == v.TOP_OBJECT:
            return self._top()
        if role.name == v.TOP_DATA:
            raise Outside(v.short(role.name))
        if v.is_reserved(role.name) and "#bottom" not in role.name:
            raise Outside("a reserved IRI in place of a property", "--entailment rdfs gives these a meaning")
        if self._is_query:
            if self._holds_literals(filler) and role.name not in self.normal.object_properties:
                self.normal.data_properties.add(role.name)
            return role
        self.normal.properties.add(role.name)
        if role.backwards:
            self.normal.object_properties.add(role.name)
        elif self._holds_literals(filler):
            self.normal.data_properties.add(role.name)
        elif filler not in (THING, ANYTHING):
            self.normal.object_properties.add(role.name)
        return role

    def _top(self) -> Role:
        self.needs_el(v.short(v.TOP_OBJECT))
        normal, top = self.normal, Role(v.TOP_OBJECT)
        if not normal.universal:
            normal.chains.append(Chain((TO_HUB, TO_HUB.inverse), top, self.axiom))
        normal.universal.append(self.axiom)
        return top

    def _holds_literals(self, filler: Expression) -> bool:
        if isinstance(filler, str):
            return is_datatype(filler) or filler in self._own_datatypes
        if filler.kind == "OneOf":
            return any(map(v.is_literal, filler.parts))
        is_boolean = filler.kind in ("IntersectionOf", "UnionOf", "ComplementOf")
        return filler.kind.startswith("Data") or (is_boolean and any(map(self._holds_literals, filler.parts)))

    def _defined(self, expression: Expression) -> Expression:
        """The definition in place of a datatype's name."""
        parts = self.normal.definitions.get(expression) if isinstance(expression, str) else None
        return Form("IntersectionOf", parts) if parts else expression

    def _holds_anything(self, filler: Expression) -> bool:
        if isinstance(filler := self._defined(filler), str):
            return filler in (THING, LITERAL)
        if filler.kind == "UnionOf":
            return any(map(self._holds_anything, filler.parts))
        return filler.kind == "IntersectionOf" and all(map(self._holds_anything, filler.parts))

    def _named(self, name: str) -> str:
        if is_datatype(name):
            self.normal.datatypes.add(name)
        elif name in self._own_datatypes or (v.is_reserved(name) and name not in (THING, NOTHING)):
            raise Outside("an unknown datatype, or a reserved IRI in place of a class")
        elif name[0] == "<" and not self._is_query:
            self.normal.classes.add(name)
        return name

    def include(self, sub: Expression, sup: Expression) -> None:
        """Keeps each part that the regime covers."""
        if isinstance(sub, Form) and sub.kind == "UnionOf":
            self._above_unions.setdefault(sub, []).append((sup, self.axiom))
            for part in sub.parts:
                self.include(part, sup)
        elif sup not in (THING, LITERAL):
            try:
                if isinstance(sub, Form) and sub.kind == "SomeValuesFrom" and isinstance(sup, str):
                    self._look_up(sub.parts[0], sub.parts[1], self._conclusion(sup))
                else:
                    self.assert_of(self._premises(sub), sup)
            except Outside as reason:
                self.leave_out(reason)

    def _join_like_expressions(self) -> None:
        """A union or complement that is left out on one side still leads to where it stands on the other."""
        for premises, expression in list(self._opaque):
            for sup, axiom in self._above_unions.get(expression, ()):
                self.axiom = axiom
                self.assert_of(premises, sup)
            if name := self._tested.get(expression) or self._untested.get(expression):
                self.normal.inclusions.append(Inclusion(premises, name))

    def asked(self, expression: Expression, *, as_superclass: bool) -> str:
        """A class for an expression of the query, which may be any of ELI. Raises Outside, and omits nothing."""
        regime, self._is_query = self.regime, True
        self.regime = "owl2el" if regime == "owl2ql" else regime
        self.axiom = form("Query", expression)
        try:
            return self.tested(expression) if as_superclass else self.asserted(expression)
        finally:
            self.regime, self._is_query = regime, False

    def _premises(self, expression: Expression) -> tuple[str, ...]:
        if isinstance(expression, str) or expression.kind != "IntersectionOf":
            return (self.tested(expression),)
        narrowing = [part for part in expression.parts if not self._holds_anything(part)]
        parts = {name: None for part in narrowing for name in self._premises(part) if name != THING}
        return tuple(parts) or (THING,)

    def tested(self, expression: Expression) -> str:
        """A class that holds whatever is in the expression."""
        if isinstance(expression := self._defined(expression), str):
            if is_datatype(expression) and expression not in PROFILE_DATATYPES:
                raise Outside("a test for a datatype that OWL 2 QL and EL lack")
            return self._named(expression)
        if expression.kind == "ComplementOf" and self.regime != "owl":
            self.leave_out(Outside("ComplementOf in a subclass", _TRY_OWL))
            return self._untested.setdefault(expression, self.normal.helper())
        if (name := self._tested.get(expression)) is None:
            name, before = self.normal.helper(), self._reportable()
            self._test(expression, name)
            if before == self._reportable():
                self._tested[expression] = name
        return name

    def _reportable(self) -> tuple[int, ...]:
        """Counts of the parts that a message may name the axiom of. An expression with one is not shared."""
        normal = self.normal
        parts: tuple[Sized, ...] = (normal.universal, normal.singletons, normal.loop_tests, normal.functional)
        return self._left_out, *map(len, parts)

    def _test(self, expression: Form, name: str) -> None:
        normal, (kind, parts) = self.normal, expression
        if kind == "IntersectionOf":
            normal.inclusions.append(Inclusion(self._premises(expression), name))
        elif kind == "UnionOf":
            normal.inclusions += [Inclusion(self._premises(part), name) for part in parts]
        elif kind == "SomeValuesFrom":
            self._look_up(parts[0], parts[1], name)
        elif kind == "MinCardinality" and parts[0] == 1:
            self._look_up(parts[1], parts[2], name)
        elif kind == "HasValue":
            self.needs_el(kind)
            self._look_up(parts[0], form("OneOf", parts[1]), name)
        elif kind == "OneOf":
            self.needs_el(kind)
            for value in parts:
                nominal = normal.nominals.setdefault(value, normal.helper())
                normal.inclusions.append(Inclusion((nominal,), name))
        elif kind == "HasSelf":
            self.needs_el(kind)
            normal.loop_tests.append((self.role(parts[0], NOTHING), name, self.axiom))
        else:
            raise Outside(f"{kind} in a subclass", _TRY_OWL)

    def _look_up(self, role: Role, filler: Expression, conclusion: str) -> None:
        if self._holds_anything(filler):
            tested = ANYTHING
        else:
            tested = self.tested(filler)
            if not self._holds_literals(filler):
                self.needs_el("SomeValuesFrom with a class, in a subclass")
        self.normal.lookups.append(Lookup(self.role(role, filler), tested, conclusion))

    def _conclusion(self, name: str) -> str:
        if name in self.normal.definitions:
            helper = self.normal.helper()
            self.assert_of((helper,), self._defined(name))
            return helper
        if is_datatype(name):
            helper = self.normal.helper()
            self.normal.typed[helper] = (self._named(name), self.axiom)
            return helper
        if name in _CLASSES_OF_RDF:
            self.normal.reserved_classes.add(name)
            return name
        return self.normal.clash(self.axiom) if name == NOTHING else self._named(name)

    def asserted(self, expression: Expression) -> str:
        """A class whose members are all in the expression."""
        if isinstance(expression, str) and expression != NOTHING:
            return self._conclusion(expression)
        if (name := self._asserted.get(expression)) is None:
            name, before = self.normal.helper(), (self._reportable(), len(self.normal.clashes))
            self.assert_of((name,), expression)
            if before == (self._reportable(), len(self.normal.clashes)):
                self._asserted[expression] = name
        return name

    def assert_of(self, premises: tuple[str, ...], expression: Expression) -> None:
        normal = self.normal
        try:
            if isinstance(expression, str):
                if expression not in (THING, LITERAL, v.RESOURCE):
                    normal.inclusions.append(Inclusion(premises, self._conclusion(expression)))
            elif expression.kind == "IntersectionOf" or _is_union_of_one(expression):
                for part in expression.parts:
                    self.assert_of(premises, part)
            elif expression.kind == "ComplementOf":
                self._opaque.append((premises, expression))
                both = dict.fromkeys((*premises, *self._premises(expression.parts[0])))
                normal.inclusions.append(Inclusion(tuple(both), normal.clash(self.axiom)))
            elif len(premises) > 1:
                normal.inclusions.append(Inclusion(premises, self.asserted(expression)))
            else:
                self._restrict(premises[0], expression)
        except Outside as reason:
            self.leave_out(reason, premises)
            if isinstance(expression, Form) and expression.kind == "UnionOf":
                self._opaque.append((premises, expression))

    def _restrict(self, premise: str, expression: Form) -> None:
        normal, (kind, parts) = self.normal, expression
        if kind == "SomeValuesFrom":
            role, filler = self.role(*parts), parts[1]
            if isinstance(filler, Form) and filler.kind == "OneOf" and len(filler.parts) == 1:
                self.needs_el("HasValue")
                normal.values.append((premise, role, filler.parts[0]))
            else:
                name = ANYTHING if filler in (THING, LITERAL) else self.asserted(filler)
                normal.demands.append(Demand(premise, role, name))
        elif kind == "HasValue":
            self._restrict(premise, form("SomeValuesFrom", parts[0], form("OneOf", parts[1])))
        elif kind == "AllValuesFrom":
            role, filler = self.role(*parts), parts[1]
            if filler not in (THING, LITERAL):
                if premise != THING:
                    self.needs_el(kind)
                conclusion = self._conclusion(filler) if isinstance(filler, str) else self.asserted(filler)
                subject = ANYTHING if premise == THING else premise
                normal.lookups.append(Lookup(role.inverse, subject, conclusion))
        elif kind == "HasSelf":
            self.needs_el(kind)
            normal.loops.append((premise, self.role(parts[0], NOTHING)))
        elif kind.endswith("Cardinality"):
            self._count(premise, kind, *parts)
        elif kind == "OneOf" and len(parts) == 1 and not v.is_literal(parts[0]):
            self.needs_el(kind)
            normal.singletons.append((premise, parts[0], self.axiom))
        elif kind == "Unreadable":
            raise parts[0]
        else:
            raise Outside(f"{kind} in a superclass", _TRY_OWL)

    def _count(self, premise: str, kind: str, count: int, role: Role, filler: Expression) -> None:
        some = form("SomeValuesFrom", role, filler)
        if kind != "MaxCardinality" and count:
            self._restrict(premise, some)
        if kind == "MinCardinality" and count <= 1:
            return
        if not count:
            self.assert_of((premise,), form("ComplementOf", some))
        elif count == 1 and premise == THING and filler in (THING, LITERAL):
            self.normal.functional.append((self.role(role), self.axiom))
        else:
            raise Outside(f"{kind} in a superclass", _TRY_OWL)

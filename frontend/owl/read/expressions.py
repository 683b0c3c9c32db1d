"""Class expressions, data ranges and lists, from the triples that spell them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Expression, Form, Role, form
from wardlog.frontend.owl.omissions import Outside
from wardlog.frontend.owl.vocabulary import THING, key
from wardlog.frontend.values.keys import decode

_MAX_DEPTH, _MAX_SIZE = 100, 100_000
_ON_PROPERTY, _RESTRICTION = key("owl:onProperty"), key("owl:Restriction")
_FACETS = key("owl:withRestrictions")
_QUALIFIERS = (key("owl:onClass"), key("owl:onDataRange"))
_QUALIFIED_LIMITS = v.keys("owl", "maxQualifiedCardinality qualifiedCardinality")
_CONSTRUCTORS = {
    key(f"owl:{name}"): kind
    for names, kind in (
        ("intersectionOf", "IntersectionOf"),
        ("unionOf", "UnionOf"),
        ("oneOf", "OneOf"),
        ("complementOf", "ComplementOf"),
        ("datatypeComplementOf", "DataComplementOf"),
        ("onDatatype", "DatatypeRestriction"),
        ("someValuesFrom", "SomeValuesFrom"),
        ("allValuesFrom", "AllValuesFrom"),
        ("hasValue", "HasValue"),
        ("hasSelf", "HasSelf"),
        ("minCardinality minQualifiedCardinality", "MinCardinality"),
        ("maxCardinality maxQualifiedCardinality", "MaxCardinality"),
        ("cardinality qualifiedCardinality", "ExactCardinality"),
    )
    for name in names.split()
}
_BOOLEAN_KINDS = ("IntersectionOf", "UnionOf", "OneOf", "ComplementOf")


def malformed(what: str) -> Outside:
    return Outside(f"malformed OWL ({what})")


class ExpressionReader:
    def __init__(self, triples: Iterable[Sequence[str]]) -> None:
        self.nodes: dict[str, dict[str, list[str]]] = {}
        for subject, verb, object in triples:
            self.nodes.setdefault(subject, {}).setdefault(verb, []).append(object)
        self._read: dict[str, Expression] = {}
        self._measures: dict[int, tuple[int, int]] = {}
        """The depth and size of each form in `_read`, by its id. With shared nodes, it can outgrow its file."""

    def one(self, node: str, verb: str) -> str:
        objects = set(self.nodes.get(node, {}).get(verb, ()))
        if len(objects) != 1:
            raise malformed(f"{'more than one' if objects else 'no'} {v.short(verb)}")
        return objects.pop()

    def items(self, node: str) -> list[str]:
        cells: dict[str, str] = {}
        while node != v.NIL:
            if node in cells:
                raise malformed("a list without an end")
            cells[node] = self.one(node, v.FIRST)
            node = self.one(node, v.REST)
        return list(cells.values())

    def role(self, node: str) -> Role:
        name = self.one(node, v.INVERSE_OF) if v.is_blank(node) else node
        if name[0] != "<":
            raise malformed("a property that is not an IRI")
        return Role(name, v.is_blank(node))

    def is_defined(self, node: str) -> bool:
        said = self.nodes.get(node, ())
        return _ON_PROPERTY in said or not _CONSTRUCTORS.keys().isdisjoint(said)

    def expression(self, node: str, depth: int = 0) -> Expression:
        if node[0] == "<":
            return node
        if v.is_literal(node):
            raise malformed("a literal in place of a class")
        if node not in self._read:
            said = self.nodes.get(node, {})
            is_plain = v.STRUCTURE.isdisjoint(said) and _RESTRICTION not in said.get(v.TYPE, ())
            self._read[node] = node if is_plain else self._measured(self.definition(node, depth))
        return self._read[node]

    def _measured(self, whole: Form) -> Form:
        depth = size = 1
        for part in whole.parts:
            if measure := self._measures.get(id(part)):
                depth, size = max(depth, measure[0] + 1), size + measure[1]
        if depth > _MAX_DEPTH or size > _MAX_SIZE:
            raise Outside(f"an expression that nests over {_MAX_DEPTH} deep, or has over {_MAX_SIZE:,} parts")
        self._measures[id(whole)] = depth, size
        return whole

    def _facet(self, node: str) -> Form:
        verbs = [verb for verb in self.nodes.get(node, ()) if verb != v.TYPE]
        if len(verbs) != 1 or not v.is_literal(value := self.one(node, verbs[0])):
            raise malformed("a restriction of a datatype that is not one facet with a literal")
        return form("Facet", verbs[0], value)

    def definition(self, node: str, depth: int = 0) -> Form:
        if depth > _MAX_DEPTH:
            raise malformed(f"an expression that contains itself, or nests over {_MAX_DEPTH} deep")
        verbs = [verb for verb in self.nodes[node] if verb in _CONSTRUCTORS]
        if len(verbs) != 1:
            fault = "several constructors" if verbs else "no constructor"
            raise malformed(f"a class expression with {fault}")
        return self._constructed(node, _CONSTRUCTORS[verbs[0]], self.one(node, verbs[0]), depth)

    def definitions(self, name: str) -> list[Form]:
        """OWL 1 lets a class be defined in place, any number of times, and OWL 2 still reads that."""
        said = self.nodes[name]
        pairs = [(_CONSTRUCTORS[verb], o) for verb in said if verb in _CONSTRUCTORS for o in said[verb]]
        if not pairs or any(kind not in _BOOLEAN_KINDS for kind, _ in pairs):
            return [self.definition(name)]
        return [self._constructed(name, kind, value, 0) for kind, value in dict.fromkeys(pairs)]

    def _constructed(self, node: str, kind: str, value: str, depth: int) -> Form:
        if kind in ("IntersectionOf", "UnionOf"):
            return Form(kind, tuple([self.expression(item, depth + 1) for item in self.items(value)]))
        if kind == "OneOf":
            return Form(kind, tuple(self.items(value)))
        if kind == "DatatypeRestriction":
            facets = map(self._facet, self.items(self.one(node, _FACETS)))
            return form(kind, self.expression(value, depth + 1), *facets)
        if kind in ("ComplementOf", "DataComplementOf"):
            return form(kind, self.expression(value, depth + 1))
        role = self.role(self.one(node, _ON_PROPERTY))
        if kind in ("SomeValuesFrom", "AllValuesFrom"):
            return form(kind, role, self.expression(value, depth + 1))
        if kind == "HasValue":
            return form(kind, role, value)
        meaning = decode(value)
        text = str(getattr(meaning, "text", meaning)).strip()
        if kind == "HasSelf":
            if text not in ("true", "1"):
                raise malformed("owl:hasSelf that is not true")
            return form(kind, role)
        if not re.fullmatch(r"\+?[0-9]{1,18}", text):
            raise malformed("a cardinality that is not a count")
        said = self.nodes[node].keys()
        if said & _QUALIFIED_LIMITS and said.isdisjoint(_QUALIFIERS):
            raise malformed("a qualified cardinality without owl:onClass or owl:onDataRange")
        filler = next((self.one(node, verb) for verb in _QUALIFIERS if verb in self.nodes[node]), THING)
        return form(kind, int(text), role, self.expression(filler, depth + 1))

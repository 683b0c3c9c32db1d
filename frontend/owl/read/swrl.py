"""SWRL rules, from the triples that spell them."""

from __future__ import annotations

import re

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Form, form
from wardlog.frontend.owl.omissions import Outside
from wardlog.frontend.owl.vocabulary import key

from .expressions import ExpressionReader

_VARIABLE = key("swrl:Variable")
_PREDICATES = {
    key("swrl:classPredicate"): "ClassAtom",
    key("swrl:dataRange"): "DataRangeAtom",
    key("swrl:propertyPredicate"): "PropertyAtom",
    key("swrl:builtin"): "BuiltInAtom",
}
_COMPARISONS = {key(f"swrl:{kind}"): kind for kind in ("SameIndividualAtom", "DifferentIndividualsAtom")}


def read_rule(reader: ExpressionReader, node: str) -> Form:
    """A term of the rule is a key, or a variable such as `?x`."""
    atoms = _AtomReader(reader)
    body, head = (reader.items(reader.one(node, key(verb))) for verb in ("swrl:body", "swrl:head"))
    return form("Rule", form("Body", *map(atoms.atom, body)), form("Head", *map(atoms.atom, head)))


def _malformed(what: str) -> Outside:
    return Outside(f"a malformed SWRL rule ({what})")


class _AtomReader:
    def __init__(self, reader: ExpressionReader) -> None:
        self._reader = reader
        self._variables: dict[str, str] = {}

    def atom(self, node: str) -> Form:
        read, said = self._reader, self._reader.nodes.get(node, {})
        kinds = {_PREDICATES[verb]: verb for verb in said if verb in _PREDICATES}
        kinds |= {_COMPARISONS[kind]: v.TYPE for kind in said.get(v.TYPE, ()) if kind in _COMPARISONS}
        if len(kinds) != 1:
            raise _malformed(f"an atom of {'several kinds' if kinds else 'no kind'}")
        [(kind, verb)] = kinds.items()
        if kind == "BuiltInAtom":
            if (name := read.one(node, verb))[0] != "<":
                raise _malformed("a built-in that is not an IRI")
            return form(kind, name, *map(self._term, read.items(read.one(node, key("swrl:arguments")))))
        first = self._term(read.one(node, key("swrl:argument1")))
        if kind == "DataRangeAtom":
            if first[0] in "<_":
                raise _malformed("an individual in place of a literal")
            return form(kind, read.expression(read.one(node, verb)), first)
        if kind == "ClassAtom":
            return form(kind, read.expression(read.one(node, verb)), _individual(first))
        second = self._term(read.one(node, key("swrl:argument2")))
        if kind == "PropertyAtom":
            return form(kind, read.role(read.one(node, verb)), _individual(first), second)
        return form(kind, _individual(first), _individual(second))

    def _term(self, node: str) -> str:
        if _VARIABLE not in self._reader.nodes.get(node, {}).get(v.TYPE, ()):
            return node
        if node not in self._variables:
            name = "?" + (re.split(r"\W", node.rstrip(">"))[-1] or "x")
            while name in self._variables.values():
                name += "_"
            self._variables[node] = name
        return self._variables[node]


def _individual(term: str) -> str:
    if term[0] not in "?<_":
        raise _malformed("a literal in place of an individual")
    return term

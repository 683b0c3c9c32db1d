"""The RDFS library, specialised to a schema that leaves the meaning of RDFS's own vocabulary alone."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.libraries import libraries
from wardlog.frontend.load import load_files
from wardlog.frontend.model import Atom, Constant, Program, Term
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Graph, Row, Usage

from .writer import IS_A, LITERALS, C, P, Writer, X, Y, triple

VERBS = (v.SUB_CLASS, v.SUB_PROPERTY, v.DOMAIN, v.RANGE)
_INERT = v.keys("rdfs", "label comment")


@cache
def _library() -> Program:
    return load_files([libraries()["rdfs"]])


def write_library(writer: Writer, graph: Graph) -> None:
    def private(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(a if a.predicate == "triple" else Atom(f"{a.predicate}#rdfs", a.terms) for a in atoms)

    library = _library()
    for rule in library.rules:
        writer.rules.append(rule._replace(head=private(rule.head), body=private(rule.body)))
    for name, rows in library.facts.items():
        writer.table(f"{name}#rdfs", rows)
    indexes = [verb for verb in graph.verbs if v.is_container_index(verb)]
    indexes += [term for row in graph.schema for term in row if v.is_container_index(term)]
    membership = v.key("rdfs:ContainerMembershipProperty")
    writer.table("rdfs_axiom#rdfs", ((index, v.TYPE, membership) for index in indexes))
    writer.table("rdfs_signature#rdfs", ((index, v.RESOURCE, v.RESOURCE) for index in indexes))


def can_specialise(schema: Iterable[Row], patterns: Iterable[tuple[Term, ...]]) -> bool:
    """If so, the schema implies nothing that its own triples do not say, for the names that the query asks about."""
    for subject, verb, object in schema:
        extends_rdfs = verb == v.SUB_PROPERTY and object in (v.TYPE, *VERBS)
        if extends_rdfs or (verb in VERBS and v.is_reserved(subject)):
            return False
    names = [object if verb == IS_A else verb for _, verb, object in patterns]
    return all(isinstance(name, Constant) and (name in _INERT or not v.is_reserved(name)) for name in names)


class Specialised:
    """Each pattern becomes a union of joins with small tables, without recursion."""

    def __init__(self, writer: Writer, graph: Graph, *, is_whole: bool) -> None:
        self._writer, self._graph, self._is_whole = writer, graph, is_whole
        self._subjects: dict[str, dict[str, list[str]]] = {verb: {} for verb in VERBS}
        for subject, verb, object in graph.schema:
            if verb in VERBS:
                self._subjects[verb].setdefault(object, []).append(subject)

    def _among(self, about: str, role: str, names: Iterable[str], term: Term) -> Atom:
        return self._writer.table(self._writer.name(about, role), ((name,) for name in sorted(names)), term)

    def atom(self, subject: Term, verb: Term, object: Term) -> Atom:
        writer, below = self._writer, self._subjects[v.SUB_PROPERTY]
        if verb != IS_A:
            if verb not in below:
                return triple(subject, verb, object)
            head, is_new = writer.helper(verb, "property", X, Y)
            if is_new:
                among = self._among(str(verb), "below", reachable(below, [str(verb)]), P)
                writer.rule(head, triple(X, P, Y), among)
            return Atom(head.predicate, (subject, object))
        head, is_new = writer.helper(object, "class", X)
        if is_new:
            self._define(str(object), head)
        return Atom(head.predicate, (subject,))

    def _define(self, name: str, head: Atom) -> None:
        writer, classes = self._writer, reachable(self._subjects[v.SUB_CLASS], [name])
        writer.rule(head, triple(X, IS_A, C), self._among(name, "subclass", classes, C))
        for verb, link in ((v.DOMAIN, triple(X, P, Y)), (v.RANGE, triple(Y, P, X))):
            told = [owner for sub in classes for owner in self._subjects[verb].get(sub, ())]
            if owners := reachable(self._subjects[v.SUB_PROPERTY], told):
                valued = not self._is_whole or any(self._graph.verbs.get(p, Usage()).literals for p in owners)
                negated = [Atom(LITERALS, (X,))] if verb == v.RANGE and valued else []
                writer.rule(head, link, self._among(name, v.short(verb)[5:], owners, P), negated=negated)

"""The rules that bring the stated classes and links of individuals into an encoding."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Atom, Constant, Term
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.graph import Graph, Usage
from wardlog.frontend.owl.vocabulary import INDIVIDUAL, THING, TYPE

from .encoding import Encoding
from .writer import IS_A, LITERALS, C, P, X, Y, Z, local_name, triple

_MAX_INLINE_TRIPLES = 5000


def load_triples(
    encoding: Encoding,
    graph: Graph,
    classes: Collection[str],
    properties: Collection[str],
    aliases: Mapping[str, str],
) -> None:
    writer, normal = encoding.writer, encoding.normal
    typed, linked = triple(X, IS_A, C), triple(X, P, Y)
    if aliases:
        further = writer.table("further_name#owl", ((name,) for name in aliases), X)
        alias = writer.table("alias#owl", aliases.items(), X, Z)
        half, both = Atom("by_subject#owl", (X, P, Y)), Atom("by_both#owl", (X, P, Y))
        for head, body, end in ((half, linked, X), (both, half, Y)):
            writer.rule(head, body, negated=[further.substituted({X: end})])
            writer.rule(head.substituted({end: Z}), body, alias.substituted({X: end}))
        typed, linked = half.substituted({P: IS_A, Y: C}), both
    encoding.load(sorted(classes), sorted(properties), typed, linked)
    unseen = {name: Usage(resources=name not in normal.data_properties) for name in properties}
    usage = {**unseen, **graph.verbs}
    linking = sorted(name for name in properties if usage[name].resources)
    mixed = [Atom(LITERALS, (Y,))] if any(usage[name].literals for name in linking) else []

    def among(table: str, names: Collection[str], term: Term) -> Atom:
        return writer.table(f"{table}#owl", ((name,) for name in sorted(names)), term)

    writer.rule(encoding.member(THING, X), typed, among("class", {*classes, INDIVIDUAL}, C))
    writer.rule(encoding.member(THING, X), linked, among("property", properties, P))
    writer.rule(encoding.member(THING, Y), linked, among("object_property", linking, P), negated=mixed)


def load_tables(
    encoding: Encoding, graph: Graph, classes: Collection[str], properties: Collection[str]
) -> tuple[list[InputSpec], list[str]]:
    """Each is read from the table that is named as its IRI ends. Returns the tables, and notes on their names."""
    writer, normal = encoding.writer, encoding.normal
    inputs, notes, taken = [], [], set()
    stored = [(name, encoding.member(name, X), (X,)) for name in sorted(classes)]
    stored += [(name, encoding.link(Role(name), X, Y), (X, Y)) for name in sorted(properties)]  # type: ignore[misc]
    for name, head, terms in stored:
        table = wanted = local_name(name)
        while table.lower() in taken:
            table += "_"
        taken.add(table.lower())
        if table != wanted:
            notes.append(f"{name} is read from the table {table}, since another IRI ends in the same way.")
        source = Atom(writer.name(name, "members" if len(terms) == 1 else "pairs"), terms)
        inputs.append(InputSpec(source.predicate, table=table))
        writer.rule(head, source)
        for end in terms[:1] if name in normal.data_properties else terms:
            writer.rule(encoding.member(THING, end), source)
    stated = [row for row in graph.triples([TYPE, *properties]) if row[1] != TYPE or row[2] in classes]
    if len(stated) > _MAX_INLINE_TRIPLES:
        message = f"{len(stated):,} triples about individuals are too many to go into one SQL query"
        raise unsupported_error("unsupported-rewriting", message, hint="give only the ontology")
    for subject, verb, object in stated:
        ends = Constant(subject), Constant(object)
        writer.fact(encoding.member(object, ends[0]) if verb == TYPE else encoding.link(Role(verb), *ends))
        encoding.state(THING, subject)
        if verb != TYPE and verb not in normal.data_properties:
            encoding.state(THING, object)
    return inputs, notes

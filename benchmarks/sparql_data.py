"""A generated social graph in N-Triples, and the queries that are timed on it."""

from __future__ import annotations

import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_NAMESPACE = "http://example.org/"
_TRIPLES_PER_PERSON = 10
_COMPANIES, _CITIES = 2000, 200


class Question(NamedTuple):
    text: str
    has_target: bool = True
    """The targets are for joins and paths. The other queries show what a computation costs."""
    triples: int | None = None
    """A size of its own."""


QUESTIONS = {
    "star": Question("SELECT ?name ?age ?firm { ?p a :Person ; :name ?name ; :age ?age ; :worksFor ?firm }"),
    "chain": Question(
        "SELECT ?a ?c { ?a :livesIn :city7 ; :knows ?b . ?b :knows ?c . ?c :worksFor ?f . ?f :in ?t }"
    ),
    "triangle": Question("SELECT ?a ?b ?c { ?a :knows ?b . ?b :knows ?c . ?c :knows ?a }"),
    "optional": Question("SELECT ?p ?f { ?p :livesIn ?t OPTIONAL { ?p :worksFor ?f . ?f :in ?t } }"),
    "reach": Question("SELECT ?p { :person0 :knows+ ?p }"),
    "closure": Question("SELECT ?p ?boss { ?p :reportsTo+ ?boss }"),
    "path-join": Question("SELECT ?p ?name { ?p :livesIn :city7 ; :reportsTo*/:name ?name }"),
    "filter": Question("SELECT ?p ?q { ?p :knows ?q ; :age ?age FILTER(?age > 70) }", has_target=False),
    "equal-names": Question("SELECT ?p ?q { ?p :name ?a . ?q :name ?b FILTER(?a = ?b) }", False, 15_000),
    "shared-name": Question("SELECT ?p ?q { ?p :name ?a . ?q :name ?a }", False, 15_000),
    "group": Question(
        "SELECT ?t (COUNT(*) AS ?n) { ?p :knows ?q . ?q :livesIn ?t } GROUP BY ?t", has_target=False
    ),
}


def query_text(question: Question) -> str:
    return f"PREFIX : <{_NAMESPACE}>\n{question.text}\n"


def _triples(size: int) -> Iterator[tuple[str, str, str]]:
    def iri(name: str) -> str:
        return f"<{_NAMESPACE}{name}>"

    rng, people = random.Random(1), max(5, (size - _COMPANIES) // _TRIPLES_PER_PERSON)
    for number in range(_COMPANIES):
        yield iri(f"company{number}"), iri("in"), iri(f"city{rng.randrange(_CITIES)}")
    for number in range(people):
        person = iri(f"person{number}")
        yield person, "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", iri("Person")
        yield person, iri("name"), f'"Person {number}"'
        yield person, iri("age"), f'"{rng.randint(18, 80)}"^^<http://www.w3.org/2001/XMLSchema#integer>'
        yield person, iri("worksFor"), iri(f"company{rng.randrange(_COMPANIES)}")
        yield person, iri("livesIn"), iri(f"city{rng.randrange(_CITIES)}")
        yield person, iri("reportsTo"), iri(f"person{number // 10}")
        yield from ((person, iri("knows"), iri(f"person{other}")) for other in rng.sample(range(people), 4))


def graph_file(folder: Path, size: int) -> Path:
    path = folder / f"social-{size}.nt"
    if not path.exists():
        partial = path.with_suffix(".partial")
        with partial.open("w", encoding="utf-8") as stream:
            stream.writelines(f"{subject} {verb} {object} .\n" for subject, verb, object in _triples(size))
        partial.replace(path)
    return path

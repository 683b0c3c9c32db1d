"""Reads the manifests and expected results of the W3C's SPARQL test suites, with pyoxigraph and not with Wardlog."""

import csv
import io
import re
from collections import Counter, defaultdict
from ctypes import c_float
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pyoxigraph as ox

MF = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"
QT = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
RS = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XSD = "http://www.w3.org/2001/XMLSchema#"
_DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_DOUBLE = rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN"


class Entry(NamedTuple):
    name: str
    kind: str
    query: Path
    data: list
    graphs: dict
    result: Path | None
    is_lax: bool


class Triples:
    def __init__(self, path):
        self.all = [quad.triple for quad in ox.parse(path=path, base_iri=path.as_uri())]
        self._objects = defaultdict(list)
        for triple in self.all:
            self._objects[triple.subject, triple.predicate.value].append(triple.object)

    def objects(self, subject, verb):
        return self._objects[subject, verb]

    def value(self, subject, verb):
        return next(iter(self.objects(subject, verb)), None)

    def of_type(self, name):
        return [t.subject for t in self.all if t.predicate.value == RDF + "type" and t.object.value == name]

    def items(self, cell):
        while cell is not None and cell.value != RDF + "nil":
            yield self.value(cell, RDF + "first")
            cell = self.value(cell, RDF + "rest")


def path_of(node):
    return Path(url2pathname(urlsplit(node.value).path))


def entries(manifest):
    graph = Triples(manifest)
    [root] = graph.of_type(MF + "Manifest")
    for node in graph.items(graph.value(root, MF + "entries")):
        action, result = graph.value(node, MF + "action"), graph.value(node, MF + "result")
        yield Entry(
            f"{manifest.parent.parent.name}/{manifest.parent.name}/{node.value.split('#')[-1]}",
            graph.value(node, RDF + "type").value.removeprefix(MF),
            path_of(graph.value(action, QT + "query") or action),
            [path_of(file) for file in graph.objects(action, QT + "data")],
            {file.value: path_of(file) for file in graph.objects(action, QT + "graphData")},
            result and path_of(result),
            graph.value(node, MF + "resultCardinality") is not None,
        )


def solutions_of(results):
    """From pyoxigraph's results to a Boolean, or to the variables and a list of dicts."""
    if isinstance(results, ox.QueryBoolean):
        return bool(results)
    names = [variable.value for variable in results.variables]
    return set(names), [{name: row[name] for name in names if row[name] is not None} for row in results]


def graph_of(triples):
    return {"s", "p", "o"}, [dict(zip("spo", triple, strict=True)) for triple in set(triples)]


def csv_solutions(text):
    names, *rows = csv.reader(io.StringIO(text, newline=""))
    term = {True: lambda cell: ox.BlankNode(cell[2:]), False: ox.Literal}
    return names, [{n: term[c[:2] == "_:"](c) for n, c in zip(names, row, strict=True)} for row in rows]


def expected(path):
    if path.suffix == ".csv":
        return csv_solutions(path.read_text(encoding="utf-8"))
    if path.suffix in (".srx", ".srj", ".tsv"):
        return solutions_of(ox.parse_query_results(path=path))
    graph = Triples(path)
    if not (roots := graph.of_type(RS + "ResultSet")):
        return graph_of(graph.all)
    if (boolean := graph.value(roots[0], RS + "boolean")) is not None:
        return boolean.value == "true"
    solutions = graph.objects(roots[0], RS + "solution")
    solutions.sort(key=lambda node: int(getattr(graph.value(node, RS + "index"), "value", 0)))
    return {name.value for name in graph.objects(roots[0], RS + "resultVariable")}, [
        {
            graph.value(pair, RS + "variable").value: graph.value(pair, RS + "value")
            for pair in graph.objects(solution, RS + "binding")
        }
        for solution in solutions
    ]


def by_value(term):
    """The standard leaves open how a computed number is spelled, and the expected results differ among themselves."""
    datatype = term.datatype.value.removeprefix(XSD) if isinstance(term, ox.Literal) else None
    if datatype == "decimal" and re.fullmatch(_DECIMAL, term.value):
        return datatype, Decimal(term.value)
    if datatype in ("float", "double") and re.fullmatch(_DOUBLE, term.value):
        number = float(term.value)
        return datatype, repr(c_float(number).value if datatype == "float" else number)
    return term


def is_reduced(found, wanted):
    """Whether each wanted row is there, and no row more often than it is wanted."""
    own, most = (Counter(frozenset(row.items()) for row in rows) for rows in (found, wanted))
    return own.keys() == most.keys() and own <= most


def are_alike(found, wanted, *, ordered=False, computed=()):
    """Whether two lists of solutions are one bag, or one sequence, under some renaming of blank nodes.

    Numbers are compared by value in the `computed` columns, and by spelling in the others.
    """

    def shape(row):
        return frozenset(
            (name, None if isinstance(t, ox.BlankNode) else by_value(t) if name in computed else t)
            for name, t in row.items()
        )

    collect = list if ordered else Counter
    if collect(map(shape, found)) != collect(map(shape, wanted)):
        return False
    left, right = (
        [row for row in rows if any(isinstance(t, ox.BlankNode) for t in row.values())]
        for rows in (found, wanted)
    )

    def extends(renaming, rest, unused):
        if not rest:
            return True
        for place, other in enumerate(unused[:1] if ordered else unused):
            if shape(other) == shape(rest[0]):
                pairs = renaming | {
                    (t, other[name]) for name, t in rest[0].items() if isinstance(t, ox.BlankNode)
                }
                one_to_one = len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
                if one_to_one and extends(pairs, rest[1:], unused[:place] + unused[place + 1 :]):
                    return True
        return False

    return extends(set(), left, right)

"""Seeded random datasets and queries, and their answers by pyoxigraph.

`python -m tests.frontend.sparql.random_queries FIRST LAST ENGINE` prints the seeds on which Wardlog differs.
"""

import random
import re
import sys
import tempfile
from itertools import count
from pathlib import Path

import pyoxigraph as ox

import wardlog
from tests.helpers import w3c

NODES = [":a", ":b", ":c", ":d"]
LITERALS = ["1", "2", "3", '"x"', '"y"@en', "2.5"]
PROPERTIES = [":p", ":q", ":r"]
VARIABLES = ["?x", "?y", "?z", "?w"]
GRAPHS = [":g", ":h"]
RULES = """@prefix ex: <urn:x:> .
triple(?X, ex:q, ?Y), triple(?Y, ex:q, ?Z) -> triple(?X, ex:q, ?Z) .
triple(?X, ex:s, _) -> triple(?X, ex:p, ?N), triple(?N, ex:t, ?X) .
triple(?N, ex:t, ?X) -> triple(?N, ex:p, ?M), triple(?M, ex:t, ?X) .
triple(?X, ex:p, ?N), triple(?N, ex:t, _) -> triple(?X, ex:r, ex:d) .
"""
RULES_AS_UPDATES = """PREFIX : <urn:x:>
INSERT { ?x :q ?y } WHERE { ?x :q+ ?y } ; INSERT { ?x :r :d } WHERE { ?x :s [] }
"""
"""They add the triples without nulls that the rules derive."""


def dataset(rng):
    def triples(number):
        rows = [
            (rng.choice(NODES), rng.choice(PROPERTIES), rng.choice(NODES * 3 + LITERALS))
            for _ in range(number)
        ]
        # Every constant of a query is a node of every graph: pyoxigraph has no empty path at any other term.
        return " ".join(f"{s} {p} {o} ." for s, p, o in [*rows, (":a", ":s", ":b"), (":c", ":s", ":d")])

    return "PREFIX : <urn:x:> " + triples(14) + "".join(f" {name} {{ {triples(5)} }}" for name in GRAPHS)


class Generator:
    def __init__(self, rng):
        self.rng, self.pick, self.numbers = rng, rng.choice, count()
        self.path_share = rng.choice([0, 0.2, 0.7])

    def chance(self, probability):
        return self.rng.random() < probability

    def variable(self):
        return self.pick(VARIABLES)

    def path(self, depth):
        if not depth:
            return self.pick(PROPERTIES)
        first, second = self.path(depth - 1), self.path(self.rng.randrange(depth))
        return self.pick(
            [
                f"({first})*",
                f"({first})+",
                f"({first})?",
                f"^({first})",
                f"({first}/{second})",
                f"({first}|{second})",
                f"!{self.pick(PROPERTIES)}",
                f"!(:p|^{self.pick(PROPERTIES)})",
            ]
        )

    def triple(self):
        subject = self.pick([*VARIABLES * 4, *NODES[:2], "[]"])
        object = self.pick([*VARIABLES * 4, *NODES[:2], "[]"])
        verb = (
            self.path(self.rng.randint(1, 3))
            if self.chance(self.path_share)
            else self.pick([*PROPERTIES * 3, "?p"])
        )
        triple = f"{subject} {verb} {object} ."
        if not set("|!") & set(verb) or verb[-1] in "*+?":
            return triple
        # pyoxigraph counts a pair once where both sides of | yield it, and varies in what it does for !.
        names = {node for node in (subject, object) if node in VARIABLES}
        return f"{{ SELECT DISTINCT {' '.join(sorted(names)) or '?x'} {{ {triple} }} }}"

    def value(self, depth):
        if not depth or self.chance(0.4):
            return self.pick([*VARIABLES * 3, *NODES[:2], *LITERALS[:4]])
        first, second = self.value(depth - 1), self.value(depth - 1)
        return self.pick(
            [
                f"({first} + {second})",
                f"COALESCE({first}, {second})",
                f"IF({self.test(depth - 1)}, {first}, {second})",
                f"DATATYPE({first})",
            ]
        )

    def test(self, depth):
        kind = self.rng.randrange(10 if depth else 6)
        if kind < 2:
            return f"{self.pick(['', '!'])}BOUND({self.variable()})"
        if kind < 4:
            return f"({self.variable()} {self.pick(['=', '!=', '=', '!='])} {self.value(depth)})"
        if kind == 4:
            return self.pick([f"sameTerm({self.variable()}, {self.value(0)})", f"isIRI({self.variable()})"])
        if kind == 5:
            return f"({self.variable()} {self.pick(['IN (:a, :b)', 'NOT IN (:a, 1)', '< 3', '>= 2'])})"
        if kind == 6:
            return f"(!({self.test(depth - 1)}))"
        if kind == 7:
            return f"({self.test(depth - 1)} {self.pick(['&&', '||'])} {self.test(depth - 1)})"
        return f"{self.pick(['', 'NOT '])}EXISTS {self.group(depth - 1)}"

    def values(self):
        names = self.rng.sample(VARIABLES, self.rng.randint(1, 3))
        cells = [*NODES, "UNDEF", "UNDEF"]
        rows = [f"({' '.join(self.pick(cells) for _ in names)})" for _ in range(self.rng.randint(1, 4))]
        return f"VALUES ({' '.join(names)}) {{ {' '.join(rows)} }}"

    def part(self, depth):
        def inner():
            return self.group(depth - 1)

        kind = self.pick(
            ["triple"] * 3
            + ["OPTIONAL", "OPTIONAL", "MINUS", "union", "group", "values", "bind", "select", "graph"]
        )
        if not depth or kind == "triple":
            return self.triple()
        if kind in ("OPTIONAL", "MINUS"):
            return f"{kind} {inner()}"
        if kind == "union":
            return f"{inner()} UNION {inner()}"
        if kind == "values":
            return self.values()
        if kind == "bind":
            return f"{{ {inner()} BIND({self.value(depth)} AS ?b{next(self.numbers)}) }}"
        if kind == "select":
            return f"{{ {self.select(depth - 1)} }}"
        if kind == "graph":
            return self.pick([*(f"GRAPH {name} %s" for name in GRAPHS), "«%s»"]) % inner()
        return inner()

    def group(self, depth):
        parts = [self.triple()] if self.chance(0.7) else []
        parts += [self.part(depth) for _ in range(self.rng.randint(0 if parts else 1, 1 + min(depth, 2)))]
        filters = [f"FILTER({self.test(depth)})"] if self.chance(0.3) else []
        return f"{{ {' '.join(parts + filters)} }}"

    def select(self, depth):
        names = " ".join(self.rng.sample(VARIABLES, self.rng.randint(1, 3)))
        where = self.group(depth)
        if self.chance(0.25):
            keys = self.pick([names, ""])
            inside = self.pick(["*", self.variable(), f"DISTINCT {self.variable()}"])
            ending = f"GROUP BY {keys} {self.pick(['', 'HAVING (COUNT(*) > 1)'])}" if keys else ""
            return f"SELECT {keys} (COUNT({inside}) AS ?n{next(self.numbers)}) {where} {ending}"
        ending = ""
        if self.chance(0.15):
            order = " ".join(f"DESC(STR({name}))" for name in names.split())
            ending = f"ORDER BY {order} LIMIT {self.rng.randint(1, 4)} OFFSET {self.rng.randint(0, 1)}"
        return f"SELECT {self.pick(['', '', 'DISTINCT'])} {names} {where} {ending}"

    def query(self):
        depth = self.pick([1, 2, 2])
        return "PREFIX : <urn:x:> " + (
            self.select(depth) if self.chance(0.4) else f"SELECT * {self.group(depth)}"
        )


def spelled(query, each_graph):
    """`each_graph` writes what «pattern» stands for: the pattern in each named graph."""
    while "«" in query:
        query = re.sub("«([^«»]*)»", lambda match: each_graph(match[1]), query)
    return query


def graph_by_graph(pattern):
    """The standard's definition of GRAPH ?g. pyoxigraph's own mixes up the graphs of a subquery."""
    return " UNION ".join(f"{{ GRAPH {name} {pattern} VALUES ?g {{ {name} }} }}" for name in GRAPHS)


def case(seed):
    rng = random.Random(seed)
    return dataset(rng), Generator(rng).query()


def both_answers(data, query, folder, engine, *, with_rules=False):
    store = ox.Store()
    store.load(data, ox.RdfFormat.TRIG)
    rules = wardlog.Program.from_text(RULES) if with_rules else None
    if with_rules:
        store.update(RULES_AS_UPDATES)
    (folder / "data.trig").write_text(data)
    found = wardlog.sparql(
        spelled(query, "GRAPH ?g {}".format), folder / "data.trig", rules=rules, engine=engine
    ).serialize("json")
    found = w3c.solutions_of(ox.parse_query_results(found, ox.QueryResultsFormat.JSON))
    return found[1], w3c.solutions_of(store.query(spelled(query, graph_by_graph)))[1]


def agree(found, wanted):
    return w3c.are_alike(found, wanted, computed={name for row in wanted for name in row})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(sys.argv[1]), int(sys.argv[2])):
            found, wanted = both_answers(*case(seed), Path(folder), sys.argv[3], with_rules=seed % 4 == 0)
            if not agree(found, wanted):
                print(seed, len(found), len(wanted), case(seed)[1], flush=True)

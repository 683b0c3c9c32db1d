"""Rules as SPARQL, run by pyoxigraph; and SPARQL as source for a bare engine."""

import random

import clingo
import pyoxigraph as ox
import pytest

import wardlog
from tests.helpers.sparql import PREFIXES
from wardlog.frontend.values.keys import encode, iri_key, literal_key

CONSTANTS = ["1", "2", "a", '"b c"', "<urn:x:i>", "true"]


def random_program(rng):
    """Layers of rules with negation, comparisons, constants and repeated variables."""
    arities = {"e": 2, "f": 1, "g": 2}

    def atom(name, terms):
        return f"{name}({', '.join(rng.choice(terms) for _ in range(arities[name]))})"

    statements = [f"{atom(name, CONSTANTS)} ." for name in "eeeeeeeefffggggg"]
    for name in "pqrs":
        lower, arities[name] = list(arities), rng.randint(0, 2)
        for _ in range(rng.randint(1, 2)):
            body = [
                atom(rng.choice(lower), ["?X", "?Y", "?Z"] * 3 + CONSTANTS[:2])
                for _ in range(rng.randint(1, 2))
            ]
            terms = [v for v in ("?X", "?Y", "?Z") if v in "".join(body)] * 3 + CONSTANTS[:2]
            body += [f"not {atom(rng.choice(lower), [*terms, '_'])}"] * (rng.random() < 0.5)
            body += [f"{rng.choice(terms)} {rng.choice(['!=', '<', '>='])} {rng.choice(terms)}"] * (
                rng.random() < 0.3
            )
            statements.append(f"{', '.join(body)} -> {atom(name, terms)} .")
        statements += [f"{atom(name, CONSTANTS)} ."] * (rng.random() < 0.2)
    return "\n".join([*statements, *(f"@output {name} ." for name in "pqrs")])


def keys_by_pyoxigraph(query, store):
    results = store.query(query)
    if isinstance(results, ox.QueryBoolean):
        return [()] * bool(results)

    def key(term):
        if isinstance(term, ox.NamedNode):
            return iri_key(term.value)
        return literal_key(term.value, term.datatype.value, term.language)

    return sorted(tuple(map(key, row)) for row in results)


@pytest.mark.parametrize("seed", range(40))
def test_pyoxigraph_answers_the_query_as_wardlog_answers_the_rules(seed, tmp_path):
    program = wardlog.Program.from_text(random_program(random.Random(seed)))
    program.compile("sparql", out=tmp_path)
    store = ox.Store()
    store.load(path=tmp_path / "facts.ttl")
    for name, rows in program.run(engine="duckdb").answers.items():
        wanted = sorted(tuple(map(encode, row)) for row in rows)
        assert keys_by_pyoxigraph((tmp_path / f"{name}.rq").read_text(), store) == wanted
        assert keys_by_pyoxigraph(program.compile("sparql", queries=name), ox.Store()) == wanted


def test_text_stays_text_in_the_query():
    text = '" } . # \\u0022 \n'
    program = wardlog.Program.from_text("q(?X) <- p(?X) .")
    assert keys_by_pyoxigraph(program.compile("sparql", facts={"p": [text]}), ox.Store()) == [(encode(text),)]


DOUBLING = " ".join(f"p{n}(?X, ?Y), p{n}(?Y, ?Z) -> p{n + 1}(?X, ?Z) ." for n in range(30))


@pytest.mark.parametrize(
    ("rules", "target", "reason"),
    [
        ("e(?X, ?Y), q(?Y) -> q(?X) . f(?X) -> q(?X) .", "sparql", "recursion of q"),
        ("p(?X) -> q(?X, ?Y) .", "sparql", "invented value"),
        ("q(?X) <- p(?X) . p(1) -> false .", "sparql", "constraint"),
        pytest.param(DOUBLING + " q(?X) <- p30(?X, _) .", "sparql", "20,000 atoms", id="exponential"),
        ("q(?Y) <- p(?X), ?Y = ?X + 1 .", "sparql", r"the value of \+ .* needs exact numbers"),
        ("q(upper(?X)) <- p(?X) .", "clingo", "the value of upper .* works on text"),
        ("q(days_after(?X, 1)) <- p(?X) .", "sql", "the value of days_after"),
    ],
)
def test_what_a_target_cannot_express_is_refused(rules, target, reason):
    with pytest.raises(wardlog.UnsupportedError, match=reason):
        wardlog.Program.from_text(rules).compile(target, queries="q")


def test_bare_clingo_answers_a_compiled_query(tmp_path):
    (tmp_path / "d.ttl").write_text(PREFIXES + ":a :p :b . :b :p :c . :c :q 1 .")
    query = PREFIXES + "SELECT ?y ?n { :a :p+ ?y OPTIONAL { ?y :q ?n } }"
    control = clingo.Control(["--warn=none"])
    control.add(wardlog.Store(tmp_path / "d.ttl").compile(query, "clingo"))
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        rows = [[term.string for term in atom.arguments] for atom in next(iter(models)).symbols(shown=True)]
    assert sorted(rows) == [["<urn:x:b>", "'unbound"], ["<urn:x:c>", "1"]]

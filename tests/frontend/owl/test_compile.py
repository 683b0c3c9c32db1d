import sqlite3

import duckdb
import pytest

import wardlog
from tests.frontend.owl.helpers import PREFIXES, QUERY_PREFIXES, lines, some
from tests.frontend.owl.random_ontologies import CLASSES, NAMES, PROPERTIES, sample


def compiled(tmp_path, data, query, target="sql-query", entailment="owl2ql"):
    (tmp_path / "ontology.ttl").write_text(PREFIXES + data)
    with wardlog.Store(tmp_path / "ontology.ttl") as store:
        return store.compile(QUERY_PREFIXES + query, target, entailment=entailment, anonymous=True)


@pytest.mark.parametrize("connect", [sqlite3.connect, duckdb.connect])
@pytest.mark.parametrize("seed", range(6))
def test_one_query_over_the_users_tables(tmp_path, ask, connect, seed):
    case = sample("i", seed)
    query = f"SELECT DISTINCT ?x {{ ?x {PROPERTIES[seed % 4]} [] MINUS {{ {case.trees[0][0]} }} }}"
    rows = {name: [(f":new{(n + seed) % 3}",)] for n, name in enumerate(CLASSES)}
    rows |= {name: [(f":new{n}", NAMES[(n + seed) % 4])] for n, name in enumerate(PROPERTIES)}
    database, stated = connect(":memory:"), ""
    for name, [row] in rows.items():
        database.execute(f"CREATE TABLE {name[1:]} ({', '.join(f'c{n} TEXT' for n in range(len(row)))})")
        database.execute(
            f"INSERT INTO {name[1:]} VALUES ({', '.join('?' * len(row))})", [f"urn:x{v}" for v in row]
        )
        stated += f"{row[0]} a {name} ." if len(row) == 1 else f"{row[0]} {name} {row[1]} ."
    source = compiled(tmp_path, case.turtle, query)
    assert "RECURSIVE" not in source
    answer, *checks = (database.execute(statement).fetchall() for statement in source.split(";\n")[:-1])
    wanted = ask(query, case.turtle + stated, anonymous=True)
    assert any(checks) == (wanted.status == "inconsistent")
    if not any(checks):
        assert sorted(row[0].removeprefix("urn:x") for row in answer) == lines(wanted)


def test_tables_whose_names_would_meet(tmp_path):
    source = compiled(tmp_path, ":name rdfs:domain :Name .", "SELECT ?x { ?x a :Name }")
    assert "<urn:x:name> is read from the table name_" in source
    assert 'FROM "name_"' in source and 'FROM "Name"' in source


@pytest.mark.parametrize(
    ("data", "query", "entailment"),
    [
        (f"{some(':p', ':A')} rdfs:subClassOf :A .", "SELECT ?x { ?x a :A }", "owl2el"),
        (":a owl:sameAs :b .", "SELECT ?x { ?x a :A }", "owl2ql"),
        (":p rdfs:domain :A .", "SELECT * { ?x ?p ?y }", "owl2ql"),
        (":p rdfs:domain :A .", "SELECT ?x { ?x a :A }", "rdfs"),
    ],
)
def test_what_one_query_cannot_do(tmp_path, data, query, entailment):
    with pytest.raises(wardlog.UnsupportedError) as caught:
        compiled(tmp_path, data, query, entailment=entailment)
    assert caught.value.diagnostics[0].code == "unsupported-rewriting"


ONTOLOGY = f"""{PREFIXES}
:A rdfs:subClassOf {some(":p", ":B")} . {some(":p", ":B")} rdfs:subClassOf :C . :p a owl:TransitiveProperty .
:f a owl:FunctionalProperty ; rdfs:range xsd:int . :C owl:hasKey (:f) . :q owl:inverseOf :p .
:D rdfs:subClassOf [ owl:unionOf (:A :B) ] .
"""


def test_the_printed_rules_run(cli, tmp_path):
    done = cli("compile", "o.ttl", "--entailment", "owl2el", "--target", "rules", files={"o.ttl": ONTOLOGY})
    assert done.returncode == 0, done.stderr
    assert "% Incomplete: UnionOf" in done.stdout and "-> ?Y = ?Z ." in done.stdout
    program = wardlog.Program.from_text(done.stdout + "q(?X) <- C_class(?X) .")

    def run(data):
        (tmp_path / "data.ttl").write_text(PREFIXES + data)
        return program.run(data=tmp_path / "data.ttl", engine="clingo")

    assert run(":a :q :b ; a :A .").answers == {"q": [(wardlog.IRI("urn:x:a"),), (wardlog.IRI("urn:x:b"),)]}
    assert run(":a a :A ; :f 1 . :b a :A ; :f 1 .").status == "inconsistent"


@pytest.mark.parametrize("entailment", ["rdfs", "owl2ql"])
def test_source_for_an_engine_without_a_query(cli, entailment):
    files = {"o.ttl": PREFIXES + ":A rdfs:subClassOf :B . :a a :A ."}
    done = cli("compile", "o.ttl", "--entailment", entailment, "--target", "sql", files=files)
    assert done.returncode == 0, done.stderr
    assert ("<urn:x:a>", "<urn:x:B>") in {
        row[::2] for row in duckdb.connect().execute(done.stdout).fetchall()
    }


def test_the_command_reports(cli):
    files = {
        "o.ttl": ONTOLOGY + ":a a :D . :b a [ owl:unionOf (:D :E) ] . :E rdfs:subClassOf :D .",
        "clash.ttl": PREFIXES + ":a :f 1, 2 .",
        "q.rq": QUERY_PREFIXES + "SELECT ?x { ?x a :D MINUS { ?x a :A } }",
    }
    arguments = ["sparql", "q.rq", "--data", "o.ttl", "--entailment", "owl2el"]
    refused = cli(*arguments, files=files)
    assert refused.returncode == 1 and "--accept-dropped" in refused.stderr and "UnionOf" in refused.stderr
    accepted = cli(*arguments, "--accept-dropped")
    assert accepted.returncode == 4 and ":a" in accepted.stdout
    assert "may be wrong" in accepted.stderr and "is right" not in accepted.stderr
    broken = cli(*arguments, "--accept-dropped", "--data", "clash.ttl")
    assert (
        broken.returncode == 3 and "this axiom is broken\n    FunctionalProperty(<urn:x:f>)" in broken.stderr
    )

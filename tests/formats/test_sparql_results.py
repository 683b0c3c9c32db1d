"""The formats, and the Python API."""

import io
import tempfile

import pyoxigraph as ox
import pytest
import rdflib
from rdflib.compare import isomorphic

import wardlog
from tests.helpers import w3c
from tests.helpers.sparql import PREFIXES, lines
from wardlog.formats.rdf import write_graph
from wardlog.formats.w3c import write_result
from wardlog.frontend import model
from wardlog.frontend.sparql.read.parser import parse_query
from wardlog.planning.job import Job
from wardlog.planning.options import Options, Reading
from wardlog.planning.sparql.query import answered
from wardlog.runners.sources import snapshot
from wardlog.runners.tables.table import is_bulk
from wardlog.runners.workspace.resources import Limits

X = rdflib.Namespace("urn:x:")
AWKWARD = r"""
:a :v "", "plain words", "a,b", "=1+1", "7", "100%", "<&>", "q\"\\ \t\r\n", "é😀\u2028", "x"@en-gb, "'", "1"^^:t .
:a :v 7, -7, 07, 2.5, 2.50, 1E3, true, "maybe"^^xsd:boolean, <urn:x:a,b&c%20>, [] ; :w 1 .
"""
WITH_UNBOUND = "SELECT ?none ?v ?s { { ?s :v ?v } UNION { ?s :w [] } UNION { ?s :w [] } }"


@pytest.mark.parametrize("form", ["json", "xml", "tsv"])
def test_an_independent_parser_reads_the_terms_back(form, ask):
    text = ask(WITH_UNBOUND, AWKWARD).serialize(form)
    names, rows = w3c.solutions_of(ox.parse_query_results(text, ox.QueryResultsFormat.from_extension(form)))
    triples = [quad.triple for quad in ox.parse(PREFIXES + AWKWARD, ox.RdfFormat.TURTLE)]
    wanted = [{"s": s, "v": o} for s, p, o in triples if p.value == "urn:x:v"] + [
        {"s": triples[0].subject}
    ] * 2
    assert names == {"none", "v", "s"}
    assert w3c.are_alike(rows, wanted)


@pytest.mark.parametrize("form", ["ttl", "nt"])
def test_an_independent_parser_reads_a_graph_back(form, ask):
    text = ask("CONSTRUCT WHERE { ?s ?p ?o }", AWKWARD).serialize(form)
    found, wanted = (
        w3c.graph_of(quad.triple for quad in ox.parse(source, ox.RdfFormat.from_extension(syntax)))[1]
        for source, syntax in ((text, form), (PREFIXES + AWKWARD, "ttl"))
    )
    assert w3c.are_alike(found, wanted)


@pytest.mark.parametrize(
    ("query", "form"),
    [
        *((WITH_UNBOUND, form) for form in ("json", "xml", "csv", "tsv")),
        (WITH_UNBOUND + " LIMIT 5 OFFSET 2", "tsv"),
        ("CONSTRUCT { ?s :v ?o . ?o :of ?s } { ?s ?p ?o }", "nt"),
    ],
)
def test_the_bulk_writer_writes_the_same_bytes(query, form, tmp_path, monkeypatch):
    (tmp_path / "data.ttl").write_text(PREFIXES + AWKWARD, encoding="utf-8")
    job = Job(model.Program(), tmp_path / "data.ttl", {}, graphs={})

    def written(in_bulk):
        stream = io.BytesIO()
        with answered(job, parse_query(PREFIXES + query), Reading(), Options("duckdb"), Limits()) as (
            found,
            workspace,
        ):
            assert is_bulk(found.table) == (in_bulk and "LIMIT" not in query)
            (write_graph if form == "nt" else write_result)(found, form, stream, workspace)
        return stream.getvalue(), [str(doubt) for doubt in found.warnings]

    plain = written(in_bulk=False)
    monkeypatch.setattr("wardlog.runners.tables.table.BULK_ROWS", 1)
    assert written(in_bulk=True) == plain


def test_csv_keeps_text_from_being_a_formula(ask):
    result = ask("SELECT ?v { ?s :v ?v }", ':a :v "=1+1", -1.50, "a,b", "" .')
    assert result.serialize("csv") == 'v\r\n""\r\n\'=1+1\r\n-1.50\r\n"a,b"\r\n'
    assert "\n=1+1\r" in result.serialize("csv", raw=True)


def test_xml_refuses_a_character_that_it_cannot_hold(ask):
    with pytest.raises(wardlog.DataError, match=r"U\+0001"):
        ask(r'SELECT ("\u0001" AS ?v) {}').serialize("xml")


def test_a_row_that_is_no_triple_is_reported(ask):
    result = ask("CONSTRUCT { ?o :of ?s } { ?s :v ?o }", ":a :v 1, :b .")
    assert lines(result) == [":b :of :a"]
    assert [doubt.code for doubt in result.warnings] == ["ill-formed-triple"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
def test_rdflib_in_and_out():
    dataset, node = rdflib.Dataset(), rdflib.BNode("odd label")
    dataset.add((X.a, X.p, node))
    dataset.graph(X.g).add((node, X.q, rdflib.Literal("chat", lang="fr")))
    query = PREFIXES + "SELECT ?o ?g ?v ?none { :a :p ?o GRAPH ?g { ?o :q ?v } }"
    result = wardlog.sparql(query, dataset)
    assert result.variables == ("o", "g", "v", "none")
    assert result.rows == [(node, X.g, rdflib.Literal("chat", lang="fr"), None)]
    assert list(result.to_rdflib()) == list(dataset.query(query))
    assert wardlog.sparql("ASK { ?s ?p ?o }", dataset).to_rdflib().askAnswer is True
    with pytest.raises(wardlog.UsageError, match="result of SELECT"):
        _ = result.graph


@pytest.mark.parametrize("form", ["ttl", "nt"])
def test_the_blank_nodes_of_a_file_keep_their_short_labels(tmp_path, form):
    (tmp_path / "d.ttl").write_text("[] <urn:x:p> [] .")
    text = wardlog.sparql("CONSTRUCT WHERE { ?s ?p ?o }", tmp_path / "d.ttl").serialize(form)
    assert text.startswith("_:b")
    ((subject, _, value),) = rdflib.Graph().parse(data=text, format=form)
    assert subject != value and len(list(ox.parse(text, ox.RdfFormat.TURTLE))) == 1


def test_new_blank_nodes_are_new_to_the_last_result():
    query = PREFIXES + "CONSTRUCT { ?s :p ?o . [] :p 1 } { OPTIONAL { ?s :p ?o } }"
    assert len(wardlog.sparql(query, wardlog.sparql(query).graph).graph) == 2


def test_from_selects_among_the_supplied_graphs(tmp_path):
    graph = rdflib.Graph().add((X.a, X.p, rdflib.Literal(1)))
    for name, number in (("h", 2), ("default file", 3)):
        (tmp_path / f"{name}.ttl").write_text(f"{PREFIXES} :a :p {number}, 1 .")
    default = tmp_path / "default file.ttl"
    graphs = {"urn:x:g": graph, "urn:x:h": tmp_path / "h.ttl", "urn:x:empty": rdflib.Graph()}
    with wardlog.Store(default, graphs=graphs) as store:

        def rows(query):
            return lines(store.query(PREFIXES + query, engine="duckdb"))

        assert rows("SELECT ?n FROM :g FROM :h { ?s :p ?n }") == ["1", "2"]
        assert rows(f"SELECT ?n FROM <{default.as_uri()}> {{ ?s :p ?n }}") == ["1", "3"]
        assert rows("SELECT ?g { GRAPH ?g {} }") == [":empty", ":g", ":h"]
        assert rows("SELECT ?g ?n FROM NAMED :g { { GRAPH ?g { ?s :p ?n } } UNION { ?s :p ?n } }") == [":g 1"]
        assert rows("SELECT ?n FROM :g { GRAPH :h { ?s :p ?n } }") == []
        with pytest.raises(wardlog.DataError, match="was not supplied"):
            rows(f"ASK FROM <{(tmp_path / 'h.ttl').as_uri()}> {{}}")


@pytest.mark.parametrize("bulk_rows", [1, 1000])
def test_a_store_needs_its_files_no_longer(bulk_rows, engine, tmp_path, monkeypatch):
    monkeypatch.setattr(snapshot, "BULK_ROWS", bulk_rows)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (file := tmp_path / "data.trig").write_text(PREFIXES + ":a :p 1 . :g { :a :p 2 }")
    with wardlog.Store(file) as store:
        file.unlink()
        assert lines(store.query("SELECT ?o { ?s ?p ?o }", engine=engine)) == ["1"]
        assert lines(store.query("SELECT ?o FROM <urn:x:g> { ?s ?p ?o }", engine=engine)) == ["2"]
    assert not list(scratch.iterdir())
    with pytest.raises(wardlog.UsageError, match="closed"):
        store.query("ASK {}")


def test_rules_write_a_graph_with_nulls_as_blank_nodes():
    rules = wardlog.Program.from_text("name(?N) -> triple(?P, <urn:x:name>, ?N), triple(?P, <urn:x:is>, 1) .")
    graph = wardlog.Store(rules=rules, facts={"name": ["Ann", "Bo"]}).derive().graph
    wanted = rdflib.Graph().parse(
        data=PREFIXES + '[] :name "Ann"; :is 1 . [] :name "Bo"; :is 1 .', format="turtle"
    )
    assert isomorphic(graph, wanted)


@pytest.mark.parametrize(
    "options",
    [
        {"rules": "a.wlog"},
        {"graphs": {"relative": ()}},
        {"graphs": ["a.ttl"]},
        {"entailment": "owl3"},
        {"engine": "x"},
    ],
)
def test_a_bad_argument_is_a_usage_error(options):
    with pytest.raises(wardlog.UsageError):
        wardlog.sparql("ASK {}", **options)

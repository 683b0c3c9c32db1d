import gzip
import http.server
import json
import random
import threading

import pyoxigraph
import pytest
import rdflib

from tests.helpers.reading import BulkWorkspace, PlainWorkspace, copying, failure, rows_of, run_file, write
from wardlog import IRI, BlankNode, Literal, Program, WardlogError
from wardlog.frontend.values.types import XSD
from wardlog.runners.sources.rdf import bulk
from wardlog.runners.sources.rdf.rdflib_source import graph_sources
from wardlog.runners.sources.rdf.rdflib_terms import key_of_term, term_of_key
from wardlog.runners.sources.rdf.source import rdf_sources
from wardlog.runners.workspace.resources import Limits

XML = (
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e/">\n%s\n</rdf:RDF>\n'
)
ABOUT = '<rdf:Description rdf:about="http://e/a"><e:p>%s</e:p></rdf:Description>'
LINE = '<http://e/a> <http://e/p> "Zoë" .\n'
TURTLE = '# é\n@prefix e: <http://e/> .\ne:a e:p "Zoë" .\n'
SAMPLES = {
    "d.ttl": TURTLE,
    "d.n3": TURTLE,
    "d.trig": TURTLE,
    "d.owl": TURTLE,
    "d.nt": LINE,
    "d.nq": LINE,
    "d.rdf": XML % ABOUT % "Zoë",
    "d.xml": XML % ABOUT % "Zo<!-- c --><![CDATA[ë]]>",
    "x.owl": '<?xml version="1.0" encoding="UTF-8"?>\n' + XML % ABOUT % "Zo&#235;",
    "d.jsonld": '{"@context": {"p": "http://e/p"},\n"@id": "http://e/a", "p": "Zoë"}',
}
ROW = (IRI("http://e/a"), IRI("http://e/p"), "Zoë")


def triples(folder, name, content):
    return run_file(folder, content, 3, name=name, predicate="triple")["q"]


@pytest.mark.parametrize("name", SAMPLES)
def test_each_syntax_however_it_is_saved(tmp_path, name):
    text = SAMPLES[name]
    for content in (text, text.encode("utf-8-sig"), text.encode("utf-16"), text.replace("\n", "\r\n")):
        assert triples(tmp_path, name, content) == [ROW]
    assert triples(tmp_path, name.upper() + ".gz", gzip.compress(text.encode())) == [ROW]


def test_xml_declares_its_encoding_and_folds_line_ends(tmp_path):
    text = '<?xml version="1.0" encoding="Shift_JIS"?>' + XML % ABOUT % "日本\r\n語"
    assert triples(tmp_path, "d.rdf", text.encode("shift_jis"))[0][2] == "日本\n語"


def test_literals_keep_their_spelling(tmp_path):
    content = f'<a> <b> 01, 1, 1.0, 1e0, "1", "maybe"^^<{XSD}boolean>, "x"@en-GB .'
    assert {row[2] for row in triples(tmp_path, "d.ttl", content)} == {
        1,
        "1",
        Literal("x", language="en-gb"),
        *(
            Literal(text, XSD + kind)
            for text, kind in [("01", "integer"), ("1.0", "decimal"), ("1e0", "double")]
        ),
        Literal("maybe", XSD + "boolean"),
    }


def test_blank_nodes_are_local_and_stable(tmp_path):
    write(tmp_path, dict.fromkeys(["a.ttl", "b.ttl"], "_:b1 <urn:p> [], _:b1 ."))
    program = Program.from_text("triple(_:b1, <urn:p>, _:b2) . q(?X, ?Y) <- triple(?X, _, ?Y) .")
    rows = program.run(data=[tmp_path, tmp_path / "a.ttl"])["q"]
    assert (len(rows), len({node for row in rows for node in row})) == (5, 6)
    assert program.run(data=tmp_path)["q"] == rows


def test_graphs_and_bases(tmp_path):
    write(tmp_path, {"d.trig": "<a> <b> <c> . <g> { <a> <b> <d> }"})
    path, here = tmp_path / "d.trig", tmp_path.as_uri()
    with PlainWorkspace() as workspace:
        own, moved = rdf_sources([path]), rdf_sources([path], graph="urn:g", base="http://e/")
        assert rows_of(own["triple"][0], workspace) == {tuple(f"<{here}/{name}>" for name in "abc")}
        assert rows_of(own["quad"][0], workspace) == {tuple(f"<{here}/{name}>" for name in "abdg")}
        assert moved["triple"] == []
        assert {row[2:] for row in rows_of(moved["quad"][0], workspace)} == {
            (f"<http://e/{name}>", "<urn:g>") for name in "cd"
        }
    assert len(copying(4, f'"{path}"').run()["q"]) == len(copying(3, f'"{path}"').run()["q"]) == 1
    assert failure(copying(2, f'"{path}"').run).code == "arity-mismatch"
    assert failure(copying(3, f'"{path}", header=true').run).code == "bad-option"


BOMB = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
FAULTS = {
    "prefix": ("d.ttl", LINE + "\n<a> x:b <c> .", "bad-rdf", 3, "x:"),
    "relative": ("d.nt", LINE + "<a> <b> <c> .", "bad-rdf", 2, "N-Triples"),
    "code page": ("d.nt", b"\n" + LINE.encode("cp1252"), "bad-encoding", 2, "UTF-8"),
    "cut gzip": ("d.nt.gz", gzip.compress(LINE.encode() * 9000)[:-30], "unreadable-file", None, "d.nt.gz"),
    "cut xml": ("d.rdf", (XML % ABOUT % "x")[:-11], "bad-rdf", 3, "closing tag"),
    "xml iri": ("d.rdf", XML % '\n<rdf:Description rdf:about="a b"/>\n\n', "bad-rdf", 3, "a b"),
    "json": ("d.jsonld", '{"@id":\n"a",,}', "bad-rdf", 2, "JSON-LD"),
    "triple term": (
        "d.ttl",
        LINE + "<a> <b> <<( <a> <b> <c> )>> .\n" + LINE,
        "unsupported-rdf",
        2,
        "triple terms",
    ),
    "annotation": ("d.ttl", LINE + "<a> <b> <c> {| <d> 1 |} .\n" + LINE, "unsupported-rdf", 2, "annotations"),
    "direction": ("d.ttl", '<a> <b> "x"@ar--rtl .\n', "unsupported-rdf", 1, "direction"),
    "deep terms": (
        "d.ttl",
        "<a> <b> " + "<<( <a> <b> " * 10**5 + "1" + ")>>" * 10**5,
        "unsupported-rdf",
        1,
        "triple",
    ),
    "deep json": ("d.jsonld", '{"urn:p":' * 9000 + "1" + "}" * 9000, "too-large", 1, "nest"),
    "deep xml": ("d.rdf", XML % ("<e:A><e:p>" * 9000), "too-large", 2, "nest"),
    "long term": ("d.nt", '<urn:a> <urn:b> "' + "x" * 17_000_000 + '" .', "too-large", None, "16 MB"),
    "bomb": (
        "d.rdf",
        f'<!DOCTYPE r [<!ENTITY e0 "ha">{BOMB}]>' + XML % ABOUT % "&e12;",
        "too-large",
        2,
        "entities",
    ),
    "manchester": (
        "d.omn",
        "Prefix: : <urn:x>\nOntology: <urn:o>\n",
        "unsupported-format",
        None,
        "Manchester",
    ),
    "other xml": ("d.xml", "<catalog><uri/></catalog>", "unsupported-format", None, "not RDF/XML"),
}


@pytest.mark.parametrize("workspace_type", [PlainWorkspace, BulkWorkspace])
@pytest.mark.parametrize("fault", FAULTS)
def test_faults_are_named_with_their_line(tmp_path, fault, workspace_type):
    name, content, code, line, words = FAULTS[fault]
    write(tmp_path, {name: content})
    with workspace_type() as workspace:
        error = failure(lambda: rows_of(rdf_sources([tmp_path / name])["triple"][0], workspace))
    assert (error.code, error.line) == (code, line)
    assert words in str(error) and name in str(error)


def test_internal_entities(tmp_path):
    prolog = """<!DOCTYPE rdf:RDF [\n <!ENTITY e "http://e/" >\n <!ENTITY a '&e;a'> <!-- <!ENTITY a "x"> -->\n]>\n"""
    assert triples(tmp_path, "d.owl", prolog + XML % ABOUT.replace("http://e/a", "&a;") % "Zoë") == [ROW]


@pytest.fixture
def server():
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    requests = []
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}/x", requests
        running.shutdown()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("d.rdf", '<!DOCTYPE r [<!ENTITY x SYSTEM "URL">]>' + XML % ABOUT % "&x;"),
        ("d.rdf", '<!DOCTYPE r [<!ENTITY % x SYSTEM "URL"> %x;]>' + XML % ""),
        ("d.rdf", '<!DOCTYPE r SYSTEM "URL">' + XML % '<e:A rdf:about="&x;a"/>'),
        ("d.jsonld", '{"@context": "URL",\n"@id": "urn:a", "p": 1}'),
        ("d.jsonld", '{"@context": [{"@version": 1.1, "@import": "URL"}],\n"p": 1}'),
    ],
)
def test_nothing_is_fetched(tmp_path, server, name, content):
    address, requests = server
    write(tmp_path, {"local": '{"@context": {"p": "urn:private"}}'})
    for url in (address, (tmp_path / "local").as_uri()):
        error = failure(triples, tmp_path, name, content.replace("URL", url))
        assert (error.code, error.line) == ("unsupported-remote", 1)
    assert requests == []


def test_brackets_in_json_text_are_not_nesting(tmp_path):
    text = '\\"[{' * 30_000
    assert triples(tmp_path, "d.jsonld", json.dumps({"@id": "urn:a", "urn:p": text}))[0][2] == text


def random_quads(rng):
    pieces = [
        *"a07-.'<>@^_#?%\\\" \t\n\r\0\b\f\x0b\x7f\x85é😀\ufeff\uffff",
        "1.5",
        " _:x ",
        "\\u0041",
        " <<( ",
        "--ltr",
    ]
    types = [None, XSD + "integer", XSD + "decimal", XSD + "string", "urn:t%20_:x"]

    def node():
        label = rng.choice(["a", "b1", "b2", "é.x", "a%41", "_:a", "a--b"])
        is_blank = rng.random() < 0.4 and not {*label} & {*"%:"}
        return pyoxigraph.BlankNode(label) if is_blank else pyoxigraph.NamedNode("urn:" + label)

    def literal():
        text = "".join(rng.choices(rng.choice([pieces, "01-."]), k=rng.randint(0, 4)))
        if rng.random() < 0.2:
            return pyoxigraph.Literal(text, language="en-gb")
        datatype = rng.choice(types)
        return pyoxigraph.Literal(text, datatype=datatype and pyoxigraph.NamedNode(datatype))

    for _ in range(1500):
        graph = rng.choice([node(), None])
        yield pyoxigraph.Quad(
            node(), pyoxigraph.NamedNode("urn:p"), rng.choice([node, literal, literal])(), graph
        )


def both_ways(path, graph=None):
    with PlainWorkspace() as plain, BulkWorkspace(Limits(threads=1)) as large:
        return [
            [rows_of(source, workspace) for found in rdf_sources([path], graph).values() for source in found]
            for workspace in (plain, large)
        ]


@pytest.mark.parametrize(
    ("suffix", "graph"), [("nq", None), ("trig", None), ("jsonld", None), ("nq", "urn:g'")]
)
def test_bulk_and_plain_keys_are_identical(tmp_path, monkeypatch, suffix, graph):
    monkeypatch.setattr(bulk, "QUADS_IN_A_CHUNK", 7)
    path = tmp_path / f"d.{suffix}"
    pyoxigraph.serialize(random_quads(random.Random(suffix)), path)
    plain, in_bulk = both_ways(path, graph)
    assert plain == in_bulk
    assert all(len(rows) > 400 for rows in plain)


@pytest.mark.parametrize(
    "content", ["", "<a> <b> ([] [<c> (1)]) .", f'<a> <b> "{"x" * 3_000_000}" .'], ids=len
)
def test_bulk_on_edge_cases(tmp_path, content):
    write(tmp_path, {"d.ttl": content})
    plain, in_bulk = both_ways(tmp_path / "d.ttl")
    assert plain == in_bulk


def test_a_large_file_is_parsed_once_and_is_a_set(tmp_path, monkeypatch, engine):
    write(tmp_path, {"d.nq": LINE * 40_000 + LINE.replace(" .", " <urn:g> .")})
    loads, load = [], bulk.load_in_bulk
    monkeypatch.setattr(bulk, "load_in_bulk", lambda *arguments: loads.append(1) or load(*arguments))
    result = Program.from_text("").run(data=tmp_path, queries=["triple", "quad"], engine=engine)
    assert (result["triple"], result["quad"], loads) == ([ROW], [(*ROW, IRI("urn:g"))], [1])


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files_raise_only_our_errors(tmp_path, name):
    rng, refused = random.Random(name), 0
    with PlainWorkspace() as workspace:
        for _ in range(150):
            content = bytearray(SAMPLES[name].encode())
            for _ in range(rng.randint(1, 3)):
                place = rng.randrange(len(content) + 1)
                content[place : place + rng.randint(0, 3)] = rng.choices(
                    b'<>"&\\\0\xff\n{[:@ a', k=rng.randint(0, 2)
                )
            write(tmp_path, {name: bytes(content)})
            try:
                rows_of(rdf_sources([tmp_path / name])["triple"][0], workspace)
            except WardlogError as error:
                refused += name in str(error)
    assert refused > 50


@pytest.mark.parametrize(
    "key",
    [
        *("7", "-1.5", "'7", "'", "a%0Ab", "<urn:a%25>", "_:b", "@en-gb x"),
        *(
            f"^{XSD}{rest}"
            for rest in ("integer 01", "boolean maybe", "double 1e0", "token  a  b", "decimal 1.0")
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
def test_rdflib_terms_round_trip(key):
    assert key_of_term(term_of_key(key)) == key


def test_nulls_become_blank_nodes():
    assert isinstance(term_of_key("#3"), rdflib.BNode)
    assert term_of_key("#3") != term_of_key("#4")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_rdflib_graphs_and_datasets():
    graph = rdflib.Graph().parse(data=TURTLE)
    assert copying(3, predicate="triple").run(data=graph)["q"] == [ROW]
    dataset = rdflib.Dataset()
    dataset.parse(data=TURTLE + "e:g { e:a e:p 1 }", format="trig")
    dataset.graph(rdflib.URIRef("urn:h")).add(
        (rdflib.BNode("n"), rdflib.URIRef("urn:p"), rdflib.Literal("7"))
    )
    result = Program.from_text("").run(data=[dataset], queries=["triple", "quad"])
    assert result["triple"] == [ROW]
    assert result["quad"] == [
        (*ROW[:2], 1, IRI("http://e/g")),
        (BlankNode("n"), IRI("urn:p"), "7", IRI("urn:h")),
    ]
    graph.add((rdflib.Variable("x"), rdflib.URIRef("urn:p"), rdflib.URIRef("urn:o")))
    assert failure(graph_sources, graph).code == "bad-rdf"

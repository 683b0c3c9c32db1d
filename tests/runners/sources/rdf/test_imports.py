import gzip
import shutil
import subprocess
import sys

import pytest

import wardlog
from tests.frontend.owl.helpers import PREFIXES, QUERY_PREFIXES, lines
from wardlog.runners.sources.rdf.imports.catalog import local_path

QUERY = QUERY_PREFIXES + "SELECT ?x { ?x a :Tool }"
BASE = "http://example.org/"
MAIN = f"<{BASE}main> a owl:Ontology ; owl:imports <{BASE}tools> . :s a :Saw ."
AXIOM = ":Saw rdfs:subClassOf :Tool ."
TOOLS = f"<{BASE}tools> a owl:Ontology . {AXIOM}"


def catalog(entries):
    return (
        f'<catalog prefer="public" xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">\n{entries}</catalog>'
    )


@pytest.fixture
def write(tmp_path):
    def write(files):
        for name, text in {"main.ttl": MAIN, **files}.items():
            (path := tmp_path / "project" / name).parent.mkdir(parents=True, exist_ok=True)
            content = (PREFIXES + text if ".ttl" in name or ".trig" in name else text).encode()
            path.write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
        return tmp_path / "project/main.ttl"

    return write


def answer(data, query=QUERY, entailment="owl2el", engine="clingo", **options):
    return wardlog.sparql(query, data, entailment=entailment, engine=engine, **options)


@pytest.mark.parametrize(
    "entries",
    [
        f'<uri id="User Entered Import Resolution" name="{BASE}tools" uri="lib/my%20files/tools"/>',
        f'<group id="Folder Repository" xml:base=""><uri name="{BASE}tools#" uri="lib/my files/tools"/></group>',
        f'<group xml:base="lib/"><uri xml:base="my%20files/" name="{BASE}tools" uri="tools"/></group>',
        f'<group xml:base="no/"/><uri name="{BASE}tools" uri="lib\\my files\\tools"/>',
        '<rewriteURI uriStartString="http://" rewritePrefix="./"/>'
        f'<rewriteURI uriStartString="{BASE}" rewritePrefix="lib/my%20files/"/>',
        f'<rewriteURI uriStartString="{BASE}" rewritePrefix="./"/><uri name="{BASE}tools" uri="lib/my files/tools"/>',
        '<uriSuffix uriSuffix="/tools" uri="lib/my%20files/tools"/>',
        '<nextCatalog catalog="absent.xml"/><nextCatalog catalog="lib/next.xml"/>',
        f'<delegateURI uriStartString="{BASE}" catalog="lib/next.xml"/>',
    ],
)
def test_a_catalog_leads_to_a_file_that_need_not_name_its_ontology(write, entries):
    further = f'<nextCatalog catalog="../catalog-v001.xml"/><uri name="{BASE}tools" uri="my%20files/tools"/>'
    files = {"catalog-v001.xml": catalog(entries), "lib/next.xml": catalog(further)}
    main = write({**files, "lib/my files/tools": PREFIXES + AXIOM, "tools": "", "example.org/tools": ""})
    assert lines(answer(main)) == [":s"]


@pytest.mark.parametrize(
    "files",
    [
        {"any.ttl": TOOLS, "broken.ttl": "<", "other.omn": "Ontology: <urn:y>\n"},
        {"imports/deep/any.ttl.gz": TOOLS},
        {"any.ttl": f"<urn:y> a owl:Ontology ; owl:versionIRI <{BASE}tools> . {AXIOM}"},
        {"any.ttl": TOOLS, "user.ttl": f"<urn:y> owl:imports <{BASE}tools> . <{BASE}tools> a owl:Ontology ."},
        {"any.ttl": TOOLS, "main.ttl": f"{MAIN} <{BASE}tools> a owl:Ontology ."},
        {"any.ttl": TOOLS, "catalog-v001.xml": catalog(f'<uri name="{BASE}tools" uri="moved.ttl"/>')},
        {"lib/any.ttl": AXIOM, "main.ttl": "<> owl:imports <lib/any.ttl>, <main.ttl> . :s a :Saw ."},
        {
            "main.ttl": MAIN.replace("tools", "tools.ttl"),
            "tools.ttl": TOOLS.replace("tools", "tools.ttl"),
            "backup.ttl": f"<{BASE}tools.ttl> a owl:Ontology .",
        },
    ],
)
def test_a_file_is_found_by_its_name_or_that_of_its_ontology(write, files):
    assert lines(answer(write(files))) == [":s"]


def test_imports_are_transitive_and_each_file_is_read_once(write, engine):
    main = write(
        {
            "catalog-v001.xml": catalog(
                f'<uri name="{BASE}tools" uri="a/a.ttl"/><uri name="urn:alias" uri="a/../a/b.ttl"/>'
                '<uri name="urn:c" uri="c/c.ttl"/><uri name="urn:start" uri="main.ttl"/>'
            ),
            "a/a.ttl": f"<{BASE}tools> a owl:Ontology ; owl:imports <urn:b>, <urn:alias>, <{BASE}main> .",
            "a/b.ttl": f"<urn:b> a owl:Ontology ; owl:imports <urn:c>, <{BASE}tools> . [] a :Saw .",
            "c/c.ttl": f"[] owl:imports <urn:start> . {AXIOM}",
            "a/unused.ttl": "<urn:unused> a owl:Ontology . :u a :Tool .",
        }
    )
    count = QUERY_PREFIXES + "SELECT (COUNT(*) AS ?n) { ?x a :Tool }"
    assert lines(answer(main, count, engine=engine)) == ["2"]


def test_subfolders_count_only_in_a_folder_that_was_given(write):
    remote = '<uri name="http://www.w3.org/1999/02/22-rdf-syntax-ns#" uri="rdf.ttl"/>'
    main = write({"vendor/lib/any.ttl": TOOLS, "catalog-v001.xml": catalog(remote)})
    assert lines(answer(main), "incomplete") == []
    assert lines(answer(main.parent)) == [":s"]


def test_an_ontology_that_was_given_is_not_looked_for(write):
    main = write({"old.ttl": f"{TOOLS} :old a :Tool .", "new/tools.ttl": TOOLS})
    assert lines(answer([main, main.parent / "new/tools.ttl"])) == [":s"]


@pytest.mark.parametrize("entailment", ["simple", "rdfs"])
def test_other_regimes_read_no_import(write, entailment):
    main = write({"tools.ttl": f"{TOOLS} :t a :Tool .", "catalog-v001.xml": "<"})
    assert lines(answer(main, entailment=entailment)) == []
    assert lines(wardlog.Store(main).query(QUERY, entailment=entailment)) == []


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        (
            {"catalog-v001.xml": catalog(f'<uri name="{BASE}tools" uri="urn:y"/>')},
            "urn:y, which is not a local",
        ),
        ({"catalog-v001.xml": catalog('<nextCatalog catalog="urn:y"/>')}, "urn:y, which is not a local"),
        ({"catalog-v001.xml": catalog(f'<uri name="{BASE}tools" uri="."/>')}, "which is not a file"),
        ({"one.ttl": TOOLS, "two.ttl": TOOLS}, "two.ttl declare it"),
        ({"one.trig": f"<{BASE}tools> a owl:Ontology . :g {{ {AXIOM} }}"}, "has named graphs"),
        (
            {
                "catalog-v001.xml": catalog(f'<uri name="{BASE}tools" uri="t.omn"/>'),
                "t.omn": "Ontology: <urn:y>\n",
            },
            "Manchester syntax",
        ),
    ],
)
def test_a_lead_that_gives_no_ontology_is_reported(write, files, reason):
    result = answer(write(files))
    assert lines(result, "incomplete") == []
    assert any(w.code == "missing-import" and reason in w.message for w in result.warnings)


@pytest.mark.parametrize(
    "iri", ["http://a.invalid/x", "file://a.invalid/x", "file:////a.invalid/x", "file:///%00"]
)
def test_only_a_path_on_this_machine_is_local(iri):
    assert local_path(iri) is None


@pytest.mark.parametrize(
    ("files", "place"),
    [
        ({"catalog-v001.xml": catalog("<uri>")}, "catalog-v001.xml:2"),
        ({"t.ttl": f"{TOOLS}\n:a :b ."}, "t.ttl:7"),
    ],
)
def test_a_fault_in_a_catalog_or_an_imported_file_has_its_place(write, files, place):
    store = wardlog.Store(main := write(files))
    for run in (lambda: answer(main), lambda: store.query(QUERY, entailment="owl2ql")):
        with pytest.raises(wardlog.DataError, match=place):
            run()


def test_a_store_needs_its_imports_no_longer(write):
    main = write({"tools.ttl": TOOLS, "g/g.ttl": MAIN, "g/t.ttl": f"{TOOLS} :t a :Saw ."})
    store = wardlog.Store(main, graphs={"urn:x:g": main.parent / "g/g.ttl"})
    shutil.rmtree(main.parent)
    assert lines(store.query(QUERY, entailment="owl2ql")) == [":s"]
    assert lines(store.query(QUERY.replace("{", "FROM :g {"), entailment="owl2ql")) == [":s", ":t"]
    assert lines(store.query(QUERY)) == []


def test_from_takes_the_imports_of_the_graphs_that_it_selects(write):
    main = write({"tools.ttl": TOOLS})
    graphs = {"urn:x:g": main, "urn:x:h": main.parent / "tools.ttl"}
    assert lines(answer((), QUERY.replace("{", "FROM :g {"), graphs=graphs)) == [":s"]


def test_large_files_import_and_are_imported(write):
    filler = "".join(f":a{n} :p :b{n} .\n" for n in range(150_000))
    main = write({"main.ttl": filler + MAIN, "tools.ttl": TOOLS + filler})
    assert lines(answer(main, engine="duckdb")) == [":s"]


def test_compile_reads_imports_and_writes_over_none(write, cli):
    entry = f'<uri name="{BASE}tools" uri="out/ontology.wlog"/>'
    main = write({"catalog-v001.xml": catalog(entry), "out/ontology.wlog": PREFIXES + AXIOM})
    command = ("compile", str(main), "--entailment", "owl2ql", "--target", "rules")
    printed = cli(*command)
    assert "Tool" in printed.stdout and "Incomplete" not in printed.stdout
    assert "would replace the input" in cli(*command, "--out", str(main.parent / "out")).stderr
    assert (main.parent / "out/ontology.wlog").read_text() == PREFIXES + AXIOM


def test_a_store_whose_triple_is_not_rdf_still_opens():
    store = wardlog.Store(rules=wardlog.Program.from_text("triple(a, b) ."))
    assert store.query("ASK {}").boolean


def test_an_answer_is_not_printed_into_an_imported_file(write):
    main = write({"main.ttl": "<> owl:imports <tools.ttl> .", "q.rq": QUERY})
    command = [
        sys.executable,
        "-m",
        "wardlog",
        "sparql",
        "q.rq",
        "--data",
        "main.ttl",
        "--entailment",
        "owl2ql",
    ]
    with (main.parent / "tools.ttl").open("w") as output:
        done = subprocess.run(command, cwd=main.parent, stdout=output, stderr=subprocess.PIPE, text=True)
    assert done.returncode and "standard output is the input" in done.stderr

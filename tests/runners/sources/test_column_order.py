"""Several sources with named columns for one predicate."""

import sqlite3
from contextlib import closing

import duckdb
import pytest

from tests.helpers.reading import BulkWorkspace, codes, copying, failure, write
from wardlog import Program
from wardlog.runners.sources.gathering.gather import gather

FIRST, TURNED = "owner,owned\nann,acme\n", "owned,owner\nbolt,bob\n"
BOTH = [("ann", "acme"), ("bob", "bolt")]
BY_POSITION = [("ann", "acme"), ("bolt", "bob")]
COPY = "q(?X, ?Y) <- p(?X, ?Y) ."
TWO_FILES = f'@input p("a.csv", header=true) . @input p("b.csv", header=true) . {COPY}'


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, {"a.csv": FIRST, "b.csv": TURNED})


def outcome(text, **options):
    result = Program.from_text(text).run(**options)
    return result["q"], codes(result)


def test_two_headers(engine):
    assert outcome(TWO_FILES, engine=engine) == (BOTH, [])
    assert outcome(TWO_FILES.replace("q(?X, ?Y)", "q(?X)"), engine=engine) == ([("ann",), ("bob",)], [])


@pytest.mark.parametrize(
    "text",
    [
        "OWNED,Owner\nbolt,bob\n",
        '" owned ",owner\nbolt,bob\n',
        "\ufeffowned;owner\r\nbolt;bob\r\n",
        "owned,owner,\nbolt,bob\n",
        "own ed,own_er\nbolt,bob\n",
    ],
)
def test_spellings_of_a_header(tmp_path, text):
    write(tmp_path, {"b.csv": text})
    assert outcome(TWO_FILES) == (BOTH, [])


def test_letter_case_that_tells_columns_apart(tmp_path):
    write(tmp_path, {"a.csv": "x,X\nann,acme\n", "b.csv": "X,x\nbolt,bob\n"})
    assert outcome(TWO_FILES) == (BOTH, [])


def test_a_rotation_with_types_in_bulk(tmp_path):
    write(tmp_path, {"a.csv": "x,y,z\n1,2,3\n", "b.csv": "y,z,x\n5,6,4\n"})
    inputs = (f'@input p("{name}.csv", header=true, types=[text, number, number]) .' for name in "ab")
    program = Program.from_text(f"{' '.join(inputs)} q(?X, ?Y, ?Z) <- p(?X, ?Y, ?Z) .")
    assert program.run()["q"] == [("1", 2, 3), ("4", 5, 6)]
    with BulkWorkspace() as workspace:
        turned = gather(program._program, [], {}).sources["p"][1]
        assert turned.table(3, [1, 2], workspace).rows() == [("5", "6")]


@pytest.mark.parametrize("form", ["parquet", "sqlite", "duckdb"])
def test_other_formats(tmp_path, form):
    name, script = f"p.{form}", "CREATE TABLE p AS SELECT 'bolt' AS Owned, 'bob' AS owner"
    if form == "sqlite":
        with closing(sqlite3.connect(name)) as database:
            database.executescript(script)
    else:
        with duckdb.connect(name if form == "duckdb" else "") as database:
            database.execute(script + (f"; COPY p TO '{name}'" if form == "parquet" else ""))
    first = '@input p("a.csv", header=true) .'
    assert outcome(f'{first} @input p("{name}") . {COPY}') == (BOTH, [])
    assert outcome(f"{first} {COPY}", data=name) == (BOTH, [])
    assert outcome(f'@input p("{name}") . {first} {COPY}') == ([("acme", "ann"), ("bolt", "bob")], [])


@pytest.mark.parametrize(
    ("library", "maker"), [("pandas", "DataFrame"), ("polars", "DataFrame"), ("pyarrow", "table")]
)
def test_a_frame_follows_the_files(library, maker):
    frame = getattr(pytest.importorskip(library), maker)({"owned": ["7"], "owner": ["bob"]})
    text = f'@input p("a.csv", header=true) . @input p(types=[text, number]) . {COPY}'
    assert outcome(text, facts={"p": frame}) == ([("ann", "acme"), ("bob", 7)], [])


def test_an_order_that_only_the_command_line_sets_is_pointed_out(cli):
    files = {"q.wlog": COPY, "one/p.csv": FIRST, "two/p.csv": TURNED}
    done = cli("run", "q.wlog", "--data", "one", "--data", "two", "--header", "--format", "csv", files=files)
    assert (done.stdout, "column-order" in done.stderr) == ("ann,acme\nbob,bolt\n", True)
    assert copying(2, 'columns=["owner", "owned"]').run(data=["two", "one"]).warnings == ()


def test_a_predicate_that_no_rule_mentions():
    program = Program.from_text(TWO_FILES.removesuffix(COPY))
    assert program.run(queries="p")["p"] == BOTH


def test_chosen_columns_set_the_order_and_are_never_moved(tmp_path):
    write(tmp_path, {"wide.csv": "id,owned,owner\n1,acme,ann\n"})
    turned = '@input p("b.csv", header=true) .'
    assert outcome(f'@input p("wide.csv", columns=["owner", "owned"]) . {turned} {COPY}') == (BOTH, [])
    chosen = '@input p("b.csv", columns=["owned", "owner"]) .'
    assert outcome(f'@input p("a.csv", header=true) . {chosen} {COPY}') == (BY_POSITION, ["column-order"])
    assert outcome(f'@input p("a.csv", header=true, columns=[1, 2]) . {chosen} {COPY}') == (BY_POSITION, [])


@pytest.mark.parametrize("step", [1, -1])
def test_one_file_in_both_directions(step):
    inputs = ['@input p("a.csv", header=true) .', '@input p("a.csv", columns=["owned", "owner"]) .']
    assert outcome(" ".join([*inputs[::step], COPY])) == ([("acme", "ann"), ("ann", "acme")], [])


@pytest.mark.parametrize(
    ("header", "warnings"),
    [
        ("owned,holder", ["column-order"]),
        ("owned,owned", ["column-order"]),
        ("owner,firm", []),
        ("from,to", []),
    ],
)
def test_other_names_go_by_position(tmp_path, header, warnings):
    write(tmp_path, {"b.csv": f"{header}\nbolt,bob\n"})
    assert outcome(TWO_FILES) == (BY_POSITION, warnings)


def test_nemo_ignores_headers(tmp_path):
    imports = (f'@import p :- csv{{resource="{name}.csv", ignore_headers=true}} .' for name in "ab")
    write(tmp_path, {"q.rls": f"{' '.join(imports)} q(?X, ?Y) :- p(?X, ?Y) ."})
    result = Program.from_files("q.rls").run(queries="q")
    assert (result["q"], codes(result)) == (BY_POSITION, ["column-order"])


def test_a_header_that_only_the_other_file_declares(tmp_path):
    write(tmp_path, {"a.csv": "wer,was\nann,acme\n", "b.csv": "was,wer\nbolt,bob\n"})
    assert outcome(TWO_FILES.replace('"b.csv", header=true', '"b.csv"'))[1] == ["unclear-header"]


def test_a_fault_waits_until_a_query_needs_the_file(tmp_path):
    write(tmp_path, {"a.csv": "owner\nann\n"})
    program = Program.from_text(f"{TWO_FILES} r(1) .")
    assert program.run(queries="r")["r"] == [(1,)]
    assert failure(program.run, queries="q").code == "row-width"


def test_compile_and_explain(cli, tmp_path):
    done = cli("compile", "q.wlog", "--target", "clingo", "--out", "out", files={"q.wlog": TWO_FILES})
    exported = "".join(file.read_text() for file in (tmp_path / "out").rglob("*") if file.is_file())
    assert done.returncode == 0 and exported.index("bob") < exported.index("bolt")
    assert "b.csv:2" in cli("explain", "q.wlog", "--fact", "q(bob, bolt)").stdout

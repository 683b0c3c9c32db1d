"""`compile --target wlog` gives a readable program with the same answers."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest

from tests.cases import CASES
from tests.frontend.dialects.helpers import loaded
from tests.helpers.moving_over import moved, outcome
from tests.helpers.reading import failure
from tests.oracle.generate import FAMILIES, generate
from tests.oracle.number_programs import FAMILIES as NUMBER_FAMILIES
from tests.oracle.number_programs import generate_numbers
from tests.oracle.syntax import render
from wardlog import DataError, Program, Store, UnsupportedError, UsageError
from wardlog.cli.arguments import parser
from wardlog.export.wlog.notation import Notation
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.passwords import Url

TOUR = """\
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix ex: <http://example.org/> .

born(ex:ann, "1990-01-02"^^xsd:date, "Ann"@en) .
item(pen, 3, -1.5) .
item("7", 1, 2) .

exists ?P parent(?X, ?P) :- born(?X, _, _) .
?Y = ?Z :- parent(?X, ?Y), parent(?X, ?Z) .
false :- item(?X, ?N, _), ?N < 0 .
cost(?Item, (?N + 1) * ?Price - (?N - 2) / 3) :- item(?Item, ?N, ?Price), not ?Item contains "x" .
size(2 * 3) .
total(upper(?Item), sum(?Cost) + 1, count()) <- cost(?Item, ?Cost), not parent(?Item, _) .
twice(?Double) <- size(?N), ?Double = ?N * 2 .
"""


def moved_text(name, text, **options):
    return moved(Program.from_text(text, name=name), **options)


def test_a_wlog_program_comes_back_as_it_was_written():
    assert moved_text("p.wlog", TOUR) == TOUR


@pytest.mark.parametrize(
    "value",
    [
        r'"a\") . evil(1) . % \\ \n"',
        '"007"',
        '"1.0"',
        '"not"',
        '"exists"',
        '"contains"',
        '""',
        '"?X"',
        '"<a>"',
        "_:b",
    ],
)
def test_text_stays_text(value):
    text = f"p({value}) .\n\nq(?X) <- p(?X), {value} = ?X .\n"
    assert moved_text("p.wlog", text) == text


def test_a_rule_without_atoms_stays_a_rule():
    assert moved_text("p.dlp", "?() :- .") == "query1() <- 1 = 1 .\n"
    assert moved_text("p.wlog", "p(1 / 0) :- ?X = 2 . @output p .") == "p(1 / 0) <- ?X = 2 .\n"


def test_the_chosen_queries_are_the_outputs():
    text = moved_text("p.wlog", "p(1) . a(?X) <- p(?X) . b(?X) <- p(?X) .", queries="b")
    assert text == "p(1) .\n\na(?X) :- p(?X) .\nb(?X) <- p(?X) .\n"


def test_dlgp_gets_names_that_wlog_can_spell():
    text = moved_text(
        "p.dlp",
        """p(a). p(a, b). p_1(c). not(d). r(X), r2(X, <urn:a\\u0020b>).
        [my query] ?(X) :- p(X), p(X, Y). [r] ?(Y) :- r(X), r2(X, Y). ?() :- p_1(X), not(Y).""",
    )
    assert text.split("\n\n")[0].splitlines() == [
        "% The query my query is named my_query here.",
        "% The predicate r is named r_base here.",
        "% The predicate p/1 is named p_1_2 here.",
        "% The predicate p/2 is named p_2 here.",
        "% The predicate not is named p_not here.",
    ]
    assert 'exists ?X r_base(?X), r2(?X, iri("urn:a b")) :- 1 = 1 .' in text
    assert Program.from_text(text).queries == ("my_query", "r", "query1")


def test_the_head_does_not_run_into_the_list_after_exists():
    text = moved_text(
        "p.dlp", "@una @prefix Ex: <urn:x:> p(a, a). Ex:r(Z) :- p(X, Y). X = Y, s(Z) :- p(X, Y)."
    )
    assert "exists ?Z: Ex:r(?Z) :-" in text and "exists ?Z: ?X = ?Y, s(?Z) :-" in text


def test_a_predicate_that_awaits_data_keeps_its_name():
    text = Program.from_text("[p] ?(X) :- p(X, Y).", name="p.dlp").compile("wlog")
    assert Program.from_text(text).run(facts={"p": [(1, 2)]}).answers == {"p_query": [(1,)]}


def test_helpers_do_not_become_answers():
    text = moved_text("p.rls", "a(1). a(2). s(1, 3, 3). s(2, 3, 4). q(?x) :- a(?x), ~s(?x, ?y, ?y) .")
    assert Program.from_text(text).run().answers == {"q": [(2,)]}


@pytest.mark.parametrize(
    ("name", "text", "written"),
    [
        ("p.rls", "s(a, 7). q(?k, ?v / 2) :- s(?k, ?v) . @output q .", "nemo_divide(?v, 2)"),
        ("p.rls", "s(a, 1). q(#count(?k)) :- s(?k, 2) . @output q .", "count(?k)"),
        ("p.vada", 's(1). s(2). q(X) :- s(X). @output("q"). @post("q", "max(1)").', "q_base("),
        (
            "p.vada",
            """own("a", "b", 0.6). own("b", "c", 0.3). own("a", "c", 0.3). c(X, X) :- own(X, Y, W).
            c(X, Z) :- c(X, Y), own(Y, Z, W), V = msum(W, <Y>), V > 0.5. @output("c").""",
            "sum(",
        ),
    ],
    ids=["division", "empty count", "post", "recursive sum"],
)
def test_computations_keep_their_meaning(name, text, written):
    assert written in moved_text(name, text)


def test_an_import_keeps_its_file(tmp_path):
    rules = (
        '@import p :- dsv{resource="p.csv", delimiter=";", format=(string, skip, int)} . @export p :- csv{} .'
    )
    text = moved(loaded(tmp_path, "p.rls", rules, {"p.csv": "12;x;007\n"}))
    options = 'header=false, columns=[1, 3], types=[text, number], delimiter=";", decimal="."'
    assert f'@input p("{tmp_path.resolve() / "p.csv"}", {options}) .' in text


def test_cells_that_no_option_reads_alike_become_facts(tmp_path):
    rules = '@import p :- csv{resource="p.csv"} . q(?x) :- p(?x) . @output q .'
    program = loaded(tmp_path, "p.rls", rules, {"p.csv": "<urn:a>\n007\nann\n"})
    assert "p(7) .\np(<urn:a>) .\np(ann) .\n" in moved(program)
    assert '@include "facts.wlog" .' in program.compile("wlog", out=tmp_path / "out")
    assert outcome(Program.from_files(tmp_path / "out/program.wlog")) == outcome(program)


def test_a_folder_can_move_with_its_data(tmp_path):
    rules = '@input p("in/*.csv", header=true, missing=null) . q(?X) <- p(?X, ?Y), p(_, ?Y) .'
    program = loaded(tmp_path / "a", "p.wlog", rules, {"in/1.csv": "k,v\nann,\nbob,2\n"})
    program.compile("wlog", out=tmp_path / "a/out")
    shutil.move(tmp_path / "a", tmp_path / "b")
    assert Program.from_files(tmp_path / "b/out/program.wlog").run()["q"] == [("bob",)]


def test_given_data_is_bound_with_its_flags(tmp_path):
    program = loaded(tmp_path, "p.dlp", "p(z). [q] ?(X) :- p(X, Y), r(Y).", {"p.csv": "k;v\nann;1\nbob;2\n"})
    text = program.compile("wlog", data=tmp_path / "p.csv", facts={"r": [2]}, header=True, delimiter=";")
    assert "@input p_2(" in text and "r(2) ." in text
    assert Program.from_text(text).run()["q"] == [("bob",)]


def test_a_label_does_not_take_the_name_that_chooses_a_table(tmp_path):
    with closing(sqlite3.connect(tmp_path / "all.db")) as database:
        database.executescript("CREATE TABLE p(a, b); INSERT INTO p VALUES (1, 2);")
    text = Program.from_text("[p] ?(X) :- p(X, Y).", name="p.dlp").compile("wlog", data=tmp_path / "all.db")
    assert "@input p(" in text
    assert Program.from_text(text).run().answers == {"p_query": [(1,)]}


def test_an_input_without_data_is_described():
    rules = (
        '@input("p"). @mapping("p", 0, "a", "string"). @mapping("p", 1, "b", "boolean"). q(X) :- p(X, #T).'
    )
    assert "@input p(types=[text, boolean]) ." in Program.from_text(rules, name="p.vada").compile("wlog")


def test_text_is_not_turned_into_a_boolean():
    rules = '@input("p"). @mapping("p", 0, "a", "boolean"). r("true"). q(X) :- p(X), r(X).'
    with pytest.raises(UnsupportedError, match="beside the Booleans of p"):
        Program.from_text(rules, name="p.vada").compile("wlog")


def test_missing_values_are_not_written_as_facts():
    program = Program.from_text("@input p(missing=null) . q(?X) <- p(?X), p(?X) .")
    with pytest.raises(UnsupportedError, match="the rows of p, with missing values"):
        program.compile("wlog", facts={"p": [None]})


@pytest.mark.parametrize("url", ["postgresql://ann:secret@db/x", "postgresql://db/x?password=secret"])
def test_a_password_is_not_written(url):
    assert Notation({}).input(InputSpec("p", Url(url))) == f'@input p("{url.replace("secret", "***")}") .'


@pytest.mark.parametrize("text", ['p("7") . @output p .', 'p(7) . q(?X) <- p(?X), ?X != "7" .'])
def test_a_text_that_reads_back_differently_is_refused(text, monkeypatch):
    monkeypatch.setattr("wardlog.export.wlog.notation.source_text", lambda key: key.removeprefix("'"))
    with pytest.raises(UnsupportedError, match="wlog cannot say"):
        Program.from_text(text).compile("wlog")


def test_a_sparql_query_is_refused():
    with pytest.raises(UsageError, match="takes only rule files"):
        Store().compile("ASK {}", "wlog")


def test_the_usage_line_has_the_targets_beside_their_flag(capsys):
    with pytest.raises(SystemExit):
        parser(["compile"]).parse_args(["compile", "--help"])
    assert "--target {clingo," in capsys.readouterr().out.split("\n\n")[0]


def test_every_case_reads_back_the_same():
    for case in CASES:
        if "error" not in case:
            text = Program.from_text(case["program"]).compile("wlog")
            assert Program.from_text(text).compile("wlog") == text, case["name"]


@pytest.mark.parametrize("family", FAMILIES)
def test_generated_programs_keep_their_answers(family):
    moved_text("p.wlog", render(generate(family, 1)))


@pytest.mark.parametrize("family", NUMBER_FAMILIES)
def test_generated_computations_keep_their_answers(family):
    text = generate_numbers(family, 1)
    try:
        program = Program.from_text(text)
    except UnsupportedError:
        return
    moved(program)


@pytest.mark.slow
def test_nemo_s_own_programs_keep_their_answers():
    files = sorted(Path(os.environ.get("WARDLOG_TEST_DATA", "absent"), "nemo").rglob("*.rls"))
    if not files:
        pytest.skip("WARDLOG_TEST_DATA has no folder nemo")
    kept = 0
    for file in files:
        with suppress(DataError, UnsupportedError):
            kept += bool(moved(Program.from_files(file)))
    assert kept >= 78


@pytest.mark.parametrize("target", ["wlog", "clingo"])
def test_data_that_a_run_would_refuse_is_not_exported(target):
    program = Program.from_text("p(eve, 4) . q(#sum(?y)) :- p(_, ?y) . @output q .", name="p.rls")
    assert "is given 1.5" in failure(program.compile, target, facts={"p": [("ann", 1.5)]}).message

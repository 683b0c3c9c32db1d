import sqlite3
import traceback
from contextlib import closing

import duckdb
import pytest

from tests.frontend.dialects.helpers import loaded
from wardlog import DataError, Program, WardlogError
from wardlog.frontend.load import load_text

TABLE = "CREATE TABLE people AS SELECT 'ann' AS name, 7 AS n, '2024-02-28' AS day, NULL AS gap"
RULES = """
    @mapping("e",0,"day","date"). @mapping("e",1,"n","int").
    q(D) :- e(X,N), D = date:add(X,N). @output("q").
"""


@pytest.fixture
def folder(tmp_path):
    with closing(sqlite3.connect(tmp_path / "t.sqlite")) as database:
        database.executescript(TABLE)
    with duckdb.connect(tmp_path / "t.duckdb") as database:
        database.execute(TABLE)
        for suffix in ("parquet", "jsonl", "csv"):
            database.execute(f"COPY people TO '{tmp_path}/t.{suffix}' (FORMAT {suffix.removesuffix('l')})")
    return tmp_path


@pytest.mark.parametrize(
    "source",
    [
        '"csv useHeaders=true", ".", "t.csv"',
        '"parquet", "moved", "t.parquet"',
        '"json", "", "t.jsonl"',
        '"sqlite", "t.sqlite", "people"',
        """ "sqlite url='jdbc:sqlite:t.sqlite'", "main", "people" """,
        '"duckdb", "t.duckdb", "people"',
    ],
)
def test_files(folder, source):
    program = loaded(folder, "p.vada", f'@bind("e", {source}). {RULES}')
    assert program.run(data=folder if "moved" in source else ())["q"] == [("2024-03-06",)]


def test_a_sheet(tmp_path):
    with pytest.importorskip("xlsxwriter").Workbook(tmp_path / "t.xlsx") as book:
        book.add_worksheet("Other").write_row(0, 0, ["x"])
        sheet = book.add_worksheet("My people")
        sheet.write_row(0, 0, ["n", "day"])
        sheet.write_row(1, 0, [7, "2024-02-28"])
    bind = """@bind("e", "excel useHeaders=true, dataAddress=''My people'!A1'", ".", "t.xlsx")."""
    assert loaded(tmp_path, "p.vada", bind + RULES).run()["q"] == [("2024-03-06",)]


def test_a_null_is_an_error(folder):
    text = '@bind("e", "sqlite", "t.sqlite", "people"). q(G) :- e(_,_,_,G). @output("q").'
    with pytest.raises(DataError, match="gap"):
        loaded(folder, "p.vada", text).run()


def test_a_column_that_a_text_function_takes_keeps_its_spelling(tmp_path):
    text = '@bind("e", "csv", ".", "e.csv"). q(N) :- e(X), N = string_length(X). @output("q").'
    assert loaded(tmp_path, "p.vada", text, {"e.csv": "1.50\n"}).run()["q"] == [(4,)]


@pytest.mark.parametrize(
    ("options", "url"),
    [
        ("", "postgresql:///firm"),
        (
            "host='h', port=5, username='u', password='s@ &t'",
            "postgresql:///firm?host=h&port=5&user=u&password=s%40%20%26t",
        ),
        ("url='jdbc:postgresql://h/d?user=u', password='s'", "postgresql://h/d?user=u&password=s"),
    ],
)
def test_the_url_of_a_server(options, url):
    (spec,) = load_text(f'@bind("e", "postgresql {options}", "firm", "t").', "p.vada").inputs
    assert (spec.path.whole, spec.table) == (url, "t")


@pytest.mark.parametrize(
    "source",
    [
        "postgresql password='sesame', ssl='on'",
        "postgresql password = 'open sesame', ssl='on'",
        "postgresql password=open sesame",
        "postgresql password=open sesame=1",
        "postgresql url='jdbc:mysql://u:sesame@h/d'",
        "mysql password='sesame'",
        "mysql password='a\"\" sesame'",
        "mysql host='h',\n password='sesame'",
    ],
)
def test_no_message_shows_a_password(source):
    with pytest.raises(WardlogError) as caught:
        Program.from_text(f'@bind("e", "{source}", "firm", "t").', name="p.vada")
    assert "sesame" not in "".join(traceback.format_exception(caught.value))


def unmapped(folder, rule):
    return loaded(
        folder, "p.vada", f'@bind("t","csv",".","t.csv"). {rule} @output("q").', {"t.csv": "a,10\n"}
    )


@pytest.mark.parametrize("value", ['if(X == "a", Y, "none")', "mmax(Y)", 'if(X == "a", Y + "", "")'])
def test_a_column_meets_text_through_a_function(tmp_path, value):
    assert unmapped(tmp_path, f'q(X) :- t(X,Y), V = {value}, V == "10".').run()["q"] == [("a",)]


def test_a_column_that_is_both_text_and_number(tmp_path):
    with pytest.raises(WardlogError, match="position 1 of t both as text"):
        unmapped(tmp_path, 'q(T) :- t(X,Y), Y > 1, T = "n" + Y.')
    result = unmapped(tmp_path, 'q(T) :- t(X,Y), Y * 2 > 1, T = "n" + Y.').run()
    assert (result["q"], [warning.code for warning in result.warnings]) == ([("n10",)], ["open-meaning"])

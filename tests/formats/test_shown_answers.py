"""Users' text stays text in a spreadsheet and in a notebook."""

import csv
import io
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from tests.helpers.reading import BulkWorkspace, copying, run_file
from wardlog import Program
from wardlog.formats.delimited import write_delimited
from wardlog.frontend.values.keys import encode
from wardlog.runners.tables.table import MemoryTable, StoredTable

FORMULAS = ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", " =1", "\n=1", '=A("x,y")']
HARMLESS = ["a=1", "a,=1", "a\t=1", 'a"\n=1', "a;=1", "\xa0=1", " ", "", -1]


def written(values, separator, raw, in_bulk, monkeypatch, label=None):
    table, stream = MemoryTable([(encode(value),) for value in values], 1), io.BytesIO()
    monkeypatch.setattr("wardlog.runners.tables.table.BULK_ROWS", 0)
    with BulkWorkspace() as workspace:
        stored = StoredTable(workspace, table.query(workspace), 1, len(table))
        write_delimited(stored if in_bulk else table, label, separator, raw, stream, workspace)
    return stream.getvalue().decode()


@pytest.mark.parametrize("in_bulk", [False, True])
@pytest.mark.parametrize("separator", ",\t")
def test_formulas_are_guarded(monkeypatch, separator, in_bulk):
    text = written(FORMULAS + HARMLESS, separator, False, in_bulk, monkeypatch, label="=q")
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    expected = [*("'" + formula for formula in FORMULAS), *map(str, HARMLESS)]
    assert sorted(rows) == sorted(["'=q", cell] for cell in expected)


@pytest.mark.parametrize("in_bulk", [False, True])
def test_raw_output_reads_back(tmp_path, monkeypatch, in_bulk):
    text = written(FORMULAS + HARMLESS, ",", True, in_bulk, monkeypatch)
    assert {value for (value,) in run_file(tmp_path, text, 1)["q"]} == {*FORMULAS, *HARMLESS}


class Page(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, text):
        self.texts.append(text)


def test_a_result_is_a_table():
    page = Page(copying(1).run(facts={"p": ["a<script>&amp;", 7, "7"]}))
    assert {"complete", "V0", "a<script>&amp;", "7", '"7"'} <= set(page.texts)
    assert (page.tags.count("td"), "script" in page.tags) == (3, False)


def test_long_and_incomplete_results_say_so():
    result = copying(1).run(facts={"p": range(1000)})
    page = Page(replace(result, status="incomplete", reason="<i>why", possible={"q": None}))
    assert (page.tags.count("td"), "i" in page.tags) == (50, False)
    assert all(words in "".join(page.texts) for words in ("incomplete", "<i>why", "at least 1,000 rows"))


def test_an_inconsistent_result_shows_the_rule():
    page = Page(Program.from_text('p("<img>") .\np(?X), ?X != "<u>" -> false .', name="<s>").run())
    assert not {"img", "u", "s", "table"} & set(page.tags)
    assert all(words in "".join(page.texts) for words in ("inconsistent", "<s>:2", "<img>"))

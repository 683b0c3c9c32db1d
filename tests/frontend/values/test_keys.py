"""Keys spell values without loss, and DuckDB orders and prints them as Python does."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers.random_keys import ALPHABET, random_keys
from wardlog import IRI, BlankNode, Literal, Program
from wardlog.formats.delimited import write_delimited
from wardlog.formats.json import write_json
from wardlog.frontend.values.keys import decode, encode
from wardlog.frontend.values.order import ranks
from wardlog.planning.outcome import Outcome
from wardlog.runners.tables import sorting
from wardlog.runners.tables.key_sql import ranks_sql
from wardlog.runners.tables.table import MemoryTable, StoredTable
from wardlog.runners.workspace.workspace import Workspace

texts = st.text(ALPHABET, max_size=5)
values = st.one_of(
    texts,
    st.integers(),
    st.decimals(allow_nan=False, allow_infinity=False, places=3),
    st.builds(IRI, texts),
    st.builds(BlankNode, texts),
    st.builds(Literal, texts, texts.map("urn:{}".format)),
    st.builds(Literal, texts, st.none(), st.just("en")),
)


@settings(max_examples=500, derandomize=True, database=None, deadline=None)
@given(values)
def test_a_key_gives_its_value_back_and_is_safe_in_quotes(value):
    key = encode(value)
    assert decode(key) == value
    assert key and not any(character in '"\\' or character < " " for character in key)


@pytest.mark.parametrize("kinds", ["tnio", "w", "s", "u"])
def test_bulk_output_is_the_same_text_in_the_same_order(kinds, monkeypatch):
    keys = random_keys(600, kinds)
    few = MemoryTable(list(zip(keys + keys, keys[::-1] + keys[1:] + keys[:1], strict=True)), 2)
    monkeypatch.setattr("wardlog.runners.tables.table.BULK_ROWS", 1)
    with Workspace() as workspace:
        many = StoredTable(workspace, few.query(workspace), 2, len(few))

        def printed(table):
            stream = io.BytesIO()
            write_delimited(table, "q", ",", False, stream, workspace)
            write_delimited(table, None, "\t", True, stream, workspace)
            write_json(Outcome("complete", {"q": table}, "", ""), [], stream, workspace)
            return stream.getvalue().decode().split("\n"), sorting.python_rows(table, workspace)

        assert printed(many) == printed(few)


def test_bulk_ranks_are_in_the_same_order():
    keys = random_keys(1500, "tni")
    with Workspace() as workspace:
        query = MemoryTable([(key,) for key in keys], 1).query(workspace)
        in_bulk = workspace.database.rows(ranks_sql(f"SELECT c0 AS k FROM ({query})") + " ORDER BY c2")
    assert [(key, str(kind)) for key, kind, _ in in_bulk] == [row[:2] for row in ranks(keys)]


def test_many_odd_values_pass_through_every_engine(engine):
    rows = [(decode(key),) for key in random_keys(2000)]
    result = Program.from_text("q(?X) <- v(?X) .").run(facts={"v": rows}, engine=engine)
    assert len(result["q"]) == len(rows)
    assert set(result["q"]) == set(rows)


def test_wide_predicates(engine):
    columns = ", ".join(f"X{i}" for i in range(30))
    text = f"""
        w({columns}), X29 > 0 -> v({columns}, N) . v({columns}, N), not u({columns}) -> q({columns}) .
        q({columns}), w({columns}) -> w({columns}) . @output q ."""
    rows = [(*range(24), "a, b", '"]', "[", " ", "", last) for last in range(3)]
    result = Program.from_text(text).run(facts={"w": rows, "u": rows[2:]}, engine=engine, strategy="skolem")
    assert result["q"] == rows[1:2]

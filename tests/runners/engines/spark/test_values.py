"""Spark spells, orders and prints values as Python does."""

from decimal import Decimal
from fractions import Fraction

import pytest

from tests.helpers.random_keys import random_keys
from tests.runners.engines.spark.helpers import ON_SPARK, printed
from wardlog import IRI, DataError, Literal, Program
from wardlog.formats.delimited import write_delimited
from wardlog.formats.json import write_json
from wardlog.frontend.values.keys import ESCAPED_CHARACTERS, encode, exact_key
from wardlog.frontend.values.order import ranks
from wardlog.frontend.values.types import XSD
from wardlog.planning.outcome import Outcome
from wardlog.runners.engines.spark.tables import output
from wardlog.runners.engines.spark.tables.key_sql import cell_key_sql, escaped_sql
from wardlog.runners.engines.spark.tables.ranks import ranks_table
from wardlog.runners.engines.spark.tables.table import sent
from wardlog.runners.sources.cells import KEY_MAKERS
from wardlog.runners.tables import sorting
from wardlog.runners.tables.table import MemoryTable

pytestmark = ON_SPARK

PIECES = [
    *"aZ07-.+e'<>@^_#?% ,:/é😀\ufeff\x85\u2028٣",
    *ESCAPED_CHARACTERS,
    "",
    "-0",
    "0.0",
    "1.50",
    "<a>",
    "%22",
]
NUMBERS = ["0", "-0", "00", "-0.0", "007", "1.50", "100", "10.0", "-012.30", "-0.05", "", "9" * 40]


@pytest.mark.parametrize("kind", KEY_MAKERS)
def test_cell_keys(storage, kind):
    cells = NUMBERS if kind == "number" else sorted({a + b for a in PIECES for b in PIECES})
    given = sent(storage, [("x" + cell.encode().hex(),) for cell in cells], 1)
    given.sql = f"SELECT {escaped_sql('string(unhex(substr(c0, 2)))')} AS cell FROM ({given.sql})"
    assert given.fetched(cell_key_sql("cell", kind)) == list(map(KEY_MAKERS[kind], cells))


def test_ranks(storage, in_executors):
    typed = {
        "double": ["1e3", "-INF", "INF", "NaN", "-0.0", "1e-999999999", "-2.5E999999999", ".05"],
        "int": ["+07", "1000", "x"],
        "date": ["2020-01-01", "0001-01-01+14:00", "1969-12-31Z", "-0043-03-15", "12000-01-01"],
        "dateTime": [
            "2020-01-01T00:00:00.50",
            "2020-01-01T01:00:00.5+01:00",
            "1900-01-01T00:00:00.0000001",
            "2019-12-31T24:00:00",
        ],
    }
    keys = {encode(Literal(text, XSD + name)) for name, texts in typed.items() for text in texts}
    keys |= {*random_keys(1500), "1000", "7", "0", "0.05", "-0.05", "-0.051", "-10", "-1"}
    thirds = [Fraction(1, 3), Fraction(-1, 3), Fraction(10**40 + 1, 3 * 10**40), Fraction(10**50, 7)]
    keys |= {*map(exact_key, thirds), "0." + "3" * 60, "0." + "3" * 60 + "4"}
    table = ranks_table([sent(storage, [(key,) for key in keys], 1)])
    found = [line.split("\t") for line in table.fetched("concat_ws('\\t', c0, c1, hex(c2))")]
    places = {place: rank for rank, place in enumerate(sorted({(kind, text) for _, kind, text in found}))}
    assert {(key, kind, str(places[kind, text])) for key, kind, text in found} == set(ranks(keys))


def test_quotients_are_rounded_in_the_executors(spark, in_executors):
    text = "n(1) . n(2) . n(3) . q(?N / 3) <- n(?N), ?N / 3 < 0.6666666666666666666666666666666667 ."
    wanted = [(Decimal("0." + "3" * 34),), (Decimal("0." + "6" * 33 + "7"),)]
    assert Program.from_text(text).run(spark=spark)["q"] == wanted


def test_output_is_the_same_text_in_the_same_order(workspace, monkeypatch, tmp_path):
    keys = random_keys(600)
    few = MemoryTable(list(zip(keys + keys, keys[::-1] + keys[1:] + keys[:1], strict=True)), 2)
    many = sent(workspace.storage, few.rows(), 2)
    wanted_rows = sorting.python_rows(few, workspace)

    def write(table, stream):
        write_json(Outcome("complete", {"q": table}, "", ""), [], stream, workspace)
        write_delimited(table, "q", ",", False, stream, workspace)

    wanted = printed(lambda stream: write(few, stream))
    for module in (sorting, output):
        monkeypatch.setattr(module, "BULK_ROWS", 1)
    assert sorting.python_rows(many, workspace) == wanted_rows
    monkeypatch.setattr("wardlog.runners.engines.spark.tables.query.MAX_DRIVER_ROWS", 0)
    monkeypatch.setattr("wardlog.runners.engines.spark.cluster.storage.NARROW_ROWS", 0)
    assert printed(lambda stream: write(many, stream)) == wanted
    monkeypatch.delattr(output, "_pass_on")
    with (tmp_path / "out").open("wb") as stream:
        write(many, stream)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [wanted]


def test_a_folder_that_the_executors_cannot_see(storage, tmp_path, monkeypatch):
    monkeypatch.setattr(output, "_file_of", lambda stream: tmp_path / "only on the driver")
    with pytest.raises(DataError, match="same path as the driver"):
        printed(lambda stream: sent(storage, [("a",)], 1).write_lines("".join, stream, 0))


def test_answers_as_data_frames(spark):
    rows = [
        (1, Decimal("-0.25"), "7", True, IRI("urn:a%20b"), Literal("a\n", language="en"), 10**40),
        (-(2**63), 2**63, "a+b%\t", False, 3, "", 1),
    ]
    program = Program.from_text(
        "q(?A, ?B, ?C, ?D, ?E, ?F, ?G) <- v(?A, ?B, ?C, ?D, ?E, ?F, ?G) . no() <- w(?X) ."
    )
    result = program.run_spark(spark, facts={"v": rows})
    frame = result["q"]
    assert (result.status, frame.sparkSession, frame.columns) == ("complete", spark, list("ABCDEFG"))
    assert [kind for _, kind in frame.dtypes][:4] == ["bigint", "decimal(38,2)", "string", "boolean"]
    assert sorted(map(tuple, frame.collect())) == [
        (-(2**63), 2**63, "a+b%\t", False, "3", "", "1"),
        (1, Decimal("-0.25"), "7", True, "<urn:a%20b>", '"a\\n"@en', str(10**40)),
    ]
    assert [row.asDict() for row in result["no"].collect()] == [{"no": False}]

"""The executors get from a file the rows, or the error, that the other engines get."""

import gzip
import random
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import duckdb
import pytest

from tests.runners.engines.spark.helpers import ON_SPARK, verdict
from wardlog import Program, WardlogError
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.values.keys import decode
from wardlog.runners.engines.spark.reading import rdf
from wardlog.runners.engines.spark.reading.csv import split_by_spark
from wardlog.runners.engines.spark.reading.parquet import read_parquet
from wardlog.runners.sources.csv.source import CsvSource
from wardlog.runners.sources.rdf.source import rdf_sources
from wardlog.runners.sources.typed.parquet import ParquetSource

pytestmark = ON_SPARK

PIECES = [
    *"aZ07-.+e'<>@^_#?%\\ ,;|\"\t\0\x01\x7fé😀\ufeff\x85\u2028",
    "NULL",
    "-0",
    "1.50",
    "007",
    "<a>",
    "%22",
]
START = "".join(f"n{number},{number}\n" for number in range(30))
"""Puts what follows beyond the rows that the driver looks at."""


def both(source, arity, workspace):
    """What Spark reads, and what the usual reader does."""

    def outcome(read):
        try:
            return set(read().rows())
        except WardlogError as error:
            return str(error)

    return (
        outcome(lambda: workspace.read_source(source, arity, range(arity))),
        outcome(lambda: source.table(arity, range(arity), workspace)),
    )


def random_text(rng, delimiter, quoting):
    lines = []
    for _ in range(400):
        pieces = PIECES if quoting else [piece for piece in PIECES if piece not in (delimiter, '"')]
        cells = ["".join(rng.choices(pieces, k=rng.choice([0, 1, 1, 2, 3]))) for _ in range(3)]
        cells.append(rng.choice(["", "-0.0", "007", "1.50", "-012.30", "100"]))
        cells = [
            '"' + cell.replace('"', '""') + '"'
            if quoting and (rng.random() < 0.1 or delimiter in cell or cell[:1] == '"')
            else cell
            for cell in cells
        ]
        line = delimiter.join(cells) if rng.random() < 0.95 else rng.choice(["", " ", delimiter])
        lines.append(line + rng.choice(["\n", "\r\n", "\r"]))
    return "".join(lines)


@pytest.mark.parametrize(
    ("name", "above", "options"),
    [
        ("[a]'s *{b,c}%20?.csv", "\ufeff", {"delimiter": ","}),
        (
            "p.csv.gz",
            'A "title\n\na|b|c|d\n',
            {"delimiter": "|", "header": True, "skip": 1, "missing": "skip"},
        ),
        (
            "p.tsv",
            "",
            {"delimiter": "\t", "trim": True, "columns": (4, 1, 1), "types": ("number", "auto", "iri")},
        ),
    ],
)
def test_regular_csv_is_split_by_spark(tmp_path, workspace, name, above, options):
    spec = replace(InputSpec("p", header=False, types=("auto", "text", "iri", "number")), **options)
    content = (above + random_text(random.Random(name), spec.delimiter, not spec.trim)).encode()
    (tmp_path / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    arity = len(spec.types)
    source = CsvSource(tmp_path / name, spec, arity)
    wanted = [row for _, row in source.numbered_rows(arity, workspace)]
    assert len(wanted) > 100
    assert sorted(split_by_spark(workspace.storage, source, source.layout(arity)).rows()) == sorted(wanted)


@pytest.mark.parametrize(
    ("name", "ending", "code"),
    [
        ("p.csv", b"short\n", "row-width"),
        ("p.csv", b"a,1,long\n", "row-width"),
        ("p.csv", b'"a"b,1\n', "bad-quotes"),
        ("p.csv", b"\xff,1\n", "bad-encoding"),
        ("p.csv", b'"two\nlines",1\n', None),
        ("p.csv", b"name,size\n", None),
        ("_p.csv", b"", None),
    ],
)
def test_irregular_csv(tmp_path, monkeypatch, workspace, in_executors, name, ending, code):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(b"name,size\n" + START.encode() * 400 + ending)
    source = CsvSource(type(tmp_path)(name), InputSpec("p", header=True), 2)
    found, wanted = both(source, 2, workspace)
    assert found == wanted
    assert code in found if code else len(found) >= 30


QUADS = r"""<urn:s> <urn:p> "a\"\n%é"@EN .
_:z <urn:p> _:y <urn:g> .
# a comment
_:y <urn:p> "07"^^<http://www.w3.org/2001/XMLSchema#integer> .
<urn:s> <urn:p> "_:y" _:a .
<urn:s> <urn:p> "7"^^<http://www.w3.org/2001/XMLSchema#integer> .
_:b <urn:p> _:z ."""


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.nq", QUADS), ("a.nq", QUADS + "\n<urn:s> <p> 1 ."), ("a.trig", "[] <p> (1 2.0) . <g> { <s> a [] }")],
    ids=["in parts", "broken", "whole"],
)
def test_rdf(tmp_path, monkeypatch, workspace, in_executors, name, text):
    monkeypatch.setattr(rdf, "BYTES_IN_A_PART", 70)
    (tmp_path / name).write_text(text, encoding="utf-8")
    for [source] in list(rdf_sources([tmp_path / name]).values())[: 1 if "<p> 1 ." in text else 2]:
        found, wanted = both(source, source.arity(), workspace)
        assert found == wanted
        assert found


def test_parquet(tmp_path, workspace):
    values = """SELECT * FROM (VALUES
        (1, 2e23, 0.1::FLOAT, 0.00000010, '7', true, DATE '1500-01-02', TIMESTAMP '2020-01-02 03:04:05.60',
         TIMESTAMPTZ '2020-01-02 03:04:05+02', 18446744073709551615::UBIGINT, ' 1e3', 2024),
        (NULL, 'NaN', 16777216, -10, e'a%\n"', NULL, NULL, NULL, NULL, 0, '', 7)
        ) AS t(a, "b.c", "d`", e, f, g, h, i, j, k, l, year)"""
    folder = tmp_path / "[p].parquet"
    duckdb.execute(f"COPY ({values}) TO '{folder}' (FORMAT parquet, PARTITION_BY (year))")
    source = ParquetSource(folder, InputSpec("p", types=(*["auto"] * 10, "number", "auto")))
    wanted = source.table(12, range(12), workspace).rows()
    assert sorted(read_parquet(workspace.storage, source, 12).rows()) == sorted(wanted)


def test_a_data_frame_chooses_spark_and_means_what_rows_mean(spark):
    frame = spark.sql(
        "SELECT 1 AS a, 'x' COLLATE UTF8_LCASE AS a, TIMESTAMP '2020-01-01 05:30:00' AS t, DATE '2020-02-03', "
        "1.50, array(1) UNION ALL SELECT 1, 'X' COLLATE UTF8_LCASE, "
        "TIMESTAMP '2020-01-01 05:30:00', DATE '2020-02-03', 1.50, array()"
    )
    text = "@input p(columns=[1, 2, 3, 4, 5]) . q(?A, ?B, ?C, ?D, ?E) <- p(?A, ?B, ?C, ?D, ?E) ."
    rows = [
        (1, letter, datetime(2020, 1, 1, tzinfo=UTC), date(2020, 2, 3), Decimal("1.5")) for letter in "xX"
    ]
    result = Program.from_text(text).run(facts={"p": frame})
    assert (result.engine, result.answers) == ("spark", verdict(text, facts={"p": rows})[1])
    assert "unsupported-type" in verdict(text.replace("5]", "6]"), facts={"p": frame})
    assert "arity-mismatch" in verdict("q(?X) <- p(?X) .", facts={"p": frame})


def test_columns_are_lined_up_by_name(tmp_path, monkeypatch, spark, in_executors):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("x,y,z\n1,2,3\n")
    (tmp_path / "b.csv").write_text("Y,Z,X\n5,6,4\n")
    (tmp_path / "c.csv").write_text('z,x,y\n"9\n",7,8\n')
    duckdb.execute("COPY (SELECT 12 AS z, 11 AS y, 10 AS x) TO 'p.parquet'")
    inputs = " ".join(f'@input p("{name}.csv", header=true) .' for name in "abc")
    result = Program.from_text(f"{inputs} q(?X, ?Y, ?Z) <- p(?X, ?Y, ?Z) .").run(
        data="p.parquet", facts={"p": spark.sql("SELECT 14 AS y, 13 AS x, 15 AS z")}
    )
    assert result["q"] == [(1, 2, 3), (4, 5, 6), (7, 8, "9\n"), (10, 11, 12), (13, 14, 15)]


def test_partitions_in_the_executors(tmp_path, workspace):
    folder = tmp_path / "name=old" / "p.parquet"
    for part in ("year=2024/land=NULL", "year=NULL/land=a%20b"):
        (folder / part).mkdir(parents=True)
        duckdb.execute(f"COPY (SELECT 'ann' AS name) TO '{folder / part}/0.parquet'")
    rows = read_parquet(workspace.storage, ParquetSource(folder, InputSpec("p")), 3).rows()
    assert {tuple(map(decode, row)) for row in rows} == {("ann", 2024, "NULL"), ("ann", "", "a b")}


def test_parquet_that_spark_would_change(tmp_path, workspace):
    pyarrow, parquet = map(pytest.importorskip, ["pyarrow", "pyarrow.parquet"])
    nanosecond = "1970-01-01 00:00:00.000000001"
    cases = [
        ("int96", pyarrow.array([1], pyarrow.timestamp("ns")), (nanosecond,)),
        ("zoned", pyarrow.array([1], pyarrow.timestamp("ns", "UTC")), (nanosecond + "+00:00",)),
        ("wide", pyarrow.array([Decimal(2**53 + 1)], pyarrow.decimal256(76, 38)), (2**53 + 1,)),
        ("escaped/k=caf%C3%A9", [1], (1, "café")),
        ("kept/a=7", ["7"], ("7",)),
    ]
    for name, column, expected in cases:
        (tmp_path / name).mkdir(parents=True)
        table, path = pyarrow.table({"a": column}), tmp_path / name / "0.parquet"
        parquet.write_table(table, path, use_deprecated_int96_timestamps=name == "int96")
        source, arity = ParquetSource(tmp_path / name.split("/")[0], InputSpec("p")), len(expected)
        [row] = workspace.read_source(source, arity, range(arity)).rows()
        assert tuple(map(decode, row)) == expected
    parquet.write_table(
        pyarrow.table({"a": pyarrow.array([1], pyarrow.duration("s"))}), tmp_path / "p.parquet"
    )
    assert "unsupported-type" in both(ParquetSource(tmp_path / "p.parquet", InputSpec("p")), 1, workspace)[0]
    table = pyarrow.table({"a": [datetime(2024, 1, 31, 8, 0, 0, 5)]})
    parquet.write_table(table, tmp_path / "p.parquet", use_deprecated_int96_timestamps=True)
    [(key,)] = read_parquet(
        workspace.storage, ParquetSource(tmp_path / "p.parquet", InputSpec("p")), 1
    ).rows()
    assert decode(key) == "2024-01-31 08:00:00.000005"

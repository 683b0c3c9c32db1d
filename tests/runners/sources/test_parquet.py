"""Folders of Parquet parts, and types that DuckDB alone would misread."""

import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import duckdb
import pytest

from tests.helpers.reading import copying, failure
from wardlog import Literal
from wardlog.frontend.values.types import XSD

pandas, polars, pyarrow, parquet, numpy = map(
    pytest.importorskip, ["pandas", "polars", "pyarrow", "pyarrow.parquet", "numpy"]
)

MOMENT = 1_700_000_000_123_456_789
ZONED = [("",), ("2023-11-14 22:13:20.123456789+00:00",), ("2023-11-14 22:13:20.12345679+00:00",)]


def saved(path, columns, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    parquet.write_table(pyarrow.table(columns), path, **options)
    return path


def in_parts(folder, parts):
    for name, columns in parts.items():
        saved(folder / "p.parquet" / name, columns)
    return folder / "p.parquet"


def read(given, arity=1, options=""):
    where = {"data": given} if hasattr(given, "is_dir") else {"facts": {"p": given}}
    return copying(arity, options).run(**where)["q"]


def test_a_folder_above_the_named_one_is_no_column(tmp_path):
    folder = in_parts(tmp_path / "other=[x]" / "name=old", {"k=1/0.parquet": {"name": ["ann"]}})
    assert read(folder, 2) == [("ann", 1)]
    assert read(saved(folder / "k=1" / "p.parquet", {"k": [2]})) == [(2,)]


def test_partitions_come_in_the_order_of_their_folders(tmp_path):
    parts = {"year=2024/month=1/0.parquet": {"n": ["a"]}, "year=2025/month=2/0.parquet": {"n": ["b"]}}
    assert read(in_parts(tmp_path, parts), 3) == [("a", 2024, 1), ("b", 2025, 2)]


@pytest.mark.parametrize(
    "values",
    [
        {"-5": -5, "NULL": "", "__HIVE_DEFAULT_PARTITION__": ""},
        {"0x10": "0x10", "1": "1"},
        {"007": "007", "8": "8"},
        {"NULL": "NULL", "caf%C3%A9%20a+b": "café a+b", "it's=": "it's="},
        {"2024-01-05": "2024-01-05", "NULL": ""},
    ],
)
def test_the_values_of_partitions(tmp_path, values):
    folder = in_parts(tmp_path, {f"k={name}/0.parquet": {"n": [name]} for name in values})
    assert dict(read(folder, 2)) == values


def test_a_partition_that_the_files_hold_too(tmp_path):
    folder = in_parts(tmp_path, {"k=7/0.parquet": {"k": ["7"], "n": ["a"]}})
    assert read(folder, 2) == [("7", "a")]
    saved(folder / "k=8" / "0.parquet", {"k": ["9"], "n": ["b"]})
    assert "another value than its folder" in failure(read, folder, 2).message


@pytest.mark.parametrize("other", ["0.parquet", "k=2/k=3/0.parquet"])
def test_folders_that_give_no_single_value(tmp_path, other):
    folder = in_parts(tmp_path, {"k=1/0.parquet": {"n": [1]}, other: {"n": [2]}})
    assert failure(read, folder, 2).code == "unreadable-file"


def test_parts_are_matched_by_name(tmp_path):
    parts = {"0.parquet": {"a": [1], "b": [2]}, "1.parquet": {" B": [4], "A": [3]}, "2.parquet": {"b": [6]}}
    assert read(in_parts(tmp_path, parts), 2) == [(1, 2), (3, 4), ("", 6)]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ([2**53 + 1], [0.5], [Decimal("0.5"), 2**53 + 1]),
        (numpy.array([0.1], "float32"), [0.5], [Decimal("0.1"), Decimal("0.5")]),
        ([1], ["x"], [1, "x"]),
        ([Decimal("0.5")], [Decimal(10**37)], [Decimal("0.5"), 10**37]),
        ([date(2024, 1, 1)], [datetime(2024, 1, 1, 8)], ["2024-01-01", "2024-01-01 08:00:00"]),
    ],
)
def test_each_part_keeps_its_types(tmp_path, first, second, expected):
    folder = in_parts(tmp_path, {"0.parquet": {"a": first}, "1.parquet": {"a": second}})
    assert read(folder) == [(value,) for value in expected]


def test_names_that_differ_only_in_letter_case(tmp_path):
    path = saved(tmp_path / "p.parquet", {"list": [[{"x": 0}]], "name": [1], "Name": [2]})
    assert read(path, 1, 'columns=["Name"]') == [(2,)]


def on_arrow(table):
    return table.to_pandas(types_mapper=pandas.ArrowDtype)


FORMS = {
    "parquet": lambda column, folder: saved(folder / "p.parquet", {"a": column}),
    "arrow": lambda column, _: column,
    "dictionary": lambda column, _: pyarrow.DictionaryArray.from_arrays(range(len(column)), column),
    "pandas": lambda column, _: column.to_pandas(),
    "pandas objects": lambda column, _: column.to_pandas().astype(object),
    "pandas categories": lambda column, _: column.to_pandas().astype("category"),
    "pandas index": lambda column, _: pandas.DataFrame(index=pandas.Index(column.to_pandas(), name="a")),
    "pandas on arrow": lambda column, _: on_arrow(pyarrow.table({"a": column})),
    "polars": lambda column, _: polars.from_arrow(column),
}


@pytest.mark.parametrize("form", FORMS)
def test_nanoseconds_with_a_zone(tmp_path, form):
    column = pyarrow.array([MOMENT, MOMENT + 1, None], pyarrow.timestamp("ns", "Europe/Paris"))
    assert read(FORMS[form](column, tmp_path)) == ZONED


@pytest.mark.parametrize("form", ["parquet", "arrow", "pandas", "polars"])
@pytest.mark.parametrize(("zone", "ending"), [(None, ""), ("UTC", "+00:00")])
def test_the_first_and_last_nanosecond(tmp_path, form, zone, ending):
    column = pyarrow.array([1 - 2**63, -1, 2**63 - 1], pyarrow.timestamp("ns", zone))
    texts = [str(pandas.Timestamp.min), "1969-12-31 23:59:59.999999999", str(pandas.Timestamp.max)]
    assert read(FORMS[form](column, tmp_path)) == [(text + ending,) for text in texts]


@pytest.mark.parametrize("form", ["arrow", "dictionary", "pandas on arrow", "polars"])
def test_nanoseconds_in_a_time(tmp_path, form):
    column = pyarrow.array([1, 2], pyarrow.time64("ns"))
    assert read(FORMS[form](column, tmp_path)) == [("00:00:00.000000001",), ("00:00:00.000000002",)]


def test_int96_keeps_its_digits_and_its_range(tmp_path):
    columns = {"a": pyarrow.array([MOMENT, None], pyarrow.timestamp("ns")), "b": [datetime(9999, 12, 31)] * 2}
    path = saved(tmp_path / "p.parquet", columns, use_deprecated_int96_timestamps=True)
    assert read(path, 2) == [
        ("", "9999-12-31 00:00:00"),
        ("2023-11-14 22:13:20.123456789", "9999-12-31 00:00:00"),
    ]


def test_a_zoned_timestamp_beyond_the_range_of_nanoseconds():
    column = pyarrow.array([datetime(9999, 12, 31, tzinfo=UTC)])
    assert read(column) == read(column.to_pandas()) == [("9999-12-31 00:00:00+00:00",)]


@pytest.mark.parametrize("form", ["parquet", "arrow", "dictionary", "pandas", "pandas on arrow"])
def test_decimals_of_76_digits(tmp_path, form):
    values = [Decimal("-" + "9" * 38 + "." + "9" * 38), 0, Decimal("1e-38"), 2**53 + 1]
    column = pyarrow.array([*map(Decimal, values), None], pyarrow.decimal256(76, 38))
    assert read(FORMS[form](column, tmp_path)) == [(value,) for value in (*values, "")]


def test_wide_decimals_stay_in_their_rows(tmp_path, monkeypatch):
    for part in range(2):
        numbers = range(part * 500, part * 500 + 500)
        wide = pyarrow.array([Decimal(10**39 + number) for number in numbers], pyarrow.decimal256(40, 0))
        saved(
            tmp_path / "p.parquet" / f"k={part}" / "0.parquet", {"n": numbers, "w": wide}, row_group_size=70
        )
    assert read(tmp_path, 3) == [(number, 10**39 + number, number // 500) for number in range(1000)]
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert failure(read, tmp_path, 3).code == "missing-library"
    assert read(tmp_path, 1, 'columns=["k"]') == [(0,), (1,)]


@pytest.mark.parametrize(
    "column",
    [
        pandas.period_range("2024-01", periods=2, freq="M"),
        pandas.CategoricalIndex(pandas.to_timedelta([1, 2])),
        pandas.to_timedelta([1, 2]),
        pandas.interval_range(0, 2),
    ],
    ids=["period", "categorical duration", "duration", "interval"],
)
def test_what_is_only_stored_as_numbers_is_refused(tmp_path, column):
    frame = pandas.DataFrame({"n": [1, 2], "odd": column})
    table = pyarrow.Table.from_pandas(frame)
    for given in (frame, table, on_arrow(table), saved(tmp_path / "p.parquet", table)):
        error = failure(read, given, 2)
        assert (error.code, "odd" in error.message) == ("unsupported-type", True)
        assert read(given, 1, 'columns=["n"]') == [(1,), (2,)]


def test_durations_that_polars_saves(tmp_path, monkeypatch):
    polars.DataFrame({"a": [timedelta(days=1)]}).write_parquet(tmp_path / "p.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "duration" in failure(read, tmp_path).message


def test_a_period_that_only_pandas_notes(tmp_path):
    note = '{"columns": [{"name": "a", "numpy_type": "period[M]"}]}'
    duckdb.execute(f"COPY (SELECT 648 AS a) TO '{tmp_path}/p.parquet' (KV_METADATA {{pandas: '{note}'}})")
    assert "period[M]" in failure(read, tmp_path).message


def extended(name, column):
    field = pyarrow.field("a", column.type, metadata={"ARROW:extension:name": name})
    return pyarrow.table([column], schema=pyarrow.schema([field]))


def test_extension_types(tmp_path):
    def forms(name, column):
        table = extended(name, column)
        in_polars = [polars.from_arrow(table)] if hasattr(polars, "Extension") else []
        return [table, saved(tmp_path / "p.parquet", table), *in_polars]

    for given in forms("shop.cents", pyarrow.array([150])):
        assert "shop.cents" in failure(read, given).message
    for given in forms("shop.label", pyarrow.array(["a"])):
        assert read(given) == [("a",)]
    for given in forms("arrow.bool8", pyarrow.array([1], pyarrow.int8())):
        assert read(given) == [(Literal("true", XSD + "boolean"),)]


def test_narrow_floats_and_large_integers_in_any_wrapping():
    floats = numpy.array([0.1], "float32")
    for given in (
        floats,
        list(floats),
        pandas.Series(floats, dtype="category"),
        pandas.Series(pandas.arrays.SparseArray(floats)),
    ):
        assert read(given) == [(Decimal("0.1"),)]
    assert read(pandas.Series(pandas.Categorical.from_codes([0, -1], [2**53 + 1]))) == [(2**53 + 1,), ("",)]

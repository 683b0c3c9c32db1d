"""Saved frames, JSON and workbooks give Spark the rows that they give the other engines."""

import pytest

from tests.helpers.reading import copying, write
from tests.helpers.workbooks import write_xlsx
from tests.runners.engines.spark.helpers import ON_SPARK
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.engines.spark.reading.parquet import read_parquet
from wardlog.runners.sources.typed.parquet import ParquetSource

pytestmark = ON_SPARK


def test_the_executors_read_the_index_of_a_saved_frame(tmp_path, workspace):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"k": ["a", "b", "c"], "w": ["p", "q", "r"]})
    cases = [
        (frame.iloc[[2, 0, 1]].set_index("w", append=True), [("p", "a"), ("q", "b"), ("r", "c")]),
        (
            frame[["k"]].set_axis(pandas.RangeIndex(1, -4, -2, name="n")),
            [("-1", "b"), ("-3", "c"), ("1", "a")],
        ),
    ]
    for number, (saved, rows) in enumerate(cases):
        saved.to_parquet(path := tmp_path / f"{number}.parquet")
        assert sorted(read_parquet(workspace.storage, ParquetSource(path, InputSpec("p")), 2).rows()) == rows


def test_json_and_a_workbook(tmp_path, spark):
    pytest.importorskip("python_calamine")
    write(tmp_path, {"p.jsonl": '{"a": "x", "b": 1}\n'})
    data = [tmp_path / "p.jsonl", write_xlsx(tmp_path / "p.xlsx", [["y", 2]])]
    assert copying(2).run(data=data, engine="spark", spark=spark)["q"] == [("x", 1), ("y", 2)]

"""Missing values in the DataFrames and files that come from Spark."""

from decimal import Decimal

import duckdb

from tests.formats.test_missing_values import ROWS, delimited, table_of
from tests.runners.engines.spark.helpers import ON_SPARK
from wardlog import Literal
from wardlog.formats.parquet import write_parquet
from wardlog.runners.engines.spark.data_frames import data_frame
from wardlog.runners.engines.spark.tables import output
from wardlog.runners.engines.spark.tables.table import sent

pytestmark = ON_SPARK


def test_a_data_frame_keeps_its_types(workspace):
    long = Decimal("0." + "1" * 30)
    table = table_of([(2**63 - 1, long, True, "a", Literal("b", language="en"), None), (None,) * 6])
    frame = data_frame(table, "q", list("ABCDEF"), workspace)
    assert [kind for _, kind in frame.dtypes] == ["bigint", "decimal(38,30)", "boolean", *["string"] * 3]
    assert set(map(tuple, frame.collect())) == {(2**63 - 1, long, True, "a", '"b"@en', None), (None,) * 6}


def test_files(workspace, monkeypatch, tmp_path):
    monkeypatch.setattr(output, "BULK_ROWS", 1)
    table = sent(workspace.storage, table_of(ROWS).rows(), 2)
    assert delimited(table, workspace) == delimited(table_of(ROWS), workspace)
    with (tmp_path / "q.parquet").open("wb") as stream:
        write_parquet(table, ["A", "B"], "complete", stream, workspace)
    assert duckdb.read_parquet(str(tmp_path / "q.parquet")).fetchall() == [("7", None), *ROWS[1:]]

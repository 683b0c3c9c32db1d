"""A frame and the Parquet that it saves give the same facts."""

import pytest

from tests.helpers.reading import copying, failure

pandas, polars, pyarrow = map(pytest.importorskip, ["pandas", "polars", "pyarrow"])

FRAME = pandas.DataFrame({"k": ["a", "b", "a", "c"], "v": [10, 25, 30, 47], "w": ["p", "q", "r", "s"]})
FILTERED = FRAME.iloc[[0, 1, 3]]


@pytest.mark.parametrize(
    ("frame", "first"),
    [
        (FILTERED, ("a", 10, "p")),
        (FRAME.set_index("w"), ("p", "a", 10)),
        (FRAME.set_index(["w", "v"]), ("p", 10, "a")),
        (FILTERED.set_index("w", append=True), ("p", "a", 10)),
        (FRAME.set_index("w", drop=False), ("p", "a", 10, "p")),
        (FRAME.rename_axis("id"), (0, "a", 10, "p")),
        (FRAME.rename_axis("id").rename(columns={"v": "file_row_number"}), (0, "a", 10, "p")),
        (FRAME.set_axis(pandas.RangeIndex(9, 1, -2, name="v")), (3, "c", 47, "s")),
        (FILTERED.astype("category").set_index("v"), (10, "a", "p")),
    ],
)
def test_the_index(tmp_path, frame, first):
    frame.to_parquet(tmp_path / "p.parquet")
    rows = copying(len(first)).run(data=tmp_path)["q"]
    assert (rows[0], rows) == (first, copying(len(first)).run(facts={"p": frame})["q"])


@pytest.mark.parametrize("frame", [FILTERED, FRAME.set_index("v"), FRAME.set_index("w")])
def test_partitions(tmp_path, frame):
    frame.to_parquet(tmp_path / "p.parquet", partition_cols=["w"])
    assert copying(3).run(data=tmp_path)["q"] == copying(3).run(facts={"p": frame})["q"]


def test_parts_each_count_their_own_rows(tmp_path):
    (tmp_path / "p.parquet").mkdir()
    frame = FRAME[["w"]].rename_axis("id")
    for number, part in enumerate([frame[:1], frame[1:]]):
        part.to_parquet(tmp_path / "p.parquet" / f"{number}.parquet")
    assert copying(2).run(data=tmp_path)["q"] == list(enumerate("pqrs"))


def test_a_range_that_partitioning_has_lost_is_not_made_up(tmp_path):
    FRAME.rename_axis("id").to_parquet(tmp_path / "p.parquet", partition_cols=["k"])
    assert failure(copying(4).run, data=tmp_path).code == "arity-mismatch"


def test_a_program_for_the_stored_columns_keeps_its_result(tmp_path):
    def first(frame, arity, options=""):
        frame.to_parquet(tmp_path / "p.parquet")
        return copying(arity, options).run(data=tmp_path)["q"][0]

    assert first(FRAME.set_index("w"), 2, "columns=[1, 3]") == ("a", "p")
    assert first(FILTERED, 2, 'columns=["__index_level_0__", "k"]') == (0, "a")
    assert first(FILTERED, 4) == ("a", 10, "p", 0)
    assert first(FRAME.rename_axis("id"), 3) == ("a", 10, "p")
    assert first(FRAME.rename_axis("id"), 2, 'columns=["id", 1]') == (0, "a")


def test_polars(tmp_path):
    frame = polars.DataFrame({"k": ["7", None], "v": [1.5, None]}).cast({"k": polars.Categorical})
    frame.write_parquet(tmp_path / "p.parquet")
    assert copying(2).run(data=tmp_path)["q"] == copying(2).run(facts={"p": frame})["q"]

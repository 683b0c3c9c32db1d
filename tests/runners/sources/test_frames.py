import sys
from datetime import date, datetime
from decimal import Decimal

import pytest
import rdflib

from tests.helpers.reading import copying, failure
from wardlog import IRI, Literal, Program
from wardlog.frontend.values.types import XSD

pandas, polars, pyarrow, numpy = map(pytest.importorskip, ["pandas", "polars", "pyarrow", "numpy"])

TRUE, FALSE = (Literal(text, XSD + "boolean") for text in ("true", "false"))
COLUMNS = {
    "name": ["7", 'a"\n%', None],
    "Name": [1, 2, None],
    "x.y": [0.1, 2.0, float("nan")],
    "ok": [True, False, None],
    "day": [date(2024, 1, 31), None, None],
    "at": [datetime(2024, 1, 31, 8, 0, 0, 500_000), None, None],
    "none": [None] * 3,
}
ROWS = [
    ("",) * 7,
    ("7", 1, Decimal("0.1"), TRUE, "2024-01-31", "2024-01-31 08:00:00.5", ""),
    ('a"\n%', 2, 2, FALSE, "", "", ""),
]
MAKERS = {
    "pandas": pandas.DataFrame,
    "pandas objects": lambda columns: pandas.DataFrame(columns, dtype=object),
    "pandas categories": lambda columns: pandas.DataFrame(columns).astype("category"),
    "pandas nullable": lambda columns: pandas.DataFrame(columns).convert_dtypes(),
    "pandas on arrow": lambda columns: pyarrow.table(columns).to_pandas(types_mapper=pandas.ArrowDtype),
    "polars": polars.DataFrame,
    "lazy": polars.LazyFrame,
    "arrow": pyarrow.table,
    "batch": pyarrow.record_batch,
    "stream": lambda columns: pyarrow.table(columns).to_reader(),
}


def answers(given, arity, options=""):
    return copying(arity, options).run(facts={"p": given})["q"]


@pytest.mark.parametrize("maker", MAKERS)
def test_frames_in(maker):
    make = MAKERS[maker]
    assert answers(make(COLUMNS), 7) == ROWS
    assert answers(make(COLUMNS), 2, 'columns=["Name", "ok"], types=[text, text], missing=skip') == [
        ("1", "true"),
        ("2", "false"),
    ]
    assert answers(make({"a": [], "b": []}), 2) == []
    assert failure(answers, make(COLUMNS), 1).code == "arity-mismatch"
    assert failure(answers, make({"a": [b"x"]}), 1).code in ("unsupported-type", "bad-cell")


def test_a_frame_serves_every_engine():
    reader = pyarrow.table({"a": [1, 2]}).to_reader()
    assert copying(1).crosscheck(facts={"p": reader}).agree


@pytest.mark.parametrize(
    "column",
    [
        pandas.Series([1, 2]),
        pandas.Index([1, 2]),
        polars.Series([1, 2]),
        pyarrow.array([1, 2]),
        numpy.array([[1], [2]]),
    ],
    ids=lambda column: type(column).__name__,
)
def test_single_columns(column):
    assert answers(column, 1) == [(1,), (2,)]


def test_only_a_named_index_is_a_column():
    frame = pandas.DataFrame({"a": ["x", "y", "z"], "b": [1, 2, 3]}).iloc[[2, 0]]
    assert answers(frame, 2) == answers(frame.set_index("a"), 2) == [("x", 1), ("z", 3)]


def test_python_objects_keep_their_kind():
    values = [1, "1", IRI("urn:a"), rdflib.URIRef("urn:b"), numpy.float64(0.5)]
    expected = [(Decimal("0.5"),), (1,), ("1",), (IRI("urn:a"),), (IRI("urn:b"),)]
    for given in (values, pandas.Series(values), polars.Series(values, dtype=polars.Object)):
        assert answers(given, 1) == expected
    for given in (["\ud800"], [None], [float("nan")], pandas.Series(["\ud800"], dtype=object)):
        assert failure(answers, given, 1).code in ("bad-row", "bad-cell")


def test_a_frame_is_not_a_path():
    assert "facts=" in failure(copying(1).run, data=pandas.DataFrame({"a": [1]})).hint


@pytest.fixture
def result():
    program = Program.from_text(
        "q(?A, ?B, ?C, ?D, ?E, ?A) <- p(?A, ?B, ?C, ?D, ?E) . yes() <- p(1, _, _, _, _) ."
    )
    exact = Decimal("0.12345678901234567890")
    return program.run(facts={"p": [(1, 0.5, exact, True, IRI("urn:a")), (2, 3, 2**70 // 10**6, False, 7)]})


def test_frames_out(result):
    numbers = {
        "A": [1, 2],
        "B": [0.5, 3.0],
        "C": [Decimal("0.1234567890123456789"), 2**70 // 10**6],
        "D": [True, False],
        "column6": [1, 2],
    }
    assert result.to_pandas("q").to_dict("list") == {**numbers, "E": [IRI("urn:a"), 7]}
    assert result.to_polars("q").to_dict(as_series=False) == {**numbers, "E": ["<urn:a>", "7"]}
    assert result.to_arrow("q").to_pydict() == {**numbers, "E": ["<urn:a>", "7"]}
    assert list(map(str, result.to_pandas("q").dtypes))[:2] == ["int64", "float64"]
    assert answers(result.to_pandas("q"), 6) == result["q"]
    assert result.to_arrow("yes").to_pydict() == {"yes": [True]}
    assert result.to_pandas("q").attrs == {"status": "complete"}


def test_an_empty_answer_keeps_its_columns():
    empty = copying(2).run(facts={"p": []})
    assert empty.to_pandas().shape == empty.to_polars().shape == empty.to_arrow().shape == (0, 2)


def test_what_cannot_be_a_frame(result, monkeypatch):
    assert "q, yes" in failure(result.to_pandas).message
    assert failure(Program.from_text("p(a) . p(?X) -> false .").run().to_arrow, "p").code == "inconsistent"
    monkeypatch.setitem(sys.modules, "polars", None)
    assert "pip install polars" in failure(result.to_polars, "q").hint

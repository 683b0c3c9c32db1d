from decimal import Decimal

import pytest

import wardlog
from wardlog import IRI, DataError, Literal, Null, Program, UsageError

COPY = Program.from_text("q(?X) <- p(?X) .")


def test_python_values_go_in_and_come_out():
    rows = ["7", 7, 7.0, 0.1, Decimal("1.50"), 10**30, IRI("urn:a"), Literal("x", language="en")]
    wanted = [Decimal("0.1"), Decimal("1.5"), 7, 10**30, "7", IRI("urn:a"), Literal("x", language="en")]
    assert COPY.run(facts={"p": rows})["q"] == [(value,) for value in wanted]


@pytest.mark.parametrize("rows", [[("a", "b")], [Null(1)], [object()], [Decimal("1e999999999")], "ab", 5])
def test_bad_rows(rows):
    with pytest.raises(DataError):
        COPY.run(facts={"p": rows})


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: Program("p(a) ."),
        lambda: Program.from_text(b"p(a) ."),
        lambda: Program.from_text("", name=None),
        lambda: Program.from_files(["a.wlog"]),
        lambda: COPY.run(facts=[("a",)]),
        lambda: COPY.run(facts={1: []}),
        lambda: COPY.run(queries=5),
        lambda: COPY.run(queries=[5]),
        lambda: COPY.run(disable=True),
        lambda: COPY.run(threads=True),
        lambda: COPY.run(engine=["clingo"]),
        lambda: COPY.compile("clingo", out=5),
        lambda: COPY.compile("prolog"),
    ],
)
def test_misuse_is_a_usage_error(misuse):
    with pytest.raises(UsageError):
        misuse()


def test_an_inconsistent_result_gives_no_rows_to_mistake_for_answers():
    result = Program.from_text("p(a) . p(?X) -> false . q(?X) <- p(?X) .").run()
    with pytest.raises(KeyError, match="inconsistent"):
        result["q"]


def test_to_iterate_over_a_result_says_where_its_rows_are():
    with pytest.raises(TypeError, match=r"iterate over result\['q'\]"):
        list(Program.from_text("p(a) . q(?X) <- p(?X) .").run())


def test_every_public_name_can_be_imported():
    assert [name for name in wardlog.__all__ if not hasattr(wardlog, name)] == []
    assert not hasattr(wardlog, "Workspace")

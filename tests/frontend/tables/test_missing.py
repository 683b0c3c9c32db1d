import pandas
import pytest

from tests.helpers.marks import mostly_slow
from tests.helpers.missing_checks import check_missing
from tests.helpers.reading import codes, failure
from wardlog import Program, Store

PEOPLE = [("ann", None), ("bob", None), ("cy", 5)]


def run(text, engine="clingo", **facts):
    result = Program.from_text(text).run(facts=facts, missing="null", engine=engine)
    assert "missing-value" not in codes(result)
    return result


@pytest.mark.parametrize("first", mostly_slow([0, 10]))
def test_generated_programs_agree_with_sqlite(engine, first):
    seeds = range(first, first + (10 if engine == "clingo" else 3))
    assert "complete" in {check_missing(seed, engine=engine) for seed in seeds}


@pytest.mark.parametrize(
    ("rules", "rows"),
    [
        ("q(?A, ?B) <- p(?A, ?E), p(?B, ?E) .", {("cy", "cy")}),
        ("q(?A) <- p(?A, ?E), ?E = ?E .", {("cy",)}),
        ("q(?A) <- p(?A, ?E), ?E != 7 .", {("cy",)}),
        ("q(?A) <- p(?A, ?E), not p(_, ?E) .", {("ann",), ("bob",)}),
        ('q(?A) <- p(?A, ?E), not ?E contains "7" .', {("cy",)}),
        ("q(?A, ?F) <- p(?A, ?E), ?F = ?E .", set(PEOPLE)),
        ("q(?A, strlen(?E) + 1) <- p(?A, ?E) .", {("ann", None), ("bob", None), ("cy", 2)}),
        ("q(?A) <- p(?A, ?E), coalesce(?E * 2, none) = none .", {("ann",), ("bob",)}),
        ("q(count(), count(?E), sum(?E), avg(?E), min(?E)) <- p(_, ?E) .", {(3, 1, 5, 5, 5)}),
        ("q(count(?E), sum(?E), avg(?E), max(?E)) <- p(ann, ?E) .", {(0, None, None, None)}),
        ("q(count(?E), sum(?E)) <- p(zoe, ?E) .", {(0, 0)}),
        ("q(?E, count()) <- p(_, ?E) .", {(None, 2), (5, 1)}),
        ("p(?A, ?E) -> has(?A, ?N, ?E) . q(?A, ?E) <- has(?A, ?N, ?E), has(_, ?N, _) .", set(PEOPLE)),
        ("p(?A, ?E), p(?B, ?E) -> ?A = ?B . q(?A) <- p(?A, _) .", {("ann",), ("bob",), ("cy",)}),
        ("p(?A, ?E), p(_, ?F) -> seen(?A), ?E = ?F . q(?A) <- seen(?A) .", {("ann",), ("bob",), ("cy",)}),
        ("p(?A, _) -> v(?A, ?N) . v(?A, ?N), p(?A, ?E) -> ?N = ?E . q(?A, ?N) <- v(?A, ?N) .", {("cy", 5)}),
    ],
)
def test_the_meaning_is_sql_s(rules, rows):
    result = run(rules, p=PEOPLE)
    assert (result.status, set(result["q"])) == ("complete", rows)


@pytest.mark.parametrize(
    "step",
    [
        "dist(?To, min(?D + ?L)) :- dist(?From, ?D), road(?From, ?To, ?L) .",
        "way(?To, ?D + ?L) :- dist(?From, ?D), road(?From, ?To, ?L) . dist(?To, min(?D)) :- way(?To, ?D) .",
    ],
)
def test_an_aggregate_in_a_recursion_skips_missing_values(step, engine):
    roads = [("a", "b", None), ("a", "c", 1), ("c", "b", 2), ("c", "d", None), ("c", None, 1), (None, "e", 1)]
    result = run(f"dist(a, 0) . {step} @output dist .", engine, road=roads)
    assert set(result["dist"]) == {("a", 0), ("b", 3), ("c", 1), (None, 2)}


def test_a_key_on_a_column_with_invented_and_missing_values(engine):
    text = "e(?X) -> m(?X, ?Y) . m(?X, ?Y), m(?X, ?Z) -> ?Y = ?Z . q(?X, ?Y) <- m(?X, ?Y), m(_, ?Y) ."
    result = run(text, engine, e=["ann", "bob"], m=[("ann", "cy"), ("ann", None), ("bob", None)])
    assert (result.status, result["q"]) == ("complete", [("ann", "cy")])


def test_arithmetic_in_a_recursion_keeps_the_row():
    text = "n(?A, 0, ?E) :- p(?A, ?E) . n(?A, ?I + 1, ?E * 2) :- n(?A, ?I, ?E), ?I < 2 . q(?A, ?E) <- n(?A, 2, ?E) ."
    assert run(text, p=PEOPLE)["q"] == [("ann", None), ("bob", None), ("cy", 20)]


def test_a_frame_keeps_its_column_of_numbers():
    frame = pandas.DataFrame(PEOPLE, columns=["name", "age"])
    answer = Program.from_text("@input p(missing=null) . q(?A, ?E) <- p(?A, ?E) .").run(facts={"p": frame})
    assert answer.to_arrow().to_pydict() == {"A": ["ann", "bob", "cy"], "E": [None, None, 5]}


def test_the_option_of_one_input_leaves_the_others_alone():
    text = '@input p(missing=null) . r("") . q(?A) <- p(?A, ?E), r(?E) . s(?E) <- r(?E), t(?E) .'
    result = Program.from_text(text).run(facts={"p": [("ann", "")], "t": [""]})
    assert result.answers == {"q": [], "s": [("",)]}


def test_the_other_commands_agree():
    program = Program.from_text("q(?A, ?E) <- p(?A, ?E), not p(_, ?E) . t(sum(?E)) <- p(_, ?E) .")
    given = {"facts": {"p": PEOPLE}, "missing": "null"}
    assert program.crosscheck(engines=["clingo", "duckdb"], **given).agree
    assert program.check(**given).always_complete
    assert program.explain(("q", ("ann", None)), **given).status == "proved"
    assert program.explain("t(5)", **given).status == "proved"
    assert "missing value" in failure(program.compile, "clingo", **given).message


def test_a_missing_value_may_not_become_a_triple():
    rules = "triple(<urn:s>, <urn:p>, ?E) :- p(_, ?E)"
    given = {"facts": {"p": PEOPLE}, "missing": "null"}
    assert failure(Store, rules=Program.from_text(f"{rules} ."), **given).code == "unsupported-missing"
    with Store(rules=Program.from_text(f"{rules}, ?E = ?E ."), **given) as store:
        assert len(store.query("SELECT ?o { ?s ?p ?o }").rows) == 1

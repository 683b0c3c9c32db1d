import pandas
import pytest

from tests.helpers.reading import write
from wardlog import Program


@pytest.mark.parametrize(
    "rules",
    [
        "q(?K) <- p(?K, true) .",
        "q(?K) <- p(?K, ?B), ?B = true .",
        "q(?K) <- p(?K, ?B), false != ?B .",
        "q(?K) <- p(?K, _), not p(?K, false) .",
        "r(?B, ?K) :- p(?K, ?B) . q(?K) <- r(true, ?K) .",
        "q(?K) <- p(?K, ?B), ?T = true, p(?K, ?T) .",
        'q(?K) <- p(?K, "true"^^<http://www.w3.org/2001/XMLSchema#boolean>) .',
        "q(?K) <- p(?K, ?B), frame(?B) .",
        "q(?K) <- p(?K, ?B), coalesce(?B, false) = true .",
        "want(true) . q(?K) <- p(?K, ?B), want(?B) .",
    ],
)
def test_true_in_a_rule_is_the_value_of_a_boolean_column(tmp_path, rules):
    write(tmp_path, {"p.csv": "a,Yes\nb,0\nc,TRUE\nd,f\n"})
    program = Program.from_text(f"@input p(types=[text, boolean], header=false) . {rules}")
    facts = {"frame": pandas.DataFrame({"flag": [True]})} if "frame" in rules else {}
    result = program.run(data=tmp_path, facts=facts)
    assert (result["q"], result.warnings) == ([("a",), ("c",)], ())


def test_facts_beside_the_table_have_booleans_too_and_other_predicates_keep_their_text():
    text = "@input p(types=[text, boolean]) . p(z, true) . w(true) . q(?K) <- p(?K, true) . @output w ."
    frame = pandas.DataFrame({"key": ["a", "b"], "flag": [True, False]})
    assert Program.from_text(text).run(facts={"p": frame}).answers == {
        "q": [("a",), ("z",)],
        "w": [("true",)],
    }


def test_rows_from_python_with_missing_values_and_their_proofs():
    text = "@input p(types=[auto, boolean], missing=null) . q(coalesce(?B, false), count()) <- p(_, ?B) ."
    program, facts = Program.from_text(text), {"p": [("a", "yes"), ("b", True), ("c", 0), ("d", None)]}
    assert program.run(facts=facts).to_arrow().to_pydict() == {"column1": [False, True], "column2": [2, 2]}
    assert program.explain("q(true, 2)", facts=facts).status == "proved"

"""Choices together with each other part of Wardlog. tests/cases/choices.toml has their meaning."""

import pytest

from tests.helpers.bulk import as_if_large
from tests.helpers.choice_checks import cautious_rows
from wardlog import Program, ProgramError, UnsupportedError
from wardlog.api.notebook import run_cell
from wardlog.planning.choices import run

FLEET = """wheels(?X) -> bus(?X) | van(?X) .
bus(?X) -> vehicle(?X) . van(?X) -> vehicle(?X) .
q(?X) <- vehicle(?X) . b(?X) <- bus(?X) .
"""
PARENTS = """person(ann) . person(?X) -> parent(?X, ?P), person(?P) .
parent(_, ?P) -> mother(?P) | father(?P) . mother(?P) -> adult(?P) . father(?P) -> adult(?P) .
q(?X) <- parent(?X, ?P), adult(?P) .
"""


def fleet(more=""):
    return Program.from_text(FLEET + "wheels(v) . " + more)


def pigeons(holes):
    branches = " | ".join(f"in(?P, {hole})" for hole in range(holes))
    facts = " ".join(f"pigeon({number}) ." for number in range(holes + 1))
    return f"{facts} pigeon(?P) -> {branches} . in(?P, ?H), in(?Q, ?H), ?P < ?Q -> false ."


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p(?X) -> a(?X) ; b(?X) .", "written with `|`"),
        ("p(?X) -> a(?X) or b(?X) .", "written with `|`"),
        ("a(X) ; b(X) :- p(X) .", "written with `|`"),
        ("a(x) v b(x) .", "written with `|`"),
        ("a(?X) | b(?X) -> p(?X) .", "one rule for each"),
        ("p(X) :- a(X) | b(X) .", "one rule for each"),
        ("a(?X) ; b(?X) -> p(?X) .", "one rule for each"),
        ("a(?X) | b(?X) <- p(?X) .", "the head of a query is one atom"),
        ("p(?X) -> a(?X) | .", "expected an atom"),
        ("p(?X) -> a(?X) | not b(?X) .", "a head is atoms"),
        ("p(?X) -> a(?X) | false .", "false alone"),
        ("a(X) | b(x) .", "a fact cannot have the variable"),
        ("p(?X) -> a(?X) | a(?X, ?X) .", "has 2 arguments"),
        ("p(?X) -> exists ?Y a(?Y) | b(?Z) .", "?Z is only in the head"),
        ("p(?X) -> a(?X) | ?X = ?Y .", "?Y is equated"),
        ("p(?X) -> a(count()) | b(?X) .", "an aggregate cannot stand in a choice"),
    ],
)
def test_a_faulty_choice_is_reported(text, message):
    with pytest.raises((ProgramError, UnsupportedError)) as error:
        Program.from_text(text)
    assert message in str(error.value)


def test_a_match_without_a_value_makes_no_choice():
    program = Program.from_text("p(1) . p(x) . p(X) -> a(X + 1) | b(X) . a(_) -> false . q(X) <- b(X) .")
    assert program.run()["q"] == [(1,)]


def test_a_program_without_queries_prints_only_its_own_predicates():
    result = Program.from_text("a | b . a -> c . b -> c .").run()
    assert result.answers == {"a": [], "b": [], "c": [()]}


@pytest.fixture
def solved_rows(monkeypatch):
    """How many rows each search is given."""
    counts, solved = [], run.ChoiceRun._solved

    def counting(self, program, inputs, *rest):
        counts.append(sum(map(len, inputs.values())))
        return solved(self, program, inputs, *rest)

    monkeypatch.setattr(run.ChoiceRun, "_solved", counting)
    return counts


@pytest.mark.parametrize("more", ["", "van(?X) -> drives(?D, ?X) . drives(_, ?X), bus(?X) -> q(?X) ."])
def test_the_solver_sees_only_the_gap(solved_rows, more):
    known = [(number,) for number in range(2000)]
    with as_if_large():
        result = fleet(more).run(facts={"wheels": known, "bus": known}, engine="duckdb")
    assert (result.status, result["q"], result["b"]) == ("complete", [*known, ("v",)], known)
    assert solved_rows[0] < 10


def test_the_nulls_of_unrelated_things_stay_out(solved_rows):
    program = Program.from_text("""car(?X) -> owner(?X, ?O) . odd(7) . q(?X) <- owner(?X, ?O), known(?O) .
        odd(?X), owner(?X, ?O) -> known(?O) | debt(?O, ?D) . debt(?O, _) -> known(?O) .""")
    assert program.run(facts={"car": [(number,) for number in range(200)]})["q"] == [(7,)]
    assert solved_rows[0] < 10


def test_a_choice_with_a_harmless_branch_needs_no_solver(solved_rows):
    assert fleet().run(queries="b").answers == {"b": []}
    assert not solved_rows


def test_a_stopped_search_gives_only_proved_rows():
    program = Program.from_text(pigeons(16) + "in(0, 0) . q(?P, ?H) <- in(?P, ?H) . n() <- pigeon(3) .")
    result = program.run(timeout=4)
    assert (result.status, result.answers) == ("incomplete", {"q": [(0, 0)], "n": [()]})
    assert result.possible == {"q": None}
    assert "limit of 4 s" in result.reason


def test_bounds_that_stay_apart_are_incomplete():
    rules = "parent(?X, ?Y), adult(?Y) -> above(?X, ?Y) . above(?X, ?Y), above(?Y, ?Z) -> above(?X, ?Z) ."
    result = Program.from_text(PARENTS + rules + "loop() <- above(?X, ?X) .").run(max_depth=3)
    assert (result.status, result["q"], result.possible) == ("incomplete", [("ann",)], {"loop": 1})
    result = Program.from_text(PARENTS + rules + "above(?X, ?X) -> false .").run(max_depth=3)
    assert (result.status, result["q"], result.possible) == ("incomplete", [("ann",)], {"q": None})
    assert "not proved that the choices have a model" in result.reason


def test_an_incomplete_run_below_the_choices_leaves_them_incomplete():
    below = "n(0) . n(?N) -> n(?N + 1) . n(?N), ?N < 0 -> wheels(?N) ."
    result = fleet(below).run(max_steps=50)
    assert result.status == "incomplete"
    assert set(result["q"]) <= {("v",)} and result.possible["q"] is None
    assert "#" not in result.reason


def test_an_inconsistency_names_a_match():
    result = Program.from_text(pigeons(2)).run()
    [violation] = result.violations
    assert result.status == "inconsistent" and "Whichever way" in result.reason
    assert violation.values.keys() == {"?P", "?H", "?Q"} and violation.values["?P"] < violation.values["?Q"]
    assert "every row is right" not in result._repr_html_()


def test_an_inconsistency_may_be_about_a_null():
    result = Program.from_text(PARENTS + "parent(?X, ?P), adult(?P), ?X = ann -> false .").run()
    assert [violation.values for violation in result.violations] == [{"?P": None}]


def test_strategies_and_nulls():
    program = Program.from_text(PARENTS)
    for strategy in ("fold", "block"):
        with pytest.raises(UnsupportedError, match=f"cannot {strategy}: invented values meet a choice"):
            program.run(strategy=strategy)
    with pytest.raises(UnsupportedError, match="differ from model to model"):
        program.run(queries="adult", nulls=True)
    beside = fleet("wheels(?X) -> owner(?X, ?O) . o(?O) <- owner(_, ?O) .")
    assert beside.run(strategy="fold")["q"] == [("v",)]
    assert [len(rows) for rows in beside.run(nulls=True).answers.values()] == [1, 0, 1]
    report = program.crosscheck(engines=["clingo", "duckdb"])
    assert report.agree and len(report.trials) == len(report.skipped) == 2


def test_missing_values_and_booleans(tmp_path):
    (tmp_path / "t.csv").write_text("name,size,ok\na,1,true\nb,,false\n")
    (
        tmp_path / "p.wlog"
    ).write_text("""@input t("t.csv", header=true, missing=null, types=[text, number, boolean]) .
        t(?X, ?S, ?Ok) -> l(?X, ?S, ?Ok) | r(?X, ?S, ?Ok) . l(X, S, O) -> m(X, S, O) . r(X, S, O) -> m(X, S, O) .
        all(?X, ?S + 1) <- m(?X, ?S, _) . joined(?X) <- m(?X, ?S, _), t(_, ?S, _) . bad(?X) <- m(?X, _, false) .""")
    result = Program.from_files(tmp_path / "p.wlog").run()
    assert result.answers == {"all": [("a", 2), ("b", None)], "joined": [("a",)], "bad": [("b",)]}


def test_check_and_drawings():
    report = fleet().check()
    assert report.always_complete and report.classes["disjunctive-datalog"] and not report.classes["datalog"]
    assert [choice["line"] for choice in report.to_dict()["choices"]] == [1]
    assert report.to_dot("predicates").count('label="or"') == 2
    endless = Program.from_text(PARENTS).check()
    assert not endless.always_complete and endless.classes["warded"]
    assert "mother" in endless.to_dot("nulls")
    assert "choice#" not in str(endless.to_dict()) + endless._repr_html_()
    assert "refuses this program" in str(fleet("n(?X) <- wheels(?X), not bus(?X) .").check())


@pytest.mark.parametrize("target", ["souffle", "sql", "sql-query", "sparql", "rules"])
def test_other_targets_refuse(target):
    with pytest.raises(UnsupportedError, match=f"is not supported by the target {target}"):
        fleet().compile(target, queries="b")
    assert "wheels" in fleet().compile(target, queries="wheels")


def test_exports():
    assert cautious_rows(fleet("bus(w) .").compile("clingo")) == {"q": {("v",), ("w",)}, "b": {("w",)}}
    assert cautious_rows(Program.from_text(pigeons(2)).compile("clingo")) is None
    assert "bus(?X) | van(?X) :- wheels(?X) ." in fleet().compile("wlog")


def test_an_export_checks_a_branch_that_equates():
    text = "p(1) . p(3) . p(?X) -> ?X = 1 | odd(?X) . q(?X) <- odd(?X) ."
    assert cautious_rows(Program.from_text(text).compile("clingo")) == {"q": {(3,)}}
    assert cautious_rows(Program.from_text(text + "p(?X) -> ?X = 1 | ?X = 2 .").compile("clingo")) is None


def test_an_export_cannot_overflow_in_one_model():
    program = Program.from_text("n(2) . n(?N), ?N < 99999 -> n(?N * ?N) | stop(?N) . q(?N) <- n(?N) .")
    with pytest.raises(UnsupportedError, match="may not fit"):
        program.compile("clingo")


def test_proofs():
    steps = fleet().explain("q(v)").steps
    assert [steps[number].text for number in steps[-1].premises] == ["wheels(v)", "if bus(v)", "if van(v)"]
    assert (steps[-1].kind, steps[-1].predicate, steps[-1].values) == ("cases", "q", ("v",))
    assert "supposed" in fleet().explain("q(v)").to_dot()
    assert [step.kind for step in fleet("van(v) .").explain("q(v)").steps] == ["fact", "rule", "rule"]
    assert str(Program.from_text(pigeons(2)).explain()).startswith("false   by cases")
    assert fleet().explain("wheels(w)").why_not


def test_a_deep_fact_that_needs_no_choice_has_its_plain_proof():
    chain = ", ".join(f"parent(?X{level}, ?X{level + 1})" for level in range(8))
    explanation = Program.from_text(PARENTS + f"{chain} -> q(?X0) .").explain("q(ann)")
    assert (explanation.status, explanation.steps[-1].kind) == ("proved", "rule")


def test_a_choice_that_follows_from_a_merge_is_explained():
    merged = """p(w) . p(X) -> k(X, Y), i(Y) . p(X) -> k(X, Y), j(Y) . k(X, A), k(X, B) -> A = B .
        k(X, Y), i(Y), j(Y) -> wheels(X) ."""
    assert fleet(merged).explain("q(w)").steps[-1].kind == "cases"


def test_a_notebook_cell():
    result = run_cell("", FLEET, {"wheels": ["v"]})
    assert (result.answers, result.warnings) == ({"q": [("v",)], "b": []}, ())


def test_explain_says_what_it_cannot_show():
    lacking = fleet().explain("bus(v)")
    assert (lacking.status, lacking.why_not) == ("false", ()) and "some model lacks it" in lacking.reason
    about_a_null = Program.from_text(PARENTS).explain("q(ann)")
    assert about_a_null.status == "unexplained" and "invented value" in about_a_null.reason

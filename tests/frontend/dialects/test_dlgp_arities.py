"""In DLGP, one name may have several arities."""

import pytest

from wardlog import DataError, Program, ProgramError, UnsupportedError

from .helpers import loaded

RULES = """
p(a). p(b, c).
p(Y) :- p(X, Y).
[one] ?(X) :- p(X).
[two] ?(X, Y) :- p(X, Y).
"""


def program(text=RULES):
    return Program.from_text(text, name="p.dlp")


def test_each_arity_is_a_predicate_of_its_own(engine):
    result = program().run(engine=engine)
    assert result.status == "complete"
    assert result.answers == {"one": [("a",), ("c",)], "two": [("b", "c")]}


def test_a_long_run_of_facts_is_told_apart_too():
    facts = "".join(f"p(a{n}). p(a{n}, b).\n" for n in range(300))
    result = program(facts + RULES).run()
    assert (len(result["one"]), len(result["two"])) == (303, 301)


def test_a_name_asks_for_all_its_arities():
    assert program().run(queries="p").answers == {"p/1": [("a",), ("c",)], "p/2": [("b", "c")]}
    assert program().run(queries="p/2").answers == {"p/2": [("b", "c")]}


def test_an_iri_with_a_fragment_is_printed_without_a_query():
    result = program("<urn:x#p>(a, b). <urn:x#p>(X) :- <urn:x#p>(X, Y).").run()
    assert result.answers == {"<urn:x#p>/1": [("a",)]}


def test_rows_go_by_their_length():
    result = program().run(facts={"p": ["d", ("e", "f"), ("g",)], "p/2": [("h", "i")]})
    assert result["one"] == [("a",), ("c",), ("d",), ("f",), ("g",), ("i",)]
    assert result["two"] == [("b", "c"), ("e", "f"), ("h", "i")]
    assert not result.warnings


def test_files_go_by_their_width(tmp_path):
    files = {
        "in/p.csv": "x,y\n",
        "in/p.tsv": "z\n",
        "more.csv": "w\n",
        "empty/p.csv": "",
        "wide/p.csv": "1,2,3\n",
    }
    rules = loaded(tmp_path, "p.dlp", RULES, files)
    result = rules.run(data=[tmp_path / "in", tmp_path / "empty", {"p/1": tmp_path / "more.csv"}])
    assert result["one"] == [("a",), ("c",), ("w",), ("y",), ("z",)]
    assert result["two"] == [("b", "c"), ("x", "y")]
    with pytest.raises(DataError, match=r"p has 1 or 2 arguments, but .*p\.csv has 3"):
        rules.run(data=tmp_path / "wide")


def test_a_missing_value_joins_with_nothing(tmp_path):
    rules = loaded(tmp_path, "p.dlp", "p(a). [q] ?(X, Y) :- p(X, Z), p(Y, Z).", {"p.csv": "x,\ny,\nz,1\n"})
    assert rules.run(data=tmp_path / "p.csv", missing="null")["q"] == [("z", "z")]


def test_constraints_and_equalities_keep_to_their_arity():
    text = "@una p(a). p(a, b). Y = Z :- p(X, Y), p(X, Z). ! :- p(X), p(X, X). [q] ?(X) :- p(X)."
    assert program(text).run().status == "complete"
    assert program(text + "p(a, a).").run().status == "inconsistent"


def test_top_is_only_the_predicate_with_one_argument():
    assert program("@top t p(a). p(b). t(a, a). [q] ?(X) :- p(X), t(X), t(X, X).").run()["q"] == [("a",)]


def test_a_proof_has_the_name_as_written():
    proof = str(program().explain("p(c)"))
    assert "p(c)   by p.dlp:3" in proof and "p(b, c)   p.dlp:2" in proof
    with pytest.raises(ProgramError, match="p has 1 or 2 arguments, not 3"):
        program().explain("p(a, b, c)")


def test_other_languages_join_by_arity(tmp_path):
    def with_wlog(text):
        loaded(tmp_path, "p.dlp", RULES)
        (tmp_path / "more.wlog").write_text(text)
        return Program.from_files(tmp_path / "p.dlp", tmp_path / "more.wlog")

    assert with_wlog("p(d, e) . alone(?X) <- p(?X), not p(_, ?X) .").run()["alone"] == [("a",)]
    with pytest.raises(ProgramError, match="p has 3 arguments here"):
        with_wlog("p(d, e, f) .")
    with pytest.raises(UnsupportedError, match="p has several arities"):
        with_wlog("@input p(header=true) .")


def test_queries_with_one_label_have_one_arity():
    with pytest.raises(ProgramError, match="has 2 arguments here"):
        program("[q] ?(X) :- p(X). [q] ?(X, Y) :- p(X, Y).")

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.oracle.generate import FAMILIES, generate
from tests.oracle.syntax import render
from wardlog import IRI, BlankNode, Literal, Program, ProgramError, WardlogError
from wardlog.frontend.load import load_text
from wardlog.frontend.printing import program_text

XSD = "http://www.w3.org/2001/XMLSchema#"


def errors(text):
    with pytest.raises(ProgramError) as caught:
        Program.from_text(text)
    return caught.value.diagnostics


def warning_codes(text, **options):
    return [warning.code for warning in Program.from_text(text, **options).check().warnings]


def test_values():
    program = Program.from_text(f"""
        @prefix ex: <urn:x:> . @prefix xsd: <{XSD}> .
        v(ann) . v("ann") . v(7) . v("7"^^xsd:integer) . v("07"^^xsd:integer) . v(007) . v(1.50) . v(ex:a) .
        v(<urn:x:a>) . v("Ann"@EN) . v("x"^^xsd:string) . v(_:b) . v(Unit-7) . v("\\ud83d\\ude00\\t") . v(false) .
        @output v .""")
    assert set(program.run()["v"]) == {
        (value,)
        for value in (
            *("ann", 7, Literal("07", XSD + "integer"), "007", Decimal("1.5"), IRI("urn:x:a")),
            *(Literal("Ann", language="en"), "x", BlankNode("b"), "Unit-7", "😀\t", "false"),
        )
    }


@pytest.mark.parametrize(
    "rule",
    [
        "p(?X) -> r(?X, ?Y) .",
        "r(X, Y) :- p(X) .",
        "p (?x)->r (?x,?y).",
        "p(?X) -> exists ?Y r(?X, ?Y) .",
        "p(?X) -> exists ?Y . r(?X, ?Y) .",
        "exists Y: r(X, Y) :- p(X) .",
        "p(?X) -> r(?X, _) .",
        "p(?Z), ?X = ?Z, % comment\n not off -> r(?X, ?Y) .",
    ],
)
def test_spellings_of_one_rule(rule):
    assert Program.from_text(f"p(a).{rule}q(?X) <- r(?X, _).").run()["q"] == [("a",)]


def test_typed_literals_compare_by_value():
    program = Program.from_text(f"""
        @prefix xsd: <{XSD}> .
        n("1.0"^^xsd:decimal) . n("2e0"^^xsd:double) . n("x"^^xsd:integer) . n(3) . n(<urn:a>) .
        d("2020-01-02"^^xsd:date) . d("2019-12-31"^^xsd:date) .
        small(?X) <- n(?X), ?X <= 2 . late(?X) <- d(?X), ?X > "2020-01-01"^^xsd:date .""")
    result = program.run()
    assert [value.text for (value,) in result["small"] + result["late"]] == ["1.0", "2e0", "2020-01-02"]


def test_capitalised_words_beside_question_marks():
    text = 'lives(ann, paris) . lives(bob, "Rome") . q(?X) <- lives(?X, Rome) .'
    assert warning_codes(text) == ["mixed-variables"]
    assert Program.from_text(text).run()["q"] == [("ann",), ("bob",)]
    assert Program.from_text(text, name="chasebench.txt").run()["q"] == [("bob",)]


def test_a_likely_typo_is_pointed_out_unless_declared():
    assert warning_codes("p(a) . p(?Person) -> q(?Persn) .") == ["possible-typo"]
    assert warning_codes("p(a) . p(?Person) -> exists ?Persn q(?Persn) .") == []
    assert warning_codes("p(a) . p(?X1) -> q(?X2) .") == []


def test_an_undefined_predicate_gets_the_nearest_name():
    (warning,) = Program.from_text("parent(a, b) .\nq(?X) <- parnet(?X, _) .").run().warnings
    assert (warning.code, warning.line, warning.column) == ("undefined-predicate", 2, 10)
    assert "parent" in warning.hint


@pytest.mark.parametrize(
    ("text", "code", "column"),
    [
        ("p(a, b", "syntax", 7),
        ('p("a) .', "syntax", 3),
        ("p(?X) -> q(?X) ; r(?X) .", "syntax", 16),
        ("p(a) . p(a, b) .", "arity-mismatch", 8),
        ("p(Ann) .", "variable-in-fact", 3),
        ("p(?X), not r(?Y) -> q(?X) .", "unsafe-variable", 14),
        ("p(?X), ?Y > 1 -> q(?X) .", "unsafe-variable", 8),
        ("p(?X) -> ?X = ?Y .", "unsafe-variable", 15),
        ("q(?Y) <- p(?X) .", "unsafe-variable", 3),
        ("p(?X) -> exists ?Y r(?Y, ?Z) .", "exists-mismatch", 26),
        ("p(?X) -> exists ?X r(?X) .", "exists-mismatch", 3),
        ("p(?X) -> not q(?X) .", "bad-head", 1),
        ("p(ex:a) .", "unknown-prefix", 3),
        ('p("\\q") .', "bad-escape", 3),
        ("p(a) . @output qq .", "unknown-query", 16),
        ('@input p("a.csv", heder=true) .', "bad-option", 19),
        ('@include "absent.wlog" .', "unreadable-file", 1),
        ("a(?X), not b(?X) -> c(?X) . c(?X) -> b(?X) .", "negation-cycle", 8),
    ],
)
def test_an_error_has_its_code_and_place(text, code, column):
    (error,) = errors("% first line\n" + text)
    assert (error.code, error.file, error.line, error.column) == (code, "<text>", 2, column)


def test_an_error_shows_the_line_with_a_caret_and_a_hint():
    assert str(errors("p(?Name), not r(?Nmae) -> q(?Name) .")[0]).splitlines() == [
        "error[unsafe-variable]: ?Nmae occurs only under `not`",
        "  --> <text>:1:17",
        "   1 | p(?Name), not r(?Nmae) -> q(?Name) .",
        "     |                 ^^^^^",
        "  hint: did you mean ?Name?",
    ]


def test_several_errors_in_one_pass():
    found = errors("p(a)\nq(b) .\nr(,) .\nq(a, b) .\ns(X) .\nok(a) .")
    assert [(error.code, error.line) for error in found] == [
        ("syntax", 2),
        ("syntax", 3),
        ("arity-mismatch", 4),
        ("variable-in-fact", 5),
    ]


def test_the_cycle_is_spelled_out():
    (error,) = errors("a(X), not b(X) -> c(X) . c(X) -> d(X) . d(X) -> b(X) .")
    assert "c depends on not b, which depends on d, which depends on c" in error.message


def test_includes_are_relative_and_read_once(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "main.wlog").write_text('@include "lib/a.wlog" . q(?X) <- r(?X, ?N), r(?X, ?M), ?N != ?M .')
    (tmp_path / "lib/a.wlog").write_text('@include "../main.wlog" . p(a) . p(?X) -> r(?X, ?N) .')
    program = Program.from_files(tmp_path / "main.wlog", tmp_path / "lib/a.wlog")
    assert program.run().answers == {"q": []}
    assert program.run(queries="p").answers == {"p": [("a",)]}


@pytest.mark.parametrize("family", FAMILIES)
def test_a_program_prints_back_as_source(family):
    for seed in range(5):
        printed = program_text(load_text(render(generate(family, seed))))
        assert program_text(load_text(printed)) == printed


PIECES = [
    *"p q ?X Y _ 7 -1.5 ( ( ) ) , , . . -> :- <- = != < + - * / not exists false count sum abs".split(),  # noqa: SIM905
    *(
        '"a"',
        '"',
        "\\",
        "<urn:a>",
        "ex:a",
        "@en",
        "^^",
        "@prefix",
        "@input",
        "@output",
        "[",
        "]",
        "%",
        "\n",
        "\0",
        "é",
    ),
    *("p(?X)", "q(X,Y)", "p(?X) -> ", "\ud800"),
]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=14), st.sampled_from(["", " "]))
def test_any_text_is_a_program_or_an_error_with_a_place(pieces, space):
    try:
        Program.from_text(space.join(pieces)).check()
    except WardlogError as error:
        assert all(diagnostic.line for diagnostic in error.diagnostics), str(error)

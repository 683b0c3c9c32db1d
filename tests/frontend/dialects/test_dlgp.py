import gzip
from decimal import Decimal

import pytest

from tests.frontend.dialects.helpers import assert_refused, first_error, loaded
from wardlog import IRI, Literal, Program

XSD = "http://www.w3.org/2001/XMLSchema#"


def run(text):
    return Program.from_text(text, name="p.dlgp").run()


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            "@facts [f 1] p(a), p(b). @rules [r] r(X,Y) :- p(X). @constraints @queries [q] ?(X) :- r(X,Y).",
            "ab",
        ),
        ("r(a,X), s(X). r(b,X). [q] ?(Y) :- r(Y,X), s(X).", "a"),
        ("r(a,X) :- . [q] ?(Y) :- r(Y,X).", "a"),
        ("@top t\np(a). r(X) :- p(X), t(X), t(b). [q] ?(X) :- r(X).", "a"),
        ("@una\nf(a,b). u(a). f(X,N), s(N) :- u(X). Y = Z :- f(X,Y), f(X,Z). [q] ?(X) :- s(X).", "b"),
        ("p(a). p(b). [q] ?(X) :- p(Y), X = Y, Y = b.", "b"),
        ("q(a). q(b). r(b). [q] ?(X) :- q(X), r(X).", "b"),
        ("p(a). r(b). [q] ?(X) :- p(X). [q] ?(X) :- r(X).", "ab"),
        ("<p>(<a>). [q] ?(X) :- p(X).", "a"),
        (
            "@base <http://x/>\n@prefix : <http://x/>\np(<a>). [q] ?(X) :- :p(X), <p>(:a).",
            [IRI("http://x/a")],
        ),
        ("@prefix NAP: <urn:n#> .\nNAP:See(NAP:a-1.b). [q] ?(X) :- NAP:See(X).", [IRI("urn:n#a-1.b")]),
        (r"p(<urn:\u00e9>). [q] ?(X) :- p(X).", [IRI("urn:é")]),
        (f'p(1.5). p("1.5"^^<{XSD}decimal>). p(-2). [q] ?(X) :- p(X).', [-2, Decimal("1.5")]),
        ("p('a'). p(\"\"\"b\"\nc\"\"\"). p('''d'''). [q] ?(X) :- p(X).", ["a", 'b"\nc', "d"]),
        (
            'p("a"@en). p(true). [q] ?(X) :- p(X).',
            [Literal("a", language="en"), Literal("true", XSD + "boolean")],
        ),
    ],
)
def test_answers(text, rows):
    assert run(text)["q"] == [(value,) for value in rows]


def test_queries_without_a_label_take_the_free_names():
    assert run("p(a). ? :- p(a). ?() :- p(b). [query1] ?(c,X) :- p(X).").answers == {
        "query1": [("c", "a")],
        "query2": [()],
        "query3": [],
    }


@pytest.mark.parametrize(
    "check", ["[c] ! :- p(X), r(X).", "@una X = Y :- p(X), p(Y).", "@una a = b.", "! :- ."]
)
def test_inconsistencies(check):
    assert run(f"p(a). p(b). r(a). {check}").status == "inconsistent"


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("p(a). X = Y :- p(X), p(Y).", ["unique-names"]),
        ("@una p(a). X = Y :- p(X), p(Y).", []),
        ('p(a). p("a").', ["name-is-text"]),
        ('@base <http://x/> p(a). p("a").', []),
        ("p(Name, Nane). r(Name).", []),
    ],
)
def test_a_difference_in_meaning_is_warned_of(text, codes):
    assert [warning.code for warning in run(text).warnings] == codes


def test_a_gzipped_file_with_windows_line_ends(tmp_path):
    content = gzip.compress("\ufeff@prefix : <urn:>\r\n:p(a).\r\n[q] ?(X) :- :p(X).\r\n".encode())
    assert loaded(tmp_path, "P.DLP.gz", content).run()["q"] == [("a",)]


@pytest.mark.parametrize(
    ("statement", "feature"),
    [
        ("a = b.", "equality of two names"),
        ("p(X), X = a.", "existential variable"),
        ("@top t q(X) :- t(X).", "@top"),
        ("q(X) :- p(X), -r(X).", "negation"),
        ("q(X) :- p(X), not r(X).", "negation"),
        ("q(X) :- p(X), X != a.", "comparison"),
        ("q(X) :- p(X), X < 3.", "comparison"),
        ("q(f(X)) :- p(X).", "function term"),
        ("q(X) | r(X) :- p(X).", "disjunction"),
        ("@import <other.dlgp>.", "@import"),
        ("@computed f: <stdfct>.", "@computed"),
    ],
)
def test_what_is_lacking_is_refused(statement, feature):
    assert_refused("p.dlp", statement, feature)


@pytest.mark.parametrize(
    ("text", "code"),
    [("?(X,Y) :- p(X).", "unsafe-variable"), ("e:p(a).", "unknown-prefix"), ("p(a) p(b).", "syntax")],
)
def test_invalid_programs(text, code):
    assert first_error("p.dlp", text).code == code


def test_a_public_ontology(public_data):
    result = Program.from_files(*sorted((public_data / "ontologies" / "adolena").glob("*.dlp"))).run()
    assert [len(result[f"Q{number}"]) for number in range(1, 6)] == [83, 5, 0, 32, 0]

import pytest

import wardlog
from tests.helpers.sparql import PREFIXES
from wardlog.frontend.sparql.algebra import UNBOUND
from wardlog.frontend.sparql.evaluate.expressions import Evaluators, key_or_unbound
from wardlog.frontend.sparql.evaluate.spelling import short_text
from wardlog.frontend.sparql.iris import resolve
from wardlog.frontend.sparql.read.parser import parse_query

VALUES = {
    "?u || true": "true",
    "?u && false": "false",
    "?u || false": None,
    "!(?u = 1)": None,
    "1 IN (?u, 1.0)": "true",
    "1 NOT IN (?u, 2)": None,
    "IF(true, 1, 1/0)": "1",
    "0.1 + 0.2": "0.3",
    "1 -1 * 2": "-1",
    "4 / 2": "2.0",
    "1 / 0": None,
    "-1e0 / 0": '"-INF"^^xsd:double',
    "0e0 / 0": '"NaN"^^xsd:double',
    "1e308 * 10": '"INF"^^xsd:double',
    "99999999999999999999999999999999 * 10 + 1": "999999999999999999999999999999991",
    "99999999999999999999999999999999 / 3": "33333333333333333333333333333333.0",
    '"0.1"^^xsd:float + 0': '"1.0E-1"^^xsd:float',
    '"0.1"^^xsd:float = 0.1e0': "false",
    '"NaN"^^xsd:double = "NaN"^^xsd:double': "false",
    '"300"^^xsd:byte + 1': None,
    "ROUND(-2.5)": '"-2"^^xsd:decimal',
    "ROUND(0.49999999999999994e0)": "0.0E0",
    '"a" = "a"^^:t': None,
    '"a" = 1': "false",
    '"a"@en < "b"@en': None,
    'xsd:integer(" 12 ")': "12",
    "xsd:integer(-2.9)": "-2",
    'xsd:integer("1.5")': None,
    "xsd:unsignedByte(256)": None,
    "xsd:string(1.50e0)": '"1.5"',
    'xsd:date("2020-02-29T24:00:00Z"^^xsd:dateTime)': '"2020-03-01Z"^^xsd:date',
    'xsd:dateTime("2021-02-29T00:00:00")': None,
    'YEAR("12345-01-01T00:00:00"^^xsd:dateTime)': "12345",
    '"-0001-12-31T23:00:00-02:00"^^xsd:dateTime > "0000-01-01T00:00:00Z"^^xsd:dateTime': "true",
    'TIMEZONE("2020-01-01T00:00:00-00:30"^^xsd:dateTime)': '"-PT30M"^^xsd:dayTimeDuration',
    'SUBSTR("a😀cd"@en, 0, 3)': '"a😀"@en',
    'STRBEFORE("abc"@en, "z")': '""',
    'CONTAINS("abc", "b"@en)': None,
    'STRLANG("a", "not a tag")': None,
    'IRI("a b")': None,
    r'REGEX("a\n", "a$")': "false",
    r'REGEX("Éa", "^\\p{Lu}\\P{Lu}$")': "true",
    r'REGEX("e", "[a-z-[aeiou]]")': "false",
    r'REGEX("-", "[^\\s\\d]")': "true",
    r'REGEX("_", "\\w")': "false",
    'REGEX("a.c", ".", "q") && !REGEX("abc", ".", "q")': "true",
    'REGEX("a", "(")': None,
    'REGEX("a", "[a")': None,
    'REGEX("a", "a", "z")': None,
    r'REPLACE("abc", "(b)(x)?", "\\$$1$2$12\\\\")': r'"a$bb2\\c"',
    'REPLACE("abc", "x*", "y")': None,
    'REPLACE("abc", "b", "$")': None,
}


@pytest.mark.parametrize("text", VALUES)
def test_value(text):
    [expression] = parse_query(f"{PREFIXES} SELECT ({text} AS ?v) {{}}").select.bindings.values()
    key = key_or_unbound(Evaluators(None, "n").of(expression, {}), ())
    value = None if key == UNBOUND else short_text(key, {"xsd": "http://www.w3.org/2001/XMLSchema#"})
    assert value == VALUES[text]


@pytest.mark.parametrize(
    ("reference", "wanted"),
    {
        "g": "x://a/b/c/g",
        "//g/./h": "x://g/h",
        "?y": "x://a/b/c/d?y",
        "#": "x://a/b/c/d?q#",
        "": "x://a/b/c/d?q",
        "..": "x://a/b/",
        "../../../g": "x://a/g",
        "urn:a/../b": "urn:a/../b",
    }.items(),
)
def test_relative_iris(reference, wanted):
    assert resolve(reference, "x://a/b/c/d?q") == wanted


@pytest.mark.parametrize(
    ("query", "code", "column"),
    [
        ("SELECT * { ?s ?p }", "syntax", 18),
        ("SELECT * { ?s ?p 'o }", "syntax", 18),
        ("SELECT * { ?s\u00a0?p ?o }", "syntax", 14),
        ("SELECT * { ?s ex:p ?o }", "unknown-prefix", 15),
        ("SELECT ?s { ?s ?p ?o } GROUP BY ?p", "not-grouped", 8),
        ("SELECT * { ?s ?p ?o BIND(1 AS ?o) }", "already-bound", 31),
        ("SELECT * { FILTER(COUNT(*) > 1) }", "misplaced-aggregate", 19),
        ("SELECT * { SERVICE <urn:e> {} }", "unsupported-service", 12),
        ("INSERT DATA { <urn:a> <urn:b> 1 }", "unsupported-update", 1),
        ("SELECT (<urn:f>(1) AS ?v) {}", "unsupported-function", 9),
        ("SELECT * FROM <http://example.org/g> {}", "unknown-graph", 15),
        pytest.param("ASK " + "{" * 5000, "too-large", 1, id="deep"),
        ("", "syntax", 1),
    ],
)
def test_a_bad_query_is_named_with_its_place(query, code, column):
    with pytest.raises(wardlog.WardlogError) as caught:
        wardlog.sparql(query)
    [problem] = caught.value.diagnostics
    assert (problem.code, problem.line, problem.column) == (code, 1, column)
    assert isinstance(caught.value, wardlog.UnsupportedError) == code.startswith("unsupported")


@pytest.mark.parametrize(
    ("query", "hint"),
    [
        ("SELECT * { ?s ?p ?o FILTER(?o<2&&?o>0) }", "put a space after <"),
        ("SELECT ?s COUNT(?o) { ?s ?p ?o } GROUP BY ?s", "(expression AS ?name)"),
        ("SELECT ?s, ?o { ?s ?p ?o }", "leave out the commas"),
    ],
)
def test_a_habit_from_another_language_gets_a_hint(query, hint):
    with pytest.raises(wardlog.ProgramError) as caught:
        wardlog.sparql(query, [])
    assert hint in caught.value.diagnostics[0].hint

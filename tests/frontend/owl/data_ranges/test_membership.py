import pytest

from tests.frontend.owl.data_ranges.helpers import both, datatype, literal, one_of, outside, restricted
from wardlog.frontend.owl.data_ranges import contains
from wardlog.frontend.owl.datatypes import value_of
from wardlog.frontend.owl.forms import form

NOON = "2020-01-01T12:00:00"


@pytest.mark.parametrize(
    ("data_range", "inside", "beyond", "unknown"),
    [
        (
            datatype("byte"),
            ["1.0^decimal", "4/2^owl:rational"],
            ["128^int", "1^float", "1", "x^byte"],
            ["1^:mine"],
        ),
        (datatype(":mine"), ["a^:mine"], ["x^int"], ["a", "a^:other"]),
        (datatype("rdfs:Literal"), ["a^:mine", "x^int", "a@en"], [], []),
        (
            datatype("dayTimeDuration"),
            ["PT1M^duration", "P0Y^yearMonthDuration"],
            ["P1M^duration", "P1M^dayTimeDuration"],
            [],
        ),
        (datatype("duration"), ["P1D^dayTimeDuration", "P1Y^yearMonthDuration"], ["P1D"], []),
        (datatype("rdf:HTML"), ["<b>^rdf:HTML"], ["<b>"], []),
        (
            restricted("integer", minExclusive="0.5^decimal", maxInclusive=2),
            ["1^int", "2^integer"],
            ["1.5^decimal", "3^int"],
            [],
        ),
        (
            restricted("float", minInclusive="0^float"),
            ["-0^float", "INF^float"],
            ["NaN^float", "1^double"],
            [],
        ),
        (restricted("float", minExclusive="-0^float"), ["1e-45^float"], ["0^float"], []),
        (restricted("float", minInclusive=0), [], ["1^int"], ["1^float"]),
        (restricted("decimal", totalDigits=2), [], ["a"], ["1^int"]),
        (
            restricted("dateTime", minInclusive=f"{NOON}Z^dateTime"),
            [f"{NOON}-01:00^dateTime", "2020-01-02T02:00:01^dateTime"],
            [f"{NOON}+01:00^dateTime", f"{NOON}^dateTime", "2020-01-02T02:00:00^dateTime"],
            [],
        ),
        (restricted("date", maxExclusive="2020-01-02^date"), ["2020-01-01^date"], ["2020-01-02^date"], []),
        (restricted("string", length=2), ["ab", "\U0001f600b^token"], ["a", "ab@en"], []),
        (restricted("hexBinary", maxLength=1), ["FF^hexBinary"], ["FFFF^hexBinary"], []),
        (restricted("string", pattern="a|b+$"), ["a", "bb$"], ["ab", "b", "a\n"], []),
        (restricted("string", pattern="[^a]"), ["b"], ["a"], []),
        (restricted("string", pattern="(a"), [], ["1^int"], ["a"]),
        (restricted("string", pattern=r"\p{IsGreek}"), [], [], ["a"]),
        (
            restricted("rdf:PlainLiteral", langRange="de-DE"),
            ["a@de-de", "a@de-Latn-DE"],
            ["a@de", "a@de-x-de", "a"],
            [],
        ),
        (one_of("1^int", "a"), ["1.0^decimal", "a^token"], ["1^float", "b", "2020^gYear"], ["a^:mine"]),
        (one_of("0^float"), ["0.0^float"], ["-0^float"], []),
        (one_of("P1D^duration"), ["PT24H^dayTimeDuration"], ["a", "P1M^duration"], []),
        (one_of("<a/>^rdf:XMLLiteral"), ["<a/>^rdf:XMLLiteral"], ["a"], ["<a></a>^rdf:XMLLiteral"]),
        (outside(datatype("integer")), ["a", "0.5^decimal"], ["1^int"], ["a^:mine", "x^int"]),
        (both(datatype(":mine"), datatype("string")), [], ["1^int"], ["a"]),
        (form("UnionOf", datatype(":mine"), datatype("string")), ["a"], [], ["1^int"]),
    ],
    ids=str,
)
def test_contains(data_range, inside, beyond, unknown):
    for texts, verdict in ((inside, True), (beyond, False), (unknown, None)):
        for text in texts:
            assert contains(data_range, literal(text)) is verdict, text


def test_value_of():
    assert (
        value_of(literal("01^int")) == value_of(literal("2/2^owl:rational")) != value_of(literal("1^float"))
    )
    assert value_of(literal("true^boolean")) != value_of(literal("1^int"))
    assert value_of(literal("x^int")) is None
    assert value_of(literal("P0Y^yearMonthDuration")) == value_of(literal("-PT0S^duration"))
    assert value_of(literal("24:00:00Z^time")) == value_of(literal("00:00:00+00:00^time"))
    assert value_of(literal("2020Z^gYear")) != value_of(literal("2020^gYear"))
    for text in ("a^:mine", "<b>^rdf:HTML", "a^rdfs:Literal"):
        assert value_of(literal(text)) == literal(text)

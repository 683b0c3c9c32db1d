"""The W3C runner must notice faults."""

import pyoxigraph as ox
import pytest

from tests.frontend.sparql.query_text import outline
from tests.frontend.sparql.test_w3c import ENTRIES, KNOWN_FAILURES, difference
from tests.helpers import w3c
from wardlog.frontend.sparql.read import parser


def number(text, datatype="decimal"):
    return ox.Literal(text, datatype=ox.NamedNode(w3c.XSD + datatype))


@pytest.mark.parametrize(
    ("found", "wanted", "is_same"),
    [
        (number("1.0"), number("+01"), True),
        (number("1.0E2", "double"), number("100", "double"), True),
        (number("0.1", "float"), number("0.100000001", "float"), True),
        (number("1_0"), number("10"), False),
        (number("1e1"), number("10"), False),
        (number(" 10"), number("10"), False),
        (number("\u0661\u0660"), number("10"), False),
        (number("Infinity", "double"), number("INF", "double"), False),
        (number("-0", "double"), number("0", "double"), False),
        (number("12345678901234.5"), number("12345678901234.4"), False),
        (number("12345678901234.5", "double"), number("12345678901234.4", "double"), False),
        (number("1." + "0" * 40 + "1"), number("1"), False),
        (number("1"), number("1", "double"), False),
    ],
)
def test_numbers_are_compared_exactly(found, wanted, is_same):
    assert w3c.are_alike([{"x": found}], [{"x": wanted}], computed={"x"}) is is_same


def test_other_columns_keep_their_spelling():
    found, wanted = ({"x": number("1"), "y": number(text)} for text in ("1.0", "1.00"))
    assert not w3c.are_alike([found], [wanted], computed={"x"})


@pytest.mark.parametrize(
    ("text", "is_ordered", "computed"),
    [
        ("select * { ?s <p#q> ?o } order # why\n by ?o", True, set()),
        ("SELECT * { { SELECT * { ?s ?p ?o } ORDER BY ?o } }", False, set()),
        ("SELECT ?order { ?as :as '} ORDER BY (1 AS ?x)' } # ORDER BY ?as", False, set()),
        (
            "SELECT (?o AS ?a) (?n AS ?b) (SUM(?o) AS $c) { BIND(?o / 2 AS ?d) BIND(?d AS ?e) }",
            False,
            set("cde"),
        ),
    ],
)
def test_the_outline_of_a_query(text, is_ordered, computed):
    assert outline(text, "file:///q.rq") == ("select", is_ordered, computed, [])


@pytest.mark.parametrize("mark", [1, 2])
def test_a_lax_result_has_each_row_and_no_further_copy(mark):
    one, other = {"x": number("1")}, {"x": number("2")}
    assert w3c.is_reduced([one] * mark + [other], [one, one, other])
    assert not w3c.is_reduced([one] * mark, [one, one, other])
    assert not w3c.is_reduced([one] * mark + [other, other], [one, one, other])


FAULTS = {
    "ORDER BY is dropped": ("sparql10/sort/", lambda select: select.order.clear()),
    "the order is reversed": (
        "sparql10/sort/",
        lambda select: setattr(select, "order", [(key, not descending) for key, descending in select.order]),
    ),
    "DISTINCT is dropped": ("sparql10/distinct/distinct", lambda select: setattr(select, "distinct", False)),
    "OFFSET is dropped": ("sparql10/solution-seq/offset", lambda select: setattr(select, "offset", 0)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_the_parser_is_caught(public_data, monkeypatch, fault):
    start, spoil = FAULTS[fault]
    [reader] = [kind for kind in vars(parser).values() if "_modifiers" in getattr(kind, "__dict__", ())]
    read_modifiers = reader._modifiers

    def spoiled(self, select):
        read_modifiers(self, select)
        spoil(select)

    monkeypatch.setattr(reader, "_modifiers", spoiled)
    entries = [e for e in ENTRIES if e.name.startswith(start) and e.name not in KNOWN_FAILURES]
    caught = [entry for entry in entries if difference(entry, "clingo")]
    assert len(caught) >= 3
    monkeypatch.undo()
    assert not any(difference(entry, "clingo") for entry in caught)

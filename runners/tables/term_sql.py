"""SPARQL's tests of text and its order, as DuckDB expressions on keys. Tests hold them to Python's."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.frontend.model import Leading, TextTest
from wardlog.frontend.values.keys import QUOTIENT_PREFIX, UNBOUND_KEY
from wardlog.frontend.values.types import XSD
from wardlog.runners.workspace.sql import sql_text
from wardlog.runners.workspace.workspace import Workspace

from .key_sql import is_number_sql, number_order_sql, text_sql
from .table import StoredTable

_TESTS = {
    "CONTAINS": "contains({}, {})",
    "STRSTARTS": "starts_with({}, {})",
    "STRENDS": "ends_with({}, {})",
    "=": "({} = {})",
}


def _by_kind(key: str, *, string: str, tagged: str, iri: str, blank: str, number: str, typed: str) -> str:
    """Takes an expression for each kind of term. An unbound variable gives NULL, which stands for an error."""
    return (
        f"CASE WHEN {key} >= 'a' OR ({key} >= 'A' AND {key} < '^') THEN {string} "
        f"WHEN {key} LIKE '<%' THEN {iri} WHEN {key} LIKE '@%' THEN {tagged} WHEN {key} LIKE '^%' THEN {typed} "
        f"WHEN starts_with({key}, '_') THEN {blank} WHEN {key} = {sql_text(UNBOUND_KEY)} THEN NULL "
        f"WHEN {is_number_sql(key)} THEN {number} ELSE {string} END"
    )


def _after_tag(key: str) -> str:
    return f"url_decode(substr({key}, instr({key}, ' ') + 1))"


def _operand(test: TextTest) -> str:
    key = f"c{test.column}"
    string, tagged = text_sql(key), _after_tag(key)
    if test.conversions[:1] == ("LANG",):
        language = f"url_decode(substr({key}, 2, instr({key}, ' ') - 2))"
        text = _by_kind(key, string="''", tagged=language, iri="NULL", blank="NULL", number="''", typed="''")
    elif test.conversions[:1] == ("STR",):
        iri = f"url_decode({key}[2:-2])"
        text = _by_kind(key, string=string, tagged=tagged, iri=iri, blank="NULL", number=key, typed=tagged)
    else:
        text = _by_kind(
            key, string=string, tagged=tagged, iri="NULL", blank="NULL", number="NULL", typed="NULL"
        )
    for conversion in test.conversions:
        text = {"LCASE": "lower({})", "UCASE": "upper({})"}.get(conversion, "{}").format(text)
    return text


def _needs_python(test: TextTest) -> str:
    """A quotient has yet to be rounded, a string may name its type, and DuckDB's cases differ beyond ASCII."""
    key = f"c{test.column}"
    doubts = [f"starts_with({key}, {sql_text(start)})" for start in (QUOTIENT_PREFIX, f"^{XSD}string ")]
    if {"LCASE", "UCASE"}.intersection(test.conversions):
        doubts.append(f"strlen({key}) <> length({key})")
    return " OR ".join(doubts)


def sieved(
    table: StoredTable, tests: Sequence[TextTest], workspace: Workspace
) -> tuple[StoredTable, StoredTable]:
    """The rows that pass the tests, and those of which only Python can tell."""
    passes = " AND ".join(
        f"{'' if test.outcome else 'NOT '}{_TESTS[test.function].format(_operand(test), sql_text(test.text))}"
        for test in tests
    )
    is_open = " OR ".join(dict.fromkeys(map(_needs_python, tests)))
    return _selection(table, f"NOT ({is_open}) AND {passes}", workspace), _selection(
        table, is_open, workspace
    )


def leading_rows(table: StoredTable, leading: Leading, workspace: Workspace) -> StoredTable:
    """Also keeps each row with a typed literal or no value, which only Python can place."""
    key = f"c{leading.column}"
    place = _by_kind(
        key,
        blank=f"'1' || url_decode({key})",
        iri=f"'2' || url_decode({key}[2:-2])",
        number=f"'3' || {number_order_sql(key)}",
        string=f"'4' || {text_sql(key)}",
        tagged=f"'4' || {_after_tag(key)}",
        typed="NULL",
    )
    order, last, before = ("DESC", "min", ">=") if leading.descending else ("ASC", "max", "<=")
    placed = f"SELECT *, {place} AS place FROM ({table.query(workspace)})"
    first = (
        f"SELECT place FROM placed ORDER BY place {order} NULLS LAST LIMIT {min(leading.rows, len(table))}"
    )
    query = (
        f"WITH placed AS MATERIALIZED ({placed}) SELECT * EXCLUDE (place) FROM placed "
        f"WHERE place IS NULL OR place {before} (SELECT {last}(place) FROM ({first}))"
    )
    return StoredTable(workspace, query, table.arity, len(table)).stored()


def _selection(table: StoredTable, condition: str, workspace: Workspace) -> StoredTable:
    query = f"SELECT * FROM ({table.query(workspace)}) WHERE {condition}"
    return StoredTable(workspace, query, table.arity, len(table)).stored()

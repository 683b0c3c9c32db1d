"""The W3C's query suites, driven by their manifests. WARDLOG_W3C_ENGINES=clingo,duckdb,souffle chooses the engines."""

import os
from pathlib import Path

import pyoxigraph as ox
import pytest

import wardlog
from tests.frontend.sparql.query_text import outline
from tests.helpers import w3c
from wardlog.frontend.sparql.read.parser import load_query

pytestmark = pytest.mark.slow

KNOWN_FAILURES = {
    "sparql10/sort/dawg-sort-11": 'from RDF 1.0: it sorts "a" apart from "a"^^xsd:string, which are now one term',
    "sparql11/csv-tsv-res/tsv03": 'it expects 1.0e6 where the data has "1.0E6", and literals keep their spelling',
}
"""Every test that fails, with its reason. One that starts to pass must be taken off."""

RESPELLED = {"sparql11/cast/cast-decimal": {"v"}}
"""Columns whose expected numbers are spelled otherwise than in the data, as 0.0 for 0E1. They go by value."""

ENGINES = os.environ.get("WARDLOG_W3C_ENGINES", "clingo,duckdb").split(",")
ROOT = Path(os.environ.get("WARDLOG_TEST_DATA") or "absent").resolve() / "w3c"
ENTRIES = [
    entry
    for manifest in sorted(
        [*ROOT.glob("sparql1?/*/manifest.ttl"), *ROOT.glob("sparql1?/*/extended-manifest.ttl")]
    )
    if manifest.parent.name != "entailment"
    for entry in w3c.entries(manifest)
]


def cases(*kinds):
    return [
        pytest.param(
            entry,
            id=entry.name,
            marks=[pytest.mark.xfail(reason=KNOWN_FAILURES[entry.name], raises=AssertionError, strict=True)]
            if entry.name in KNOWN_FAILURES
            else [],
        )
        for entry in ENTRIES
        if entry.kind.startswith(kinds)
    ]


def test_the_suites_are_there(public_data):
    assert len(cases("PositiveSyntax", "NegativeSyntax")) > 290
    assert len(cases("QueryEvaluation")) > 500
    assert set(KNOWN_FAILURES) <= {entry.name for entry in ENTRIES}


@pytest.mark.parametrize("entry", cases("PositiveSyntax"))
def test_valid_syntax(entry):
    assert load_query(entry.query).form in ("select", "ask", "construct", "describe")


@pytest.mark.parametrize("entry", cases("NegativeSyntax"))
def test_invalid_syntax(entry):
    with pytest.raises(wardlog.ProgramError) as caught:
        load_query(entry.query)
    assert caught.value.diagnostics[0].line


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("entry", cases("QueryEvaluation", "CSVResultFormat"))
def test_evaluation(entry, engine):
    assert difference(entry, engine) is None


def difference(entry, engine):
    """How Wardlog's result differs from the expected one, if it does."""
    query = outline(entry.query.read_text(encoding="utf-8"), entry.query.as_uri())
    named = {iri: w3c.path_of(ox.NamedNode(iri)) for iri in query.graphs}
    result = wardlog.sparql(entry.query, entry.data, graphs=entry.graphs | named, engine=engine)
    assert result.status == "complete"
    if query.form in ("construct", "describe"):
        found = w3c.graph_of(quad.triple for quad in ox.parse(result.serialize("ttl"), ox.RdfFormat.TURTLE))
    elif entry.result.suffix == ".csv":
        found = w3c.csv_solutions(result.serialize("csv"))
    else:
        form = {".srj": "json", ".tsv": "tsv"}.get(entry.result.suffix, "xml")
        found = w3c.solutions_of(
            ox.parse_query_results(result.serialize(form), ox.QueryResultsFormat.from_extension(form))
        )
    wanted = w3c.expected(entry.result)
    if isinstance(wanted, bool) or isinstance(found, bool):
        agrees = found is wanted
    elif entry.is_lax:
        agrees = found[0] == wanted[0] and w3c.is_reduced(found[1], wanted[1])
    else:
        computed = query.computed | RESPELLED.get(entry.name, set())
        agrees = found[0] == wanted[0] and w3c.are_alike(
            found[1], wanted[1], ordered=query.is_ordered, computed=computed
        )
    return None if agrees else f"{found}\n!=\n{wanted}"

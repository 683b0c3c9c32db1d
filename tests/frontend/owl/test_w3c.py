"""The W3C's entailment tests for RDFS, and for the Direct Semantics in the QL and EL profiles."""

import os
from pathlib import Path

import pyoxigraph as ox
import pytest

import wardlog
from tests.helpers import w3c

KNOWN_FAILURES = {}
"""Every test that fails, with its reason. One that starts to pass must be taken off."""

SD = "http://www.w3.org/ns/sparql-service-description#"
MANIFEST = (
    Path(os.environ.get("WARDLOG_TEST_DATA") or "absent").resolve() / "w3c/sparql11/entailment/manifest.ttl"
)


def regimes(graph, action):
    def names(verb):
        node = graph.value(action, SD + verb)
        return {
            n.value.split("/")[-1] for n in ([node] if isinstance(node, ox.NamedNode) else graph.items(node))
        }

    profiles = names("EntailmentProfile") if "OWL-Direct" in names("entailmentRegime") else ()
    return [
        *(["rdfs"] if "RDFS" in names("entailmentRegime") else []),
        *(f"owl2{profile.lower()}" for profile in ("QL", "EL") if profile in profiles),
    ]


def cases():
    if not MANIFEST.exists():
        return
    graph = w3c.Triples(MANIFEST)
    [root] = graph.of_type(w3c.MF + "Manifest")
    for node, entry in zip(
        graph.items(graph.value(root, w3c.MF + "entries")), w3c.entries(MANIFEST), strict=True
    ):
        for regime in regimes(graph, graph.value(node, w3c.MF + "action")):
            name = f"{entry.name.split('/')[-1]}-{regime}"
            marks = (
                [pytest.mark.xfail(reason=KNOWN_FAILURES[name], strict=True)]
                if name in KNOWN_FAILURES
                else []
            )
            yield pytest.param(entry, regime, id=name, marks=marks)


CASES = list(cases())


def test_the_suite_is_there(public_data):
    assert len(CASES) > 70
    assert set(KNOWN_FAILURES) <= {case.id for case in CASES}


@pytest.mark.slow
@pytest.mark.parametrize(("entry", "regime"), CASES)
def test_entailment(entry, regime):
    result = wardlog.sparql(entry.query, entry.data, entailment=regime, engine="clingo")
    assert result.status == "complete", list(map(str, result.warnings))
    found = w3c.solutions_of(ox.parse_query_results(result.serialize("xml"), ox.QueryResultsFormat.XML))
    wanted = w3c.expected(entry.result)
    if isinstance(wanted, bool):
        assert found is wanted
    else:
        assert found[0] == wanted[0]
        assert w3c.are_alike(found[1], wanted[1]), f"{found[1]}\n!=\n{wanted[1]}"

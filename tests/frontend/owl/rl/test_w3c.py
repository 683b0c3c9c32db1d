"""The W3C's OWL 2 tests for the profile RL, under the RDF-Based Semantics.

The rules prove an inconsistency or a conclusion, or they do not. To prove what a test denies is wrong. Not to prove
what it claims is undecided: the rules are complete only for assertions (OWL 2 Profiles, theorem PR1).
"""

import pytest

import wardlog
from tests.frontend.owl import w3c_owl2

CASES = [c for c in w3c_owl2.cases() if "RL" in c.profiles and "RDF-BASED" in c.semantics and c.premise]
_UNPROVED = {
    "no rule derives owl:complementOf": "DisjointClasses-001 DisjointClasses-003 New-Feature-ObjectQCR-002",
    "no rule derives that properties are disjoint": "Disjoint_Props_via_Disjoint_Domains "
    "Disjoint_Props_via_Disjoint_Ranges",
    "no rule derives that individuals differ": "New-Feature-DisjointDataProperties-002 WebOnt-differentFrom-001 "
    "New-Feature-DisjointObjectProperties-001 New-Feature-DisjointObjectProperties-002 "
    "owl2-rl-rules-fp-differentFrom owl2-rl-rules-ifp-differentFrom",
    "no rule derives transitivity from a chain": "New-Feature-ObjectPropertyChain-BJP-002 chain2trans1",
    "no rule reads owl:ReflexiveProperty": "New-Feature-ReflexiveProperty-001",
    "no rule makes a class expression": "WebOnt-I5.26-010 WebOnt-I5.5-005",
    "no rule compares datatypes": "WebOnt-I5.8-006 WebOnt-I5.8-008 WebOnt-I5.8-009",
}
UNDECIDED = {name: reason for reason, names in _UNPROVED.items() for name in names.split()}


def _follows(document, files, folder):
    triples = wardlog.sparql("CONSTRUCT WHERE { ?s ?p ?o }", document.write(folder, "conclusion")).serialize(
        "nt"
    )
    # A conclusion is a document too, and its header is no part of the claim.
    claims = [line for line in triples.splitlines() if not line.endswith("/owl#Ontology> .")]
    return wardlog.sparql("ASK {\n" + "\n".join(claims) + "\n}", files, entailment="owl2rl").boolean


def _is_proved(case, folder):
    files = [document.write(folder, f"import{n}") for n, document in enumerate(case.imports.values())]
    files.append(case.premise.write(folder, "premise"))
    status = wardlog.sparql("ASK {}", files, entailment="owl2rl").status
    if "InconsistencyTest" in case.kinds:
        return status == "inconsistent"
    assert status == "complete"
    if case.non_conclusion:
        assert _follows(case.non_conclusion, files, folder) is False
    return not case.conclusion or _follows(case.conclusion, files, folder)


@pytest.mark.skipif(not CASES, reason="WARDLOG_TEST_DATA has no owl-real/")
def test_every_undecided_case_exists():
    assert UNDECIDED.keys() <= {case.name for case in CASES}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_verdict(case, tmp_path):
    if case.premise.syntax == "ofn":
        pytest.importorskip("pyhornedowl")
    assert _is_proved(case, tmp_path) == (case.name not in UNDECIDED)

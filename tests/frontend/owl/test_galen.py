import os

import pytest

import wardlog
from tests.frontend.owl.galen import OWL, individuals, whelk_classes

WHELK = os.environ.get("WARDLOG_WHELK_PYTHON")


@pytest.mark.skipif(
    not WHELK, reason="WARDLOG_WHELK_PYTHON names no Python with py-whelk and py-horned-owl 1.4.0"
)
def test_galen_against_whelk(public_data, tmp_path):
    ontology = public_data / "galen-el" / "galen-el.nt.gz"
    triples = individuals(ontology, 500)
    (tmp_path / "individuals.nt").write_text("".join(f"<{s}> <{p}> <{o}> .\n" for s, p, o in triples))
    result = wardlog.sparql(
        "SELECT ?x ?c { ?x a ?c }", [ontology, tmp_path / "individuals.nt"], entailment="owl2el"
    )
    assert result.status == "complete"
    found = {(str(name), str(sup)) for name, sup in result if not sup.startswith(OWL)}
    assert len(found) > 10 * len(triples)
    assert found == whelk_classes(WHELK, ontology, triples, tmp_path)

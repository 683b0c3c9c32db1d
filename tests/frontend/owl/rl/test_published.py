"""Published ontologies. The counts are reasonable's."""

import pytest

import wardlog

BRICK = "https://brickschema.org/schema/Brick#"
COUNTS = {
    "skos.nt.gz": ("?a <http://www.w3.org/2004/02/skos/core#broaderTransitive> ?b", 20524),
    "ro.nt.gz": ("?a <http://purl.obolibrary.org/obo/BFO_0000050> ?b", 38),
    "brick.nt.gz": ("?a a :Air_Handling_Unit ; :feeds+ ?v . ?p :isPointOf ?v ; a :Temperature_Sensor", 230),
}


@pytest.mark.parametrize("name", COUNTS)
def test_count(public_data, name):
    pattern, count = COUNTS[name]
    query = f"PREFIX : <{BRICK}> SELECT * {{ {pattern} }}"
    result = wardlog.sparql(query, public_data / "owl-real" / name, entailment="owl2rl")
    assert (result.status, len(result)) == ("complete", count)

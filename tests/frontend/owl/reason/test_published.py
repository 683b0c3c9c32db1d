"""Published ontologies. Each count of rows is HermiT's."""

import pytest

import wardlog

OWN = '!REGEX(STR({0}), "^http://www.w3.org/(2002/07/owl|2000/01/rdf-schema|1999/02/22)") && isIRI({0})'
SUBCLASSES = f"""SELECT ?c ?d {{
    ?c <http://www.w3.org/2000/01/rdf-schema#subClassOf> ?d FILTER(?c != ?d && {OWN.format("?c")} && {OWN.format("?d")})
}}"""
MEMBERS = f"SELECT ?x ?c {{ ?x a ?c FILTER(isIRI(?x) && {OWN.format('?c')}) }}"

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "subclasses", "members"),
    [("foaf", 15, 14), ("pizza", 696, 10), ("owl2bench-el", 273, 234), ("owl2bench-rl", 244, 205)],
)
def test_under_owl(public_data, name, subclasses, members):
    with wardlog.Store(public_data / "owl-real" / f"{name}.nt.gz") as store:
        for query, count in ((SUBCLASSES, subclasses), (MEMBERS, members)):
            result = store.query(query, entailment="owl", max_depth=30)
            assert (result.status, len(result)) == ("complete", count)


def test_the_relation_ontology_needs_none_of_what_el_leaves_out(public_data):
    file = public_data / "owl-real" / "ro.nt.gz"
    of_el, of_owl = (
        wardlog.sparql(SUBCLASSES, file, entailment=regime, max_depth=30) for regime in ("owl2el", "owl")
    )
    assert of_owl.status == "complete"
    assert set(of_el) == set(of_owl) != set()

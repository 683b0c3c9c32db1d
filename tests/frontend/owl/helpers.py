from wardlog.frontend.sparql.evaluate.spelling import short_text
from wardlog.runners.sources.rdf.rdflib_terms import key_of_term

NAMESPACES = {
    "": "urn:x:",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
PREFIXES = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in NAMESPACES.items())
QUERY_PREFIXES = "".join(f"PREFIX {name}: <{iri}>\n" for name, iri in NAMESPACES.items())
RULE_PREFIXES = PREFIXES.replace("@prefix :", "@prefix ex:")


def some(verb, filler="owl:Thing"):
    return f"[ a owl:Restriction ; owl:onProperty {verb} ; owl:someValuesFrom {filler} ]"


def lines(result, status="complete"):
    """The rows as Turtle terms parted by spaces, sorted."""
    assert result.status == status, (result.reason, result.violations, *map(str, result.warnings))
    rows = ([short_text(key_of_term(t), NAMESPACES) if t is not None else "-" for t in row] for row in result)
    return sorted(map(" ".join, rows))


def restriction(verb, rest):
    return f"[ a owl:Restriction ; owl:onProperty {verb} ; {rest} ]"


def only(verb, filler):
    return restriction(verb, f"owl:allValuesFrom {filler}")


def listed(constructor, *parts):
    return f"[ owl:{constructor} ( {' '.join(parts)} ) ]"

"""Seeded graphs in Turtle, from a few names, so that the axioms meet."""

import random

from tests.frontend.owl.helpers import PREFIXES

_AXIOMS = """
C rdfs:subClassOf C | C rdfs:subClassOf E | E rdfs:subClassOf C | C owl:equivalentClass E | C owl:equivalentClass C
P rdfs:subPropertyOf P | P owl:equivalentProperty P | P owl:inverseOf P | P rdfs:domain C | P rdfs:range C
P a owl:TransitiveProperty | P a owl:SymmetricProperty | P a owl:FunctionalProperty
P a owl:InverseFunctionalProperty | P owl:propertyChainAxiom ( P P ) | P owl:propertyChainAxiom ( P P P )
C a owl:Class | P a owl:ObjectProperty | I owl:sameAs I | C rdfs:subClassOf E | I a E
"""
_DENIALS = """
C owl:disjointWith C | C owl:complementOf C | P owl:propertyDisjointWith P | P a owl:IrreflexiveProperty
P a owl:AsymmetricProperty | I owl:differentFrom I | C rdfs:subClassOf owl:Nothing
B a owl:AllDisjointClasses ; owl:members ( C C C )
B owl:sourceIndividual I ; owl:assertionProperty P ; owl:targetIndividual I
C owl:onProperty P ; owl:maxCardinality 0 | C owl:onProperty P ; owl:maxQualifiedCardinality 0 ; owl:onClass C
"""
_EXPRESSIONS = """
owl:onProperty P ; owl:someValuesFrom C | owl:onProperty P ; owl:someValuesFrom owl:Thing
owl:onProperty P ; owl:allValuesFrom C | owl:onProperty P ; owl:hasValue I | owl:onProperty P ; owl:maxCardinality 1
owl:onProperty P ; owl:maxQualifiedCardinality 1 ; owl:onClass C | owl:intersectionOf ( C C )
owl:onProperty P ; owl:maxQualifiedCardinality 1 ; owl:onClass owl:Thing | owl:unionOf ( C C ) | owl:oneOf ( I I )
owl:intersectionOf ( C E )
"""
_MISREAD_BY_OWLRL = """
C owl:hasKey ( P ) | C owl:hasKey ( P P ) | B a owl:AllDifferent ; owl:members ( I I I )
B a owl:AllDifferent ; owl:distinctMembers ( I I ) | B a owl:AllDisjointProperties ; owl:members ( P P )
"""
_STRANGE = """
C owl:sameAs C | P owl:sameAs P | C P C | P P P | I P C | P rdfs:subPropertyOf V | V rdfs:subPropertyOf P
V rdfs:domain C | V rdfs:range C | C rdfs:subClassOf K | K rdfs:subClassOf C | P owl:sameAs V | P a C
P owl:inverseOf V | V a K | V owl:propertyChainAxiom ( P V ) | I V I | C V C | P V P | P V C | P rdfs:range K
C owl:intersectionOf ( C ) | C owl:unionOf ( ) | P owl:propertyChainAxiom ( P ) | C owl:sameAs K
C owl:intersectionOf I | I rdf:first C ; rdf:rest I | I rdf:first C ; rdf:rest rdf:nil | I P "text"
P rdfs:subPropertyOf B | C owl:intersectionOf ( C C C C C C C C ) | C owl:onProperty V ; owl:hasValue C
"""
_VALUED = """
I P L | I P L | I P L | I P L | P rdfs:range D | C owl:onProperty P ; owl:hasValue L | D rdfs:subClassOf C
C owl:onProperty P ; owl:someValuesFrom D | C owl:onProperty P ; owl:allValuesFrom D | C owl:oneOf ( L I )
B owl:sourceIndividual I ; owl:assertionProperty P ; owl:targetValue L | I owl:sameAs L | C owl:hasKey ( P )
"""
_TERMS = {
    "C": ":A :B :C :D :E",
    "P": ":p :q :r :s",
    "I": ":a :b :c :d :e :f",
    "V": "rdf:type rdfs:subClassOf rdfs:subPropertyOf owl:sameAs rdfs:domain owl:inverseOf owl:differentFrom "
    "owl:equivalentClass rdf:first owl:onProperty",
    "K": "owl:Class owl:Thing owl:TransitiveProperty owl:FunctionalProperty owl:SymmetricProperty rdfs:Datatype",
    "L": '1 1.0 "01"^^xsd:int 2 "one" "one"^^xsd:token "x"^^:unknown 1.5 true',
    "D": "xsd:integer xsd:decimal xsd:string rdfs:Literal",
}
FAMILIES = {
    "plain": _AXIOMS,
    "keys": _AXIOMS + _MISREAD_BY_OWLRL,
    "strange": _AXIOMS + _STRANGE,
    "valued": _AXIOMS + _VALUED,
}


def _choices(text):
    return [choice.strip() for line in text.strip().splitlines() for choice in line.split("|")]


def graph(family, seed):
    """It has IRIs where OWL has blank nodes, so that two closures are easy to compare. Only lists have those."""
    chance, statements = random.Random(f"{family} {seed}"), []

    def term(word):
        if word in ("B", "E"):
            statements.append("")
            name, place = f":n{len(statements)}", len(statements) - 1
            if word == "E":
                statements[place] = f"{name} {filled(chance.choice(_choices(_EXPRESSIONS)))}"
            return name
        return chance.choice(_TERMS[word].split()) if word in _TERMS else word

    def filled(shape):
        return " ".join(map(term, shape.split()))

    shapes = chance.choices(_choices(FAMILIES[family]), k=chance.randint(4, 12))
    shapes += chance.choices(["I P I", "I P I", "I a C"], k=chance.randint(4, 10))
    shapes += chance.choices(_choices(_DENIALS), k=chance.randint(0, 1))
    made = [filled(shape) for shape in shapes]
    return PREFIXES + "".join(f"{statement} .\n" for statement in (*statements, *made) if statement)

"""Prints the classes of individuals by whelk. It runs apart, since py-whelk 0.4 needs py-horned-owl 1.4.0.

In EL without ranges, an individual has the superclasses of a class that is described as it is.
"""

import json
import sys

import pyhornedowl
import pywhelk
from pyhornedowl.model import IRI, Class, ObjectProperty, ObjectSomeValuesFrom, SubClassOf

ontology, triples = pyhornedowl.open_ontology_from_file(sys.argv[1], "rdf"), json.load(sys.stdin)
for subject, verb, other in triples:
    sup = Class(IRI.parse(other))
    if not verb.endswith("#type"):
        sup = ObjectSomeValuesFrom(ObjectProperty(IRI.parse(verb)), sup)
    ontology.add_axiom(SubClassOf(Class(IRI.parse(subject)), sup))
reasoner = pywhelk.create_reasoner(ontology)
axioms = (axiom for axiom in reasoner.inferred_axioms() if isinstance(axiom, SubClassOf))
pairs = ((str(axiom.sub.first), str(axiom.sup.first)) for axiom in axioms)
json.dump([pair for pair in pairs if pair[0].startswith("urn:x:")], sys.stdout)

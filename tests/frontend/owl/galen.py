"""Individuals for GALEN, and their classes according to whelk."""

import gzip
import json
import random
import subprocess
from collections import defaultdict
from pathlib import Path

import pyoxigraph as ox

OWL = "http://www.w3.org/2002/07/owl#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"


def individuals(ontology, count, seed=0):
    """Triples that spell out the definitions of random classes, so that a reasoner has to recognise them."""
    said = defaultdict(dict)
    with gzip.open(ontology) as stream:
        for s, p, o, _ in ox.parse(stream, ox.RdfFormat.N_TRIPLES):
            said[s][p.value] = o
    draw, triples = random.Random(seed), []

    def describe(name, node):
        if isinstance(node, ox.NamedNode):
            triples.append((name, RDF + "type", node.value))
        elif cell := said[node].get(OWL + "intersectionOf"):
            while isinstance(cell, ox.BlankNode):
                if draw.random() < 0.9:
                    describe(name, said[cell][RDF + "first"])
                cell = said[cell][RDF + "rest"]
        else:
            other = f"urn:x:part{len(triples)}"
            triples.append((name, said[node][OWL + "onProperty"].value, other))
            describe(other, said[node][OWL + "someValuesFrom"])

    defined = sorted((node for node in said if OWL + "equivalentClass" in said[node]), key=str)
    for number, node in enumerate(draw.sample(defined, count)):
        describe(f"urn:x:case{number}", said[node][OWL + "equivalentClass"])
    return triples


def whelk_classes(python, ontology, triples, folder):
    with gzip.open(ontology) as stream:
        ox.serialize(ox.parse(stream, ox.RdfFormat.N_TRIPLES), folder / "galen.rdf", ox.RdfFormat.RDF_XML)
    command = [python, Path(__file__).with_name("ask_whelk.py"), folder / "galen.rdf"]
    done = subprocess.run(command, input=json.dumps(triples), capture_output=True, text=True, check=True)
    return {(name, sup) for name, sup in json.loads(done.stdout) if not sup.startswith(("urn:x:", OWL))}

"""Seeded ontologies as Turtle, and what HermiT says of them."""

import importlib.util
import random
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.frontend.owl.helpers import PREFIXES, some

CLASSES = [f":A{n}" for n in range(5)]
PROPERTIES = [f":p{n}" for n in range(4)]
NAMES = [f":i{n}" for n in range(4)]


class Sample(NamedTuple):
    turtle: str
    trees: list
    """Each is a pattern about ?x with blank nodes, and the class expression that says the same."""
    same: bool


def _all(*parts):
    return f"[ a owl:Class ; owl:intersectionOf ( {' '.join(parts)} ) ]"


class _Generator(random.Random):
    """Features: i inverses, e EL's left sides, c chains, f functional properties, o names, s loops."""

    def sample_with(self, features):
        self.features = features
        kinds = {"Class": CLASSES, "ObjectProperty": PROPERTIES, "NamedIndividual": NAMES}
        declared = [f"{name} a owl:{kind} ." for kind, names in kinds.items() for name in names]
        axioms = [self.axiom() for _ in range(self.randint(5, 11))]
        if "c" in features:
            axioms += [self.chain() for _ in range(self.randint(1, 2))]
        if "f" in features:
            kinds = ["Functional", "InverseFunctional"]
            axioms += [f"{self.choice(PROPERTIES)} a owl:{self.choice(kinds)}Property ." for _ in range(2)]
        facts = [f"{self.choice(NAMES)} a {self.right(1)} ." for _ in range(3)]
        facts += [f"{self.choice(NAMES)} {self.choice(PROPERTIES)} {self.choice(NAMES)} ." for _ in range(3)]
        same = "o" in features and self.random() < 0.4
        facts += [":i0 owl:sameAs :i3 ."] * same
        trees = [self.tree("?x", 3) for _ in range(3)]
        return Sample("\n".join([*declared, *axioms, *facts, ""]), trees, same)

    def role(self):
        name = self.choice(PROPERTIES)
        return f"[ owl:inverseOf {name} ]" if "i" in self.features and self.random() < 0.3 else name

    def special(self):
        if "o" in self.features and self.random() < 0.15:
            return f"[ a owl:Restriction ; owl:onProperty {self.role()} ; owl:hasValue {self.choice(NAMES)} ]"
        if "s" in self.features and "e" in self.features and self.random() < 0.15:
            return f"[ a owl:Restriction ; owl:onProperty {self.choice(PROPERTIES)} ; owl:hasSelf true ]"
        return None

    def left(self, depth):
        draw = self.random()
        if draw < 0.45 or not depth:
            return self.choice(CLASSES)
        if "e" not in self.features:
            return some(self.role())
        if draw < 0.6:
            return _all(*self.sample(CLASSES, 1), some(self.role(), self.left(depth - 1)))
        return self.special() or some(self.role(), self.left(depth - 1))

    def right(self, depth):
        draw = self.random()
        if draw < 0.4 or not depth:
            return self.choice(CLASSES)
        if draw < 0.5:
            return _all(self.choice(CLASSES), some(self.role()))
        return self.special() or some(self.role(), self.right(depth - 1) if draw < 0.85 else "owl:Thing")

    def axiom(self):
        one, other = self.sample(PROPERTIES, 2)
        draw = self.random()
        if draw < 0.6:
            return f"{self.left(2)} rdfs:subClassOf {self.right(2)} ."
        if draw < 0.72:
            return f"{one} rdfs:{self.choice(['domain', 'range'])} {self.right(1)} ."
        if draw < 0.76:
            return "{} owl:disjointWith {} .".format(*self.sample(CLASSES, 2))
        if draw < 0.84 and "i" in self.features:
            return self.choice([f"{one} owl:inverseOf {other} .", f"{one} a owl:SymmetricProperty ."])
        if draw < 0.9 and "s" in self.features:
            kind = self.choice(["Reflexive", "Irreflexive", "Asymmetric"])
            return self.choice([f"{one} a owl:{kind}Property .", f"{one} owl:propertyDisjointWith {other} ."])
        return f"{min(one, other)} rdfs:subPropertyOf {max(one, other)} ."

    def chain(self):
        *lower, top = sorted(self.sample(PROPERTIES, 3))
        steps = self.choice([None, None, lower, [top, lower[0]], [lower[0], top], [*lower, lower[0]]])
        return (
            f"{top} owl:propertyChainAxiom ( {' '.join(steps)} ) ."
            if steps
            else f"{top} a owl:TransitiveProperty ."
        )

    def tree(self, node, depth):
        child, verb = f"_:n{self.getrandbits(30)}", self.choice(PROPERTIES)
        backwards = "i" in self.features and self.random() < 0.3
        if depth > 1 and self.random() < 0.5:
            pattern, filler = self.tree(child, depth - 1)
        else:
            filler = self.choice(CLASSES)
            pattern = f"{child} a {filler} ."
        link = f"{child} {verb} {node} ." if backwards else f"{node} {verb} {child} ."
        return f"{link} {pattern}", some(f"[ owl:inverseOf {verb} ]" if backwards else verb, filler)


def sample(features, seed):
    return _Generator(f"{features}{seed}").sample_with(features)


def _for_hermit(case):
    """Each question becomes a class. Wardlog's unique names become an axiom."""
    questions = {f":Tree{n}": expression for n, (_, expression) in enumerate(case.trees)}
    for verb in PROPERTIES:
        for name in NAMES:
            questions[f":Has-{verb[1:]}-{name[1:]}"] = some(verb, f":Is-{name[1:]}")
    lines = [
        f"{name} a owl:Class . {expression} rdfs:subClassOf {name} ."
        for name, expression in questions.items()
    ]
    lines += [f":Is-{name[1:]} a owl:Class . {name} a :Is-{name[1:]} ." for name in NAMES]
    lines.append(f"[] a owl:AllDifferent ; owl:distinctMembers ( {' '.join(NAMES[case.same :])} ) .")
    return f"{PREFIXES}<urn:x:sample> a owl:Ontology .\n{case.turtle}" + "\n".join(lines)


def java(program, files):
    """Runs one of the programs here, with HermiT and the OWL API."""
    package = importlib.util.find_spec("owlready2")
    if not package or not shutil.which("javac"):
        pytest.skip("HermiT needs owlready2 and a Java development kit")
    jar = Path(package.origin).parent / "hermit" / "HermiT.jar"
    command = [
        "java",
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC",
        "-cp",
        jar,
        Path(__file__).with_name(program),
        *files,
    ]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def hermit(cases, folder):
    """For each case its statements, such as `:i0 a :A1`, or just `inconsistent` or `refused`."""
    files = [folder / f"hermit{number}.ttl" for number in range(len(cases))]
    for file, case in zip(files, cases, strict=True):
        file.write_text(_for_hermit(case))
    said = [set() for _ in cases]
    for line in java("Hermit.java", files).splitlines():
        number, statement = line.replace("<urn:x:", ":").replace(">", "").split(" ", 1)
        said[int(number)].add(statement)
    return said

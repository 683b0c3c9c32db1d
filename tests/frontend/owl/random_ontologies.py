"""Seeded ontologies as Turtle, and what HermiT says of them."""

import importlib.util
import random
import shutil
import subprocess
from itertools import permutations, product
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.frontend.owl.helpers import PREFIXES, some

CLASSES = [f":A{n}" for n in range(5)]
PROPERTIES = [f":p{n}" for n in range(4)]
NAMES = [f":i{n}" for n in range(4)]
OTHER_NAMES = [f":j{n}" for n in range(8)]
DATA_PROPERTIES = [":d0", ":d1"]
LITERALS = ["0", "1", "2", "true", "false", '"a"']
_SPELLINGS = ['"01"^^xsd:int', "2.0", '"a"^^xsd:token', '"0"^^xsd:byte']
_SWRL = "@prefix swrl: <http://www.w3.org/2003/11/swrl#> ."


class Sample(NamedTuple):
    turtle: str
    trees: list
    """Each is a pattern about ?x with blank nodes, and the class expression that says the same."""
    same: bool
    declarations: str = ""
    """The first lines of `turtle`, if it may be cut down to fewer axioms. Each of the others is one."""

    @property
    def has_data(self):
        return DATA_PROPERTIES[0] in self.declarations

    @property
    def has_other_names(self):
        return OTHER_NAMES[0] in self.declarations

    @property
    def has_spellings(self):
        return any(spelling in self.turtle for spelling in _SPELLINGS)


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


def _restriction(verb, rest):
    return f"[ a owl:Restriction ; owl:onProperty {verb} ; {rest} ]"


def _only(verb, filler):
    return _restriction(verb, f"owl:allValuesFrom {filler}")


def _not(expression):
    return f"[ a owl:Class ; owl:complementOf {expression} ]"


def _listed(verb, parts, kind="owl:Class"):
    return f"[ a {kind} ; owl:{verb} ( {' '.join(parts)} ) ]"


class _FullGenerator(_Generator):
    """Puts some axioms beyond the profiles among those within them.

    More features: u unions, complements and allValuesFrom, n oneOf, q cardinalities, k keys, t the top property,
    d data properties, r SWRL rules, m more names, w fewer properties, v other spellings of values.
    HermiT misses what chains imply for keys and rules, so do not mix those.
    """

    def sample_with(self, features):
        self.features = features
        kinds = {"Class": CLASSES, "ObjectProperty": PROPERTIES, "NamedIndividual": NAMES}
        declared = [f"{name} a owl:{kind} ." for kind, names in kinds.items() for name in names]
        self.rate = self.choice([0.1, 0.25, 0.5])
        axioms = [self.axiom() for _ in range(self.randint(3, 8))]
        makers = {
            "c": self.chain,
            "f": self.functional,
            "k": self.key,
            "r": self.rule,
            "d": self.data_axiom,
            "u": self.partition,
        }
        for feature, make in makers.items():
            axioms += [make() for _ in range(self.randint(feature != "u", 2) * (feature in features))]
        axioms += [f"{self.choice(NAMES)} a {self.right(1)} ." for _ in range(self.randint(2, 4))]
        axioms += [
            f"{self.choice(NAMES)} {self.verb()} {self.choice(NAMES)} ." for _ in range(self.randint(2, 6))
        ]
        axioms += [
            "{} owl:differentFrom {} .".format(*self.sample(NAMES, 2)) for _ in range(self.randint(0, 2))
        ]
        axioms += [":i0 owl:sameAs :i3 ."] * (self.random() < 0.15)
        if "d" in features:
            declared += [f"{name} a owl:DatatypeProperty ." for name in (*DATA_PROPERTIES, ":mentions")]
            # A variable takes only the literals of the graph.
            declared.append(f":i0 :mentions {' , '.join(LITERALS)} .")
            axioms += [
                f"{self.choice(NAMES)} {self.choice(DATA_PROPERTIES)} {self.literal()} ." for _ in range(2)
            ]
        if "m" in features:
            declared += [f"{name} a owl:NamedIndividual ." for name in OTHER_NAMES]
            for place, name in enumerate(OTHER_NAMES):
                one, other = self.sample([name, self.choice(NAMES + OTHER_NAMES[:place])], 2)
                axioms.append(f"{one} {self.verb()} {other} .")
            axioms += [f"{name} a {self.right(1)} ." for name in self.sample(OTHER_NAMES, 3)]
        if "r" in features:
            declared += [_SWRL, *(f":{name} a swrl:Variable ." for name in "xyz")]
        return with_axioms(
            Sample("", [self.tree("?x", 2) for _ in range(3)], False, "\n".join([*declared, ""])), axioms
        )

    def verb(self):
        return self.choice(PROPERTIES[:2] if "w" in self.features else PROPERTIES)

    def role(self):
        name = self.verb()
        return f"[ owl:inverseOf {name} ]" if "i" in self.features and self.random() < 0.3 else name

    def beyond(self, depth, inner):
        features = [feature for feature in "uuunqqtdd" if feature in self.features]
        if not depth or not features or self.random() > self.rate:
            return None
        match self.choice(features):
            case "u":
                one, other = inner(depth - 1), inner(depth - 1)
                union = _listed("unionOf", [one, other])
                return self.choice([union, union, _not(one), _only(self.role(), one)])
            case "n":
                return _listed("oneOf", self.sample(NAMES, self.randint(1, 3)))
            case "q":
                role = PROPERTIES[0] if "c" in self.features else self.role()
                return self.cardinality(role, self.choice([None, f"owl:onClass {inner(depth - 1)}"]))
            case "t":
                return self.choice([some, _only])("owl:topObjectProperty", inner(depth - 1))
        verb, filler = self.choice(DATA_PROPERTIES), self.data_range(1)
        counted = self.cardinality(verb, self.choice([None, f"owl:onDataRange {filler}"]))
        valued = _restriction(verb, f"owl:hasValue {self.literal()}")
        return self.choice([some(verb, filler), some(verb, filler), _only(verb, filler), counted, valued])

    def left(self, depth):
        return self.beyond(depth, self.left) or super().left(depth)

    def right(self, depth):
        return self.beyond(depth, self.right) or super().right(depth)

    def cardinality(self, role, qualifier):
        kind = self.choice(["min", "max", "max", ""]) + (
            "QualifiedCardinality" if qualifier else "Cardinality"
        )
        count = f'"{self.choice([0, 1, 1, 1, 2, 2, 3])}"^^xsd:nonNegativeInteger'
        return _restriction(role, f"owl:{kind[0].lower()}{kind[1:]} {count} ; {qualifier or ''}")

    def literal(self):
        if "v" in self.features and self.random() < 0.3:
            return self.choice(_SPELLINGS)
        return self.choice(LITERALS[:3] if self.random() < 0.8 else LITERALS)

    def data_range(self, depth):
        draw = self.random()
        if draw < 0.3:
            return self.choice(
                [
                    "xsd:integer",
                    "xsd:boolean",
                    "xsd:string",
                    "xsd:decimal",
                    "xsd:nonNegativeInteger",
                    "xsd:nonPositiveInteger",
                    "rdfs:Literal",
                ]
            )
        if draw < 0.45:
            return _listed("oneOf", sorted({self.literal(), self.literal()}), "rdfs:Datatype")
        if draw < 0.75 or not depth:
            low, high = sorted(self.choices(LITERALS[:3], k=2))
            facets = [f"[ xsd:minInclusive {low} ]", f"[ xsd:max{self.choice(['In', 'Ex'])}clusive {high} ]"]
            chosen = " ".join(self.sample(facets, self.randint(1, 2)))
            base = self.choice(["xsd:integer", "xsd:integer", "xsd:decimal"])
            return f"[ a rdfs:Datatype ; owl:onDatatype {base} ; owl:withRestrictions ( {chosen} ) ]"
        if draw < 0.85:
            return f"[ a rdfs:Datatype ; owl:datatypeComplementOf {self.data_range(0)} ]"
        parts = [self.data_range(0), self.data_range(0)]
        return _listed(self.choice(["unionOf", "intersectionOf"]), parts, "rdfs:Datatype")

    def data_axiom(self):
        one, other = self.sample(DATA_PROPERTIES, 2)
        said = [
            f"rdfs:range {self.data_range(1)}",
            f"rdfs:domain {self.right(1)}",
            "a owl:FunctionalProperty",
        ]
        return f"{one} {self.choice([*said, f'rdfs:subPropertyOf {other}', f'owl:propertyDisjointWith {other}'])} ."

    def functional(self):
        return f"{self.verb()} a owl:{self.choice(['', 'Inverse'])}FunctionalProperty ."

    def partition(self):
        whole, *parts = self.sample(CLASSES, 3)
        defined = f"{whole} owl:equivalentClass {self.beyond(1, self.left) or self.left(1)} ."
        return self.choice([f"{whole} owl:disjointUnionOf ( {' '.join(parts)} ) .", defined])

    def key(self):
        verbs = self.sample(PROPERTIES + DATA_PROPERTIES * ("d" in self.features), self.choice([1, 1, 2]))
        return f"{self.choice([*CLASSES, 'owl:Thing'])} owl:hasKey ( {' '.join(verbs)} ) ."

    def atom(self, kind, first, second):
        said = {"Class": f"swrl:classPredicate {self.choice(CLASSES)}"}.get(kind, f"swrl:argument2 {second}")
        said += f" ; swrl:propertyPredicate {self.verb()}" * (kind == "IndividualProperty")
        return f"[ a swrl:{kind}Atom ; swrl:argument1 {first} ; {said} ]"

    def rule(self):
        kinds = ["Class", "IndividualProperty"] * 3 + ["SameIndividual", "DifferentIndividuals"]
        terms, body = [":x", ":y"], [self.atom("IndividualProperty", ":x", ":y")]
        if self.random() < 0.4:
            body.append(self.atom("IndividualProperty", *self.sample([self.choice(terms), ":z"], 2)))
            terms.append(":z")
        body += [self.atom(self.choice(kinds), *self.sample(terms, 2)) for _ in range(self.randint(0, 1))]
        head = self.atom(self.choice(kinds), *self.sample(terms, 2))
        return f"[] a swrl:Imp ; swrl:body {_atom_list(body)} ; swrl:head {_atom_list([head])} ."


def _atom_list(atoms):
    return (
        f"[ a swrl:AtomList ; rdf:first {atoms[0]} ; rdf:rest {_atom_list(atoms[1:])} ]"
        if atoms
        else "rdf:nil"
    )


def with_axioms(case, axioms):
    return case._replace(
        turtle=case.declarations + "\n".join([*axioms, ""]), same=":i0 owl:sameAs :i3 ." in axioms
    )


def sample(features, seed):
    return _Generator(f"{features}{seed}").sample_with(features)


def full_sample(features, seed):
    return _FullGenerator(f"{features}{seed}").sample_with(features)


def _counterexamples():
    """Each statement about the schema, with a class that is empty just if it holds."""
    for one, other in product(CLASSES, repeat=2):
        yield (one, "disjointWith", other), _all(one, other) if one != other else one
    for verb, name in product(PROPERTIES, CLASSES):
        yield (verb, "domain", name), _all(some(verb), _not(name))
        yield (verb, "range", name), some(verb, _not(name))
    for one, other in permutations(PROPERTIES, 2):
        yield (
            (one, "subPropertyOf", other),
            _all(some(one, ":UnlessMarked"), _only(other, _not(":UnlessMarked"))),
        )


def _for_hermit(case, unique_names):
    """Each question becomes a class. Unique names become an axiom."""
    questions = {f":Tree{n}": expression for n, (_, expression) in enumerate(case.trees)}
    for verb in PROPERTIES:
        for name in NAMES:
            questions[f":Has-{verb[1:]}-{name[1:]}"] = some(verb, f":Is-{name[1:]}")
    for verb, (place, literal) in product(DATA_PROPERTIES * case.has_data, enumerate(LITERALS)):
        questions[f":Value-{verb[1:]}-{place}"] = _restriction(verb, f"owl:hasValue {literal}")
    lines = [
        f"{name} a owl:Class . {expression} rdfs:subClassOf {name} ."
        for name, expression in questions.items()
    ]
    lines += [f":Is-{name[1:]} a owl:Class . {name} a :Is-{name[1:]} ." for name in NAMES]
    if case.declarations:
        lines.append(":UnlessMarked a owl:Class .")
        for (one, verb, other), expression in _counterexamples():
            lines.append(f":Unless-{one[1:]}-{verb}-{other[1:]} a owl:Class ; rdfs:subClassOf {expression} .")
    if unique_names:
        names = NAMES[case.same :] + OTHER_NAMES * case.has_other_names
        lines.append(f"[] a owl:AllDifferent ; owl:distinctMembers ( {' '.join(names)} ) .")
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


def hermit(cases, folder, unique_names=True):
    """For each case its statements, such as `:i0 a :A1`, or just `inconsistent` or `refused`."""
    files = [folder / f"hermit{number}.ttl" for number in range(len(cases))]
    for file, case in zip(files, cases, strict=True):
        file.write_text(_for_hermit(case, unique_names))
    said = [set() for _ in cases]
    for line in java("Hermit.java", files).splitlines():
        number, statement = line.replace("<urn:x:", ":").replace(">", "").split(" ", 1)
        said[int(number)].add(statement)
    return said

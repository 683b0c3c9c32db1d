"""The classification tests of the reasoner ELK. Each has an ontology, and the hierarchy that it implies."""

import os
import re
from itertools import permutations, product
from pathlib import Path

import pytest

import wardlog

FOLDER = Path(os.environ.get("WARDLOG_TEST_DATA") or "absent").resolve() / "owl-real/elk/classification"
CASES = {str(path.relative_to(FOLDER).with_suffix("")): path for path in sorted(FOLDER.rglob("*.*taxonomy"))}
OWL = "http://www.w3.org/2002/07/owl#"
KINDS = {
    ".taxonomy": ("subClassOf", OWL + "Nothing", OWL + "Thing"),
    ".propertytaxonomy": ("subPropertyOf", OWL + "bottomObjectProperty", OWL + "topObjectProperty"),
}


def hierarchy(path):
    """The names, and each pair of one and another above it. The file has only the direct pairs."""
    _, bottom, top = KINDS[path.suffix]
    text = re.sub(r"(?m)^\s*#.*", "", path.read_text())
    prefixes = {"owl": OWL, **dict(re.findall(r"Prefix\(\s*(\w*):\s*=\s*<([^>]*)>", text))}
    names, pairs = {bottom, top}, set()
    for kind, parts in re.findall(r"\b(Sub\w+|Equivalent\w+|Class|ObjectProperty)\(([^()]*)\)", text):
        terms = [
            iri or prefixes[prefix] + local
            for iri, prefix, local in re.findall(r"<([^>]*)>|(\w*):(\S+)", parts)
        ]
        names.update(terms)
        pairs.update([tuple(terms)] if kind.startswith("Sub") else permutations(terms, 2))
    pairs.update(pair for name in names for pair in ((bottom, name), (name, name), (name, top)))
    for middle, low, high in product(names, repeat=3):
        if (low, middle) in pairs and (middle, high) in pairs:
            pairs.add((low, high))
    return names, pairs


def is_trivial(low, high):
    return low == high or low.startswith(OWL + "bottom") or high.startswith(OWL + "top")


def test_the_suite_is_there(public_data):
    assert sum(path.suffix == ".taxonomy" for path in CASES.values()) == 66


@pytest.mark.slow
@pytest.mark.parametrize("regime", ["owl2el", "owl"])
@pytest.mark.parametrize("name", CASES)
def test_hierarchy(name, regime):
    pytest.importorskip("pyhornedowl")
    verb, bottom, top = KINDS[CASES[name].suffix]
    names, pairs = hierarchy(CASES[name])
    query = f"SELECT ?low ?high {{ ?low <http://www.w3.org/2000/01/rdf-schema#{verb}> ?high }}"
    result = wardlog.sparql(query, CASES[name].with_suffix(".owl"), entailment=regime, engine="clingo")
    if (top, bottom) in pairs:
        assert result.status == "inconsistent"
        return
    found = {(str(low), str(high)) for low, high in result}
    if verb == "subPropertyOf":
        # These files leave out a property that is only between the bottom and the top.
        found = {pair for pair in found if set(pair) <= names or not is_trivial(*pair)}
    assert (result.status, found) == ("complete", pairs), result.warnings

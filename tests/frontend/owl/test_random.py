"""Random ontologies against HermiT. WARDLOG_OWL_SEEDS sets how many there are of each kind."""

import os

import pytest

from tests.frontend.owl.helpers import lines
from tests.frontend.owl.random_ontologies import CLASSES, PROPERTIES, hermit, sample
from wardlog.frontend.owl.translate import translator

SEEDS = int(os.environ.get("WARDLOG_OWL_SEEDS", "4"))
KINDS = {
    "DL-Lite R": ("is", "owl2ql"),
    "DL-Lite with functional properties": ("if", "owl2ql"),
    "EL with chains": ("ec", "owl2el"),
    "EL as tables": ("eco", "owl2el"),
    "ELI as tables": ("eico", "owl2el"),
    "ELI with loops and names": ("eiso", "owl2el"),
    "ELI with chains": ("eic", "owl2el"),
    "ELI with functional properties": ("eif", "owl2el"),
    "ELI with all of these": ("eifcos", "owl2el"),
    "ELI with functional properties and names": ("eifo", "owl2el"),
}
CASES = [(kind, seed) for kind in KINDS for seed in range(SEEDS)]


@pytest.fixture(scope="module")
def verdicts(tmp_path_factory):
    said = hermit([sample(KINDS[kind][0], seed) for kind, seed in CASES], tmp_path_factory.mktemp("hermit"))
    assert sum("consistent" in statements for statements in said) > len(CASES) / 2
    return dict(zip(CASES, said, strict=True))


def questions(case, said):
    """Each query, with the rows that HermiT gives it."""
    triples = [statement.split() for statement in said if " " in statement]
    members = [(s, o) for s, verb, o in triples if verb == "a"]
    yield "SELECT ?x ?c { ?x a ?c FILTER(?c != owl:Thing) }", {f"{s} {o}" for s, o in members if o in CLASSES}
    links = {"{} :{} :{}".format(s, *o.split("-")[1:]) for s, o in members if o.startswith(":Has")}
    branches = " UNION ".join(f"{{ ?x {verb} ?y VALUES ?p {{ {verb} }} }}" for verb in PROPERTIES)
    yield f"SELECT ?x ?p ?y {{ {branches} }}", links
    branches = " UNION ".join(
        f"{{ {tree} VALUES ?n {{ :Tree{n} }} }}" for n, (tree, _) in enumerate(case.trees)
    )
    yield f"SELECT ?x ?n {{ {branches} }}", {f"{s} {o}" for s, o in members if o.startswith(":Tree")}
    named = " ".join(CLASSES)
    query = f"SELECT ?c ?d {{ ?c rdfs:subClassOf ?d VALUES ?c {{ {named} }} VALUES ?d {{ {named} }} }}"
    yield query, {f"{s} {o}" for s, verb, o in triples if verb == "sub"}


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_against_hermit(kind, seed, verdicts, ask, monkeypatch):
    features, regime = KINDS[kind]
    case, said = sample(features, seed), verdicts[kind, seed]
    if "refused" in said:
        pytest.skip("HermiT refuses this ontology, which is outside OWL 2 DL, or takes too long")
    if kind.endswith("as tables"):
        monkeypatch.setattr(translator, "MANY_LOOKUPS", 0)
    for query, rows in questions(case, said):
        result = ask(query, case.turtle, regime, anonymous=True, max_depth=4)
        if "inconsistent" in said:
            assert result.status == "inconsistent", case.turtle
            return
        if result.status == "incomplete":
            # Only what the documentation lists as not decided.
            is_schema = "subClassOf" in query and any(w.code == "undecided" for w in result.warnings)
            assert is_schema or "f" in features or {"i", "c"} <= set(features), (
                query,
                case.turtle,
                result.reason,
            )
            assert set(lines(result, "incomplete")) <= rows, (query, case.turtle)
        else:
            assert lines(result) == sorted(rows), (query, case.turtle)

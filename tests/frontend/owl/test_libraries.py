"""Each library against the translation that is specialised to the ontology."""

import random

import pytest

import wardlog
from tests.frontend.owl.helpers import RULE_PREFIXES, lines
from tests.frontend.owl.random_ontologies import CLASSES, NAMES, PROPERTIES, sample
from tests.helpers.marks import mostly_slow
from tests.helpers.paths import ROOT
from wardlog.planning.sparql.regimes import rdfs

EXAMPLES = ROOT / "examples" / "ontologies"
FACTS = "SELECT ?x ?n ?y {{ {} }}".format(
    " UNION ".join(
        [f"{{ ?x a {name} VALUES ?n {{ {name} }} }}" for name in CLASSES]
        + [f"{{ ?x {name} ?y VALUES ?n {{ {name} }} }}" for name in PROPERTIES]
    )
)


def outcome(result):
    return "inconsistent" if result.status == "inconsistent" else lines(result)


def test_the_ql_library_is_warded():
    assert "warded" in wardlog.Program.from_text("@include owl2ql .").check().classes


@pytest.mark.parametrize("seed", mostly_slow(range(10), quick=2))
def test_owl2ql(ask, seed):
    case = sample("is", seed)
    assert outcome(ask(FACTS, case.turtle, "simple", "@include owl2ql .")) == outcome(ask(FACTS, case.turtle))
    # The library's `entailed` has the invented individuals.
    pattern = case.trees[0][0]
    atoms = [f"entailed({', '.join(triple.split())})" for triple in pattern.split(" .")[:-1]]
    body = ", ".join(atoms).replace("_:", "?").replace(" a,", " rdf:type,").replace(" :", " ex:")
    rules = f"@include owl2ql . {body} -> found(?x) . found(?X), ql_term(?X) -> triple(?X, ex:is, ex:found) ."
    wanted = outcome(ask(f"SELECT ?x {{ {pattern} }}", case.turtle, anonymous=True))
    assert outcome(ask("SELECT ?x { ?x :is :found }", case.turtle, "simple", rules)) == wanted


def random_schema(seed):
    pick = random.Random(seed).choice
    shapes = [
        (CLASSES, "rdfs:subClassOf", CLASSES),
        (PROPERTIES, "rdfs:subPropertyOf", PROPERTIES),
        (PROPERTIES, "rdfs:domain", CLASSES),
        (PROPERTIES, "rdfs:range", CLASSES),
        (NAMES, "a", CLASSES),
        *((NAMES, verb, NAMES) for verb in PROPERTIES),
    ]
    return " ".join(f"{pick(s)} {verb} {pick(o)} ." for s, verb, o in (pick(shapes) for _ in range(14)))


@pytest.mark.parametrize("seed", mostly_slow(range(8), quick=2))
def test_rdfs(ask, seed, monkeypatch):
    data = random_schema(seed)
    wanted = lines(ask(FACTS, data, "simple", "@include rdfs ."))
    assert lines(ask(FACTS, data, "owl2ql")) == wanted
    monkeypatch.delattr(rdfs, "write_library")  # So the next answer is the specialised one.
    assert lines(ask(FACTS, data, "rdfs")) == wanted


@pytest.mark.parametrize("seed", range(5))
def test_sameas(ask, seed):
    pick = random.Random(seed).choice
    data = random_schema(seed) + "".join(f" {pick(NAMES)} owl:sameAs {pick(NAMES)} ." for _ in range(2))
    assert lines(ask(FACTS, data, "simple", "@include rdfs . @include sameas .")) == lines(ask(FACTS, data))


def test_an_unknown_library_lists_the_known():
    with pytest.raises(wardlog.ProgramError, match="owl2ql, owl2rl, rdfs, sameas"):
        wardlog.Program.from_text(RULE_PREFIXES + "@include owl .")


def run_example(name, more=""):
    return wardlog.Program.from_text((EXAMPLES / name).read_text(encoding="utf-8") + more).run(
        engine="clingo"
    )


def test_dlr_lite():
    result = run_example("dlr-lite.wlog")
    assert (result.status, result.strategy) == ("complete", "fold")
    assert result.answers == {"funded": [("acme",), ("brandt",)], "known_budget": [("acme", 900)]}
    for clash in ("budget(bridge, 5) .", "supplier(bolt) ."):
        assert run_example("dlr-lite.wlog", clash).status == "inconsistent"


def test_f_logic_lite():
    result = run_example("f-logic-lite.wlog")
    assert result.status == "complete"
    assert result.answers == {
        "people": [("ann",), ("bob",), ("cy",)],
        "advised_from_a_room": [("ann",), ("bob",)],
    }
    assert run_example("f-logic-lite.wlog", "data(ann, advisor, di) .").status == "inconsistent"

"""The reasoner leaves axioms, links and names out of a search. With all of them in, the answers must be the same."""

import os
import random

import pytest

from tests.frontend.owl.helpers import lines
from tests.frontend.owl.random_ontologies import CLASSES, NAMES, PROPERTIES, full_sample
from wardlog.frontend.owl.normalise.module import Module
from wardlog.frontend.owl.reason.excerpt import Excerpt
from wardlog.frontend.owl.reason.links import LinkUses
from wardlog.frontend.owl.reason.probes import Prober
from wardlog.frontend.owl.reason.reasoner import Reasoner
from wardlog.frontend.owl.translate import method
from wardlog.frontend.owl.translate.theory import Theory

FIRST, COUNT = map(int, os.environ.get("WARDLOG_SHORTCUT_SEEDS", "0 4").split())
KINDS = ("eum", "eium", "eiumc", "eiumqf", "eiumon", "eiumsf", "eumkd", "eiumr")


def questions(draw):
    one, verb, name = draw.choice(CLASSES), draw.choice(PROPERTIES), draw.choice(NAMES)
    yield f"SELECT ?x {{ ?x a {one} }}"
    yield f"SELECT ?x ?y {{ ?x {verb} ?y }}"
    yield draw.choice([f"SELECT ?c {{ {name} a ?c }}", f"SELECT ?c {{ {one} rdfs:subClassOf ?c }}"])


def without_shortcuts(patch):
    def whole_module(theory, _):
        normal = theory.normal
        names = {*theory.classes, *theory.properties, *normal.nominals.values(), *normal.datatypes}
        return Module(normal, names, 0, sorted(normal.individuals))

    def start(excerpt, faulty):
        for name in excerpt._individuals.types:
            excerpt.take_whole(name)

    def plan(theory):
        return method.Plan(method.Method.REASONER, theory.normal, theory.rules_about_names)

    def link_uses(uses, terminology, asked, init=LinkUses.__init__):
        init(uses, terminology, asked)
        uses.closed += asked

    patch.setattr("wardlog.frontend.owl.translate.translator.plan_for", plan)
    patch.setattr(Theory, "module", whole_module)
    patch.setattr(Excerpt, "start", start)
    patch.setattr(LinkUses, "__init__", link_uses)
    patch.setattr(LinkUses, "is_followed", lambda uses, name: True)
    patch.setattr(Reasoner, "needs_search", True)
    patch.setattr(Prober, "_is_exact", lambda prober, probe, node: False)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_no_shortcut_changes_an_answer(ask, monkeypatch, kind):
    compared = 0
    for seed in range(FIRST, FIRST + COUNT):
        case = full_sample(kind, seed)
        for query in questions(random.Random(seed)):
            quick = ask(query, case.turtle, "owl", max_depth=4, timeout=30)
            with monkeypatch.context() as patch:
                without_shortcuts(patch)
                plain = ask(query, case.turtle, "owl", max_depth=4, timeout=30)
            if "incomplete" not in (quick.status, plain.status):
                compared += 1
                assert quick.status == plain.status, (seed, query, case.turtle)
                assert quick.status == "inconsistent" or lines(quick) == lines(plain), (
                    seed,
                    query,
                    case.turtle,
                )
    assert compared >= COUNT

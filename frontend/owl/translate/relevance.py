"""Whether the axioms that a regime left out can change what the patterns match, or the consistency of the data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wardlog.frontend.model import Constant, Rule
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.reason.individuals import Clash
from wardlog.frontend.owl.reason.reasoner import Reasoner

from .method import Method
from .schema import IMPLIED_VERBS, Schema
from .theory import Theory
from .translator import Translator
from .writer import IS_A


def cannot_matter(translator: Translator) -> bool:
    """First by the names in the axioms alone, and then by reasoning with and without them."""
    theory, left_out = translator.theory, translator.omissions.axioms
    task, ontology, tops_and_bottoms = theory.task, theory.ontology, translator.schema.tops_and_bottoms
    whole = Theory(task, ontology, ontology.axioms, "owl", Omissions())
    if whole.omissions.warnings():
        return False
    kept = [axiom for axiom in ontology.axioms if axiom not in left_out]
    if set(ontology.axioms).issuperset(left_out):
        rest = Theory(task, ontology, kept, "owl", Omissions())
        sizes = {each.module(each.questions(each.rules)).size for each in (whole, rest)}
        if len(sizes) == 1:
            return True
    known, all_rules = theory.rules_about_names(), whole.rules_about_names()
    if known is None or all_rules is None or theory.rules_use_triples:
        return False
    is_reasoned = translator.method is Method.REASONER
    less = _Matches(
        theory, known, translator.reasoner if is_reasoned else theory.reasoner(theory.questions(known))
    )
    more = _Matches(whole, all_rules, whole.reasoner(whole.questions(all_rules)))
    try:
        given = less.of_the_data()
        if (
            not all(map(set.issubset, more.of_the_data(at_a_glance=True), given))
            or more.of_the_data() != given
        ):
            return False
        is_same = less.of_the_schema(tops_and_bottoms) == more.of_the_schema(tops_and_bottoms)
    except Clash:
        return False
    return is_same and not whole.omissions.warnings()


class _Matches:
    """For each pattern, what the reasoner adds to the graph."""

    def __init__(self, theory: Theory, rules: Sequence[Rule], reasoner: Reasoner) -> None:
        self._theory, self._reasoner = theory, reasoner
        self._patterns = [
            [str(term) if isinstance(term, Constant) else None for term in terms]
            for terms in theory.patterns(rules)
        ]

    def of_the_data(self, *, at_a_glance: bool = False) -> list[set[Any]]:
        """The first set says which names are one. A helper class has another name in each theory."""
        facts = self._reasoner.facts(at_a_glance=at_a_glance)
        found: list[set[Any]] = [set(facts.same)]
        representatives = dict(facts.same)
        for subject, verb, object in self._patterns:
            owner = representatives.get(subject or "", subject)
            found.append(
                {link for link in facts.links if owner in (link[0], None) and verb in (link[1], None)}
            )
            for name in (
                (self._theory.classes if object is None else [object]) if verb in (IS_A, None) else ()
            ):
                members = (each for each in facts.members.get(name, ()) if owner in (each, None))
                found[-1].update((each, name if object is None else None) for each in members)
        return found

    def of_the_schema(self, tops_and_bottoms: set[str]) -> list[set[tuple[str, ...]]]:
        theory = self._theory
        schema = Schema(
            theory.normal, theory.classes, theory.properties, tops_and_bottoms, lambda: self._reasoner
        )
        return [
            {tuple([end for end in pair if end[0] != "#"]) for pair in schema.pairs(verb, subject, object)}
            for subject, verb, object in self._patterns
            if verb in IMPLIED_VERBS
        ]

"""Whether the axioms that a regime left out can change what the patterns match, or the consistency of the data."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from wardlog.frontend.model import Constant, Rule
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.reason.individuals import Clash

from .schema import IMPLIED_VERBS, Schema
from .theory import Theory
from .writer import IS_A


def cannot_matter(theory: Theory, left_out: Collection[object], tops_and_bottoms: set[str]) -> bool:
    """First by the names in the axioms alone, and then by reasoning with and without them."""
    task, ontology = theory.task, theory.ontology
    whole = Theory(task, ontology, ontology.axioms, "owl", Omissions())
    if whole.omissions.warnings():
        return False
    kept = [axiom for axiom in ontology.axioms if axiom not in left_out]
    if set(ontology.axioms).issuperset(left_out):
        rest = Theory(task, ontology, kept, "owl", Omissions())
        sizes = {each.module(each.questions(each.rules)).size for each in (whole, rest)}
        if len(sizes) == 1:
            return True
    covered = Theory(task, ontology, ontology.axioms, task.regime, Omissions())
    known, all_rules = covered.rules_about_names(), whole.rules_about_names()
    if known is None or all_rules is None or theory.rules_use_triples:
        return False
    try:
        pairs = zip(
            _matches(covered, known, tops_and_bottoms),
            _matches(whole, all_rules, tops_and_bottoms),
            strict=True,
        )
        return all(one == other for one, other in pairs) and not whole.omissions.warnings()
    except Clash:
        return False


def _matches(theory: Theory, rules: Sequence[Rule], tops_and_bottoms: set[str]) -> Iterator[object]:
    """Which names are one, and then for each pattern what the reasoner adds to the data."""
    reasoner = theory.reasoner(theory.questions(rules))
    facts, schema = (
        reasoner.facts(),
        Schema(theory.normal, theory.classes, theory.properties, tops_and_bottoms, lambda: reasoner),
    )
    yield set(facts.same)
    representatives = dict(facts.same)
    for terms in theory.patterns(rules):
        subject, verb, object = (str(term) if isinstance(term, Constant) else None for term in terms)
        owner = representatives.get(subject or "", subject)
        if verb in IMPLIED_VERBS:
            yield set(schema.pairs(verb, subject, object))
        if verb in (IS_A, None):
            classes = theory.classes if object is None else [object]
            members = (
                (name if object is None else "", each)
                for name in classes
                for each in facts.members.get(name, ())
            )
            yield {pair for pair in members if owner in (pair[1], None)}
        if verb != IS_A:
            yield {link for link in facts.links if owner in (link[0], None) and verb in (link[1], None)}

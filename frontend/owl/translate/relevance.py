"""Whether the axioms that a regime left out can change what the patterns match, or the consistency of the data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wardlog.frontend.model import Rule, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.reason.individuals import Clash
from wardlog.frontend.owl.reason.reasoner import Reasoner

from .method import Method
from .patterns import given_terms
from .schema import IMPLIED_VERBS, Schema
from .theory import Theory
from .translator import Translator
from .writer import IS_A


def cannot_matter(translator: Translator) -> bool:
    """First by the names in the axioms alone, and then by reasoning with and without them."""
    theory, left_out = translator.theory, translator.omissions.axioms
    task, ontology = theory.task, theory.ontology
    whole = Theory(task, ontology, ontology.axioms, "owl", Omissions())
    if whole.omissions.warnings() or _lists_more_names(theory, whole):
        return False
    # Without the definition of a datatype, other axioms would mean something else.
    if left_out <= set(ontology.axioms) - whole.normaliser.definitions:
        rest = Theory(task, ontology, [a for a in ontology.axioms if a not in left_out], "owl", Omissions())
        if len({each.module(each.questions(each.rules)).size for each in (whole, rest)}) == 1:
            return True
    known, all_rules = theory.rules_about_names, whole.rules_about_names
    if known is None or all_rules is None or theory.rules_use_triples:
        return False
    is_reasoned = translator.method is Method.REASONER
    less = _Matches(
        theory, known, translator.reasoner if is_reasoned else theory.reasoner(theory.questions(known))
    )
    more = _Matches(whole, all_rules, whole.reasoner(whole.questions(all_rules)))
    try:
        is_same = less.are_all(more, translator.schema.tops_and_bottoms)
    except Clash:
        return False
    return is_same and not whole.omissions.warnings()


def _lists_more_names(theory: Theory, whole: Theory) -> bool:
    """Whether a pattern would show a name that only the axioms left out have."""
    patterns = theory.patterns(theory.rules)
    kinds = {object for _, verb, object in patterns if verb == IS_A}
    verbs = {verb for _, verb, _ in patterns}
    is_open = any(isinstance(term, Variable) for term in kinds | verbs)
    names = whole.normal.individuals - theory.normal.individuals
    shows_individuals = is_open or kinds & {v.THING, v.INDIVIDUAL} or v.SAME_AS in verbs
    if names and (shows_individuals or v.THING in whole.module(whole.questions(whole.rules)).needed):
        listed = theory.classes | {v.INDIVIDUAL}
        if names - {name for name, _, kind in theory.task.graph.triples([v.TYPE]) if kind in listed}:
            return True
    ends = map(given_terms, patterns)
    if any(verb in IMPLIED_VERBS and whole.may_be_own_range(verb, one, other) for one, verb, other in ends):
        return True
    declared = kinds & {v.CLASS, v.DATATYPE, v.OBJECT_PROPERTY, v.DATA_PROPERTY}
    less, more = (
        (each.classes, each.properties, each.normal.data_properties, each.normal.datatypes)
        for each in (theory, whole)
    )
    return bool(declared or verbs.intersection(IMPLIED_VERBS)) and less != more


class _Matches:
    """For each pattern, what the reasoner adds to the graph. A helper class has another name in each theory."""

    def __init__(self, theory: Theory, rules: Sequence[Rule], reasoner: Reasoner) -> None:
        self._theory, self._reasoner = theory, reasoner
        self._patterns = list(map(given_terms, theory.patterns(rules)))

    def are_all(self, more: _Matches, tops_and_bottoms: set[str]) -> bool:
        """The cheap comparisons come first."""
        if self._chains() != more._chains():
            return False
        given = self._of_the_data()
        if not all(map(set.issubset, more._of_the_data(at_a_glance=True), given)):
            return False
        return more._of_the_data() == given and (
            more._of_the_schema(tops_and_bottoms) == self._of_the_schema(tops_and_bottoms)
        )

    def _chains(self) -> set[tuple[tuple[Role, ...], Role]]:
        """With the subproperties, as chains of one step. Their links are left to the engine."""
        asked = list(map(Role, self._reasoner.questions.properties))
        terminology = self._reasoner.saturation.terminology
        below = {
            ((sub,), role) for role in terminology.steps_of(asked) for sub in terminology.roles.below(role)
        }
        return below | {(steps, role) for steps, role, _ in terminology.chains_of(asked)}

    def _of_the_data(self, *, at_a_glance: bool = False) -> list[set[Any]]:
        """First the names that are one, and the links that a chain may join."""
        facts, terminology = (
            self._reasoner.facts(at_a_glance=at_a_glance),
            self._reasoner.saturation.terminology,
        )
        on_paths = terminology.below(step for steps, _ in self._chains() if len(steps) > 1 for step in steps)
        found: list[set[Any]] = [set(facts.same), {link for link in facts.links if link[1] in on_paths}]
        representatives = dict(facts.same)
        for subject, verb, object in self._patterns:
            owner = representatives.get(subject or "", subject)
            matches: set[Any] = {
                link for link in facts.links if owner in (link[0], None) and verb in (link[1], None)
            }
            classes = self._theory.classes if object is None else [object]
            for name in classes if verb in (IS_A, None) else ():
                members = (each for each in facts.members.get(name, ()) if owner in (each, None))
                matches.update((each, name if object is None else None) for each in members)
            found.append(matches)
        return found

    def _of_the_schema(self, tops_and_bottoms: set[str]) -> list[set[tuple[str, ...]]]:
        theory = self._theory
        schema = Schema(
            theory.normal, theory.schema_classes, theory.properties, tops_and_bottoms, lambda: self._reasoner
        )
        return [
            {tuple([end for end in pair if end[0] != "#"]) for pair in schema.pairs(verb, subject, object)}
            for subject, verb, object in self._patterns
            if verb in IMPLIED_VERBS
        ]

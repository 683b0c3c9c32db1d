"""What holds of the data in every model of an ontology.

The least model of the axioms that need no choice gives sure facts. Where it satisfies the other axioms too, there are
no more. Elsewhere a search settles what it can, and the omissions say if it could not settle all.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from wardlog.frontend.owl.forms import Role, form
from wardlog.frontend.owl.graph import Graph
from wardlog.frontend.owl.normalise.module import Module
from wardlog.frontend.owl.normalise.normal_form import HUB, TO_HUB
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.vocabulary import THING, is_literal

from .classify import Node
from .elements import Asked, Invented, parsed
from .excerpt import Excerpt
from .forest import Forest
from .individuals import Clash, Individuals
from .saturation import Saturation
from .search import Search, Verdict

Link: TypeAlias = tuple[str, str, str]


@dataclass
class Questions:
    classes: set[str] = field(default_factory=set)
    """Those whose members are asked for."""
    properties: set[str] = field(default_factory=set)
    same: bool = False
    schema_classes: set[str] = field(default_factory=set)
    """Those that may stand beside rdfs:subClassOf and its kin."""
    schema_properties: set[str] = field(default_factory=set)
    about_hierarchy: bool = False
    """Whether it is asked which properties imply which."""


@dataclass
class Facts:
    """About representatives, and the hub. The links are those that no stated link implies."""

    members: dict[str, set[str]] = field(default_factory=dict)
    links: set[Link] = field(default_factory=set)
    same: list[tuple[str, str]] = field(default_factory=list)


class Reasoner:
    """Whatever reads the data may raise Clash."""

    def __init__(
        self,
        module: Module,
        graph: Graph,
        questions: Questions,
        search: Search,
        checkpoint: Callable[[], None],
        omissions: Omissions,
        *,
        unique_names: bool,
        vocabulary: set[str],
    ) -> None:
        """`vocabulary` has the classes and properties whose triples are about individuals."""
        self._graph, self._vocabulary = graph, vocabulary
        self.questions, self.search, self.omissions = questions, search, omissions
        # What is supposed of the schema may be a named individual, and then the links of the data answer for it.
        asked = questions.properties | (questions.schema_properties if module.normal.has_nominals else set())
        self.saturation = Saturation(module, asked, checkpoint, unique_names=unique_names)

    @cached_property
    def individuals(self) -> Individuals:
        graph, needed, individuals = (
            self._graph,
            self.saturation.terminology.needed,
            self.saturation.individuals,
        )
        read = self._vocabulary if THING in needed else self._vocabulary & needed
        individuals.load(graph, read.intersection(graph.classes), read.intersection(graph.verbs))
        for doubt in individuals.doubts:
            self.omissions.warn("undecided", doubt)
        return individuals

    @cached_property
    def _faulty(self) -> list[str]:
        """The names at which the least model falls short."""
        return list(filter(self.saturation.model.is_faulty, self.individuals.types))

    @property
    def needs_search(self) -> bool:
        return bool(self._faulty or self.saturation.terminology.normal.rules)

    @cached_property
    def forest(self) -> Forest:
        questions, saturation = self.questions, self.saturation
        chains = saturation.terminology.chains_of(saturation.uses.closed)
        asked = Asked(questions.classes, list(map(Role, questions.properties)), chains, questions.same)
        excerpt = Excerpt(saturation)
        excerpt.start(self._faulty)
        return Forest(excerpt).asking(asked)

    @cached_property
    def verdict(self) -> Verdict:
        if not self.needs_search:
            return Verdict(frozenset())
        verdict = self.search.settle(self.forest)[None]
        if verdict.is_inconsistent:
            raise self._blamed()
        verdict.report(self.forest, self.omissions)
        return verdict

    def facts(self, *, at_a_glance: bool = False) -> Facts:
        """At a glance, only those of the least model."""
        individuals = self.individuals
        facts = Facts() if at_a_glance or not self.verdict.sure else self._found_by_search()
        holders: dict[Node, list[str]] = {}
        for name, node in individuals.types.items():
            holders.setdefault(node, []).append(name)
        for node, names in holders.items():
            for asked in self.questions.classes & node.classes:
                facts.members.setdefault(asked, set()).update(names)
        for members in facts.members.values():
            members.update([HUB] if individuals.chosen(HUB) in members else [])
        for subject, role, value in individuals.made_links:
            ends = individuals.chosen(subject), individuals.chosen(value)
            for way in self.saturation.terminology.roles.above(role):
                facts.links.add((ends[way.backwards], way.name, ends[not way.backwards]))
        facts.links = self._as_spelled(
            {link for link in facts.links if HUB not in link and link[1] != TO_HUB.name}
        )
        facts.same += [(name, individuals.chosen(name)) for name in list(individuals.parents)]
        facts.same = [pair for pair in facts.same if HUB not in pair]
        return facts

    def _as_spelled(self, links: set[Link]) -> set[Link]:
        """A value that a related property gives the subject keeps that spelling, so that it has no second row."""
        terminology, chosen = self.saturation.terminology, self.individuals.chosen
        verbs = {verb for _, verb, value in links if is_literal(value)}
        related = {verb: terminology.below(terminology.roles.above(Role(verb))) for verb in verbs}
        owners = {subject for subject, verb, _ in links if verb in verbs}
        stated: dict[tuple[str, str], list[tuple[str, str]]] = {}
        for subject, verb, value in self._graph.triples(set().union(*related.values())) if verbs else ():
            if is_literal(value) and chosen(subject) in owners:
                stated.setdefault((chosen(subject), chosen(value)), []).append((verb, value))

        def spelled(subject: str, verb: str, value: str) -> Link:
            spellings = (text for own, text in stated.get((subject, value), ()) if own in related[verb])
            return subject, verb, min(spellings, default=value)

        return {spelled(*link) for link in links} if stated else links

    def _names(self, node: int) -> list[str]:
        """Those that a node stands for, or hangs from."""
        element = self.forest.nodes.item(node)
        if isinstance(element, Invented):
            return self._names(element.parent)
        return self.forest.excerpt.twins[element] if isinstance(element, Node) else [str(element)]

    def _found_by_search(self) -> Facts:
        facts, numbering, names = Facts(), self.forest.facts, self._names
        for kind, (subject, *numbers) in map(parsed, self.verdict.sure):
            if kind == "member":
                facts.members.setdefault(numbering.classes.item(numbers[0]), set()).update(names(subject))
            elif kind == "same":
                facts.same.append((names(subject)[0], names(numbers[0])[0]))
            else:
                verb, value = numbering.properties.item(numbers[0]), numbers[1]
                for name in names(subject):
                    facts.links.add((name, verb, name if value == subject else names(value)[0]))
        return facts

    def _blamed(self) -> Clash:
        """An axiom that cannot hold beside the others, and the name at or above the place where it fails."""
        flaws = map(parsed, self.search.broken(self.forest))
        if not (broken := sorted(numbers for kind, numbers in flaws if kind == "broken")):
            return Clash(form("AllAxiomsTogether"))
        axiom, *place = broken[0]
        names = self._names(place[0])[:1] if len(place) == 1 and place[0] else []
        return Clash(self.forest.facts.axioms.item(axiom), *names)

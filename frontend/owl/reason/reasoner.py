"""What holds in every model of an ontology and its data.

The least model of the axioms that need no choice gives sure facts. Where it satisfies the other axioms too, there are
no more. Elsewhere a search settles what it can, and `doubts` says if it could not settle all.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar

from wardlog.frontend.owl.forms import Form, Role, form
from wardlog.frontend.owl.graph import Graph
from wardlog.frontend.owl.normalise.module import Module
from wardlog.frontend.owl.normalise.normal_form import HUB, TO_HUB, Inclusion
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.vocabulary import NOTHING, THING

from .classify import Classifier, Node
from .excerpt import Excerpt
from .forest import Asked, Forest, Invented, Probe, Supposed, parsed
from .individuals import Clash, Individuals
from .least_model import LeastModel
from .links import LinkUses
from .terminology import Terminology

Answer = TypeVar("Answer")
_PROBES_IN_A_FOREST = 12
"""More share one grounding, but each search then has more nodes that it does not need."""


class Verdict(NamedTuple):
    sure: frozenset[str]
    is_inconsistent: bool = False
    obstacle: str | None = None
    """Why more may hold."""


class Search(Protocol):
    def settle(self, forest: Forest) -> Mapping[int | None, Verdict]:
        """By the place of each probe, or None if it has none."""

    def broken(self, forest: Forest) -> Collection[str]:
        """The flaws of an answer set in which axioms may be broken."""


@dataclass
class Questions:
    classes: set[str] = field(default_factory=set)
    """Those whose members are asked for."""
    properties: set[str] = field(default_factory=set)
    same: bool = False
    schema_classes: set[str] = field(default_factory=set)
    """Those that may be the object of rdfs:subClassOf and its kin."""
    schema_properties: set[str] = field(default_factory=set)


@dataclass
class Facts:
    """About representatives, and the hub. The links are those that no stated link implies."""

    members: dict[str, set[str]] = field(default_factory=dict)
    links: set[tuple[str, str, str]] = field(default_factory=set)
    same: list[tuple[str, str]] = field(default_factory=list)


class Implied(NamedTuple):
    """Of the individual that a probe supposes: its classes, and its roles to the neighbour."""

    classes: set[str]
    roles: frozenset[Role] = frozenset()


class Reasoner:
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
        self._vocabulary, self._checkpoint = vocabulary, checkpoint
        self._graph, self._questions, self._search, self._omissions = graph, questions, search, omissions
        self._terminology = terminology = Terminology(module)
        self._classifier = Classifier(terminology, checkpoint)
        # A probe may be a named individual, and then the links of the data answer for it.
        asked = questions.properties | (questions.schema_properties if terminology.reasons else set())
        self._uses = LinkUses(terminology, list(map(Role, sorted(asked))))
        self._individuals = Individuals(
            terminology, self._classifier, self._uses, checkpoint, unique_names=unique_names
        )
        self._model = LeastModel(terminology, self._uses, self._individuals)
        self._implied: dict[tuple[Probe, bool], Implied] = {}
        self._pending: dict[tuple[Probe, bool], None] = {}
        self._has_model = True

    def _doubt(self, message: str, hint: str | None = None) -> None:
        self._omissions.warn("undecided", message, hint)

    @cached_property
    def _loaded(self) -> Individuals:
        """Raises Clash."""
        graph, needed = self._graph, self._terminology.needed
        read = self._vocabulary if THING in needed else self._vocabulary & needed
        self._individuals.load(graph, read.intersection(graph.classes), read.intersection(graph.verbs))
        for doubt in self._individuals.doubts:
            self._doubt(doubt)
        return self._individuals

    @cached_property
    def _faulty(self) -> list[str]:
        """The names at which the least model of the data falls short."""
        return [name for name in self._loaded.types if self._model.is_faulty(name)]

    @property
    def _needs_search(self) -> bool:
        return bool(self._faulty or self._terminology.normal.rules)

    def _forest(self, *, with_data: bool) -> Forest:
        excerpt = Excerpt(self._terminology, self._uses, self._classifier, self._individuals)
        if with_data:
            excerpt.start(self._faulty, self._model)
        return Forest(self._terminology, self._individuals, self._model, excerpt)

    @cached_property
    def _forest_of_the_data(self) -> Forest:
        questions, chains = self._questions, self._terminology.chains_of(self._uses.closed)
        asked = Asked(questions.classes, list(map(Role, questions.properties)), chains, questions.same)
        return self._forest(with_data=True).asking(asked)

    def facts(self, *, at_a_glance: bool = False) -> Facts:
        """Raises Clash. At a glance, only those of the least model."""
        individuals, questions = self._loaded, self._questions
        facts = Facts() if at_a_glance or not self._needs_search else deepcopy(self._found_by_search)
        holders: dict[Node, list[str]] = {}
        for name, node in individuals.types.items():
            holders.setdefault(node, []).append(name)
        for node, names in holders.items():
            for asked in questions.classes & node.classes:
                facts.members.setdefault(asked, set()).update(names)
        for subject, role, value in individuals.made_links:
            for way in self._terminology.roles.above(role):
                ends = individuals.chosen(subject), individuals.chosen(value)
                facts.links.add((ends[way.backwards], way.name, ends[not way.backwards]))
        facts.links = {link for link in facts.links if HUB not in link and link[1] != TO_HUB.name}
        facts.same += [(name, individuals.chosen(name)) for name in list(individuals.parents)]
        facts.same = [pair for pair in facts.same if HUB not in pair]
        for members in facts.members.values():
            members.update([HUB] if individuals.chosen(HUB) in members else [])
        return facts

    @cached_property
    def _found_by_search(self) -> Facts:
        facts, forest = Facts(), self._forest_of_the_data
        verdict = self._search.settle(forest)[None]
        if verdict.is_inconsistent:
            raise self._blamed(forest)
        self._has_model = verdict.obstacle is None
        self._report(verdict, forest)

        def names(node: int) -> list[str]:
            element = forest.nodes.item(node)
            return forest.excerpt.twins[element] if isinstance(element, Node) else [str(element)]

        for kind, numbers in map(parsed, verdict.sure):
            if kind == "member":
                facts.members.setdefault(forest.facts.classes.item(numbers[1]), set()).update(
                    names(numbers[0])
                )
            elif kind == "same":
                facts.same.append((names(numbers[0])[0], names(numbers[1])[0]))
            else:
                subject, verb, value = numbers[0], forest.facts.properties.item(numbers[1]), numbers[2]
                for name in names(subject):
                    facts.links.update(
                        (name, verb, each) for each in ([name] if value == subject else names(value))
                    )
        return facts

    def _report(self, verdict: Verdict, forest: Forest) -> None:
        if verdict.obstacle is None:
            return
        if not forest.obstacles:
            self._doubt(f"the search for models {verdict.obstacle}", "--max-depth lifts its budget of time")
        for obstacle in forest.obstacles:
            if isinstance(obstacle, str):
                self._doubt(f"the search for models was left open: {obstacle}")
            else:
                self._omissions.axiom(*obstacle)

    def _blamed(self, forest: Forest) -> Clash:
        """An axiom that cannot hold beside the others, and the name at or above the place where it fails."""
        broken = sorted(
            numbers for kind, numbers in map(parsed, self._search.broken(forest)) if kind == "broken"
        )
        if not broken:
            return Clash(form("NoModel"))
        axiom: Form = forest.facts.axioms.item(broken[0][0])
        element = forest.nodes.item(broken[0][1]) if len(broken[0]) == 2 and broken[0][1] else HUB
        while isinstance(element, Invented):
            element = forest.nodes.item(element.parent)
        return Clash(axiom, forest.excerpt.twins[element][0] if isinstance(element, Node) else str(element))

    def settled(self, compute: Callable[[], Answer]) -> Answer:
        """`compute` asks about the schema. It is repeated until no probe is waiting, so that they share searches."""
        if self._terminology.reasons:
            _ = self._faulty  # What the data says of a nominal holds of the schema too.
        while True:
            answer = compute()
            if not self._pending:
                return answer
            kinds: dict[tuple[bool, ...], list[Probe]] = {}
            for probe, with_roles in self._in_tree_order(self._pending):
                is_data = any(map(self._terminology.is_data, probe.roles))
                kinds.setdefault((with_roles, bool(probe.roles), is_data), []).append(probe)
            self._pending = {}
            for (with_roles, *_), probes in kinds.items():
                for start in range(0, len(probes), _PROBES_IN_A_FOREST):
                    self._search_probes(probes[start : start + _PROBES_IN_A_FOREST], with_roles=with_roles)

    def _in_tree_order(self, probes: Collection[tuple[Probe, bool]]) -> list[tuple[Probe, bool]]:
        """Like probes share a forest, and what is proved of a class helps those below it."""
        uses = Counter(name for probe in probes for name in self._implied[probe].classes)
        return sorted(
            probes, key=lambda probe: (sorted((-uses[n], n) for n in self._implied[probe].classes), probe)
        )

    def implied_by(self, *classes: str) -> set[str]:
        """With NOTHING if no individual can be in them all."""
        return self._probed(Probe(classes), with_roles=False).classes

    def implied_by_having(self, *roles: Role) -> set[str]:
        """For one that has the same individual or value for all these roles."""
        return self._probed(Probe(roles=roles), with_roles=False).classes

    def roles_above(self, role: Role) -> frozenset[Role]:
        return self._probed(Probe(roles=(role,)), with_roles=True).roles

    def implied_of_values(self, role: Role) -> set[str]:
        """For each value of a data property, whoever has it."""
        name, need = self._classifier.having((role,))
        node, normal = self._classifier.node([THING, name]), self._terminology.normal
        value = node.children[need].classes if need in node.children else set()
        if not self._is_exact(Probe(roles=(role,)), node) or not value.isdisjoint(normal.ranged):
            self._doubt(
                "rdfs:range may hold of more datatypes, since it is not decided by cases or from facets"
            )
        return value

    def _probed(self, probe: Probe, *, with_roles: bool) -> Implied:
        if (probe, with_roles) not in self._implied:
            self._checkpoint()
            given = [self._classifier.having(probe.roles)[0]] if probe.roles else probe.classes
            node = self._classifier.node([THING, *given])
            roles = self._terminology.roles.above(probe.roles[0]) if with_roles else frozenset()
            self._implied[probe, with_roles] = Implied(node.classes, roles)
            is_on_chain = with_roles and probe.roles[0].name in self._chain_steps
            if NOTHING not in node.classes and (is_on_chain or not self._is_exact(probe, node)):
                self._pending[probe, with_roles] = None
        return self._implied[probe, with_roles]

    @cached_property
    def _chain_steps(self) -> set[str]:
        """One link of these may imply others through a chain. Transitivity adds none."""
        terminology = self._terminology
        proper = [chain for chain in terminology.normal.chains if not chain.is_transitivity]
        return terminology.below(terminology.steps_of(step for chain in proper for step in chain.steps))

    def _is_exact(self, probe: Probe, node: Node) -> bool:
        uses = self._uses
        if (
            self._terminology.reasons
            and self._model.reaches_nominal(node)
            and (probe.roles or self._needs_search)
        ):
            return False
        if len(probe.roles) > 1 and any(
            role.name in uses.counted | uses.always_on_paths for role in probe.roles
        ):
            return False
        return self._model.is_model(node)

    def _search_probes(self, probes: list[Probe], *, with_roles: bool) -> None:
        terminology, questions = self._terminology, self._questions
        roles = [Role(name, way) for name in sorted(questions.schema_properties) for way in (False, True)]
        roles, classes = (roles, set[str]()) if with_roles else ([], questions.schema_classes - {THING})
        asked = Asked(classes, roles, terminology.chains_of([*self._uses.closed, *roles]))
        if terminology.reasons and not self._has_model:
            self._doubt("the schema may imply more, since no model of the data was found")
            return
        start = self._forest_of_the_data if terminology.reasons else self._forest(with_data=False)
        forest = start.asking(asked, probes)
        for case, verdict in self._search.settle(forest).items():
            assert case is not None
            self._report(verdict, forest)
            known = self._implied[probes[case], with_roles]
            classes, found = self._about_the_probe(map(parsed, verdict.sure), forest)
            if len(supposed := probes[case].classes) == 1:
                terminology.inclusions += [
                    Inclusion(supposed, name) for name in sorted(classes - known.classes)
                ]
            classes |= {NOTHING} if verdict.is_inconsistent else set()
            self._implied[probes[case], with_roles] = Implied(known.classes | classes, known.roles | found)

    @staticmethod
    def _about_the_probe(
        goals: Iterable[tuple[str, list[int]]], forest: Forest
    ) -> tuple[set[str], set[Role]]:
        classes, roles = set(), set()
        for kind, numbers in goals:
            if forest.nodes.item(numbers[0]) != Supposed(0):
                continue
            if kind == "member":
                classes.add(forest.facts.classes.item(numbers[1]))
            elif numbers[2] != numbers[0]:
                roles.add(Role(forest.facts.properties.item(abs(numbers[1])), numbers[1] < 0))
        return classes, roles

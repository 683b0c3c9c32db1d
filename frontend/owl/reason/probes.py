"""What an ontology implies of its classes and properties: suppose one individual, and see what holds of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.module import module_for
from wardlog.frontend.owl.normalise.normal_form import Inclusion
from wardlog.frontend.owl.vocabulary import NOTHING, THING, is_literal

from .classify import INVENTED_VALUE, Node
from .elements import Asked, Probe, Supposed, parsed
from .excerpt import Excerpt
from .forest import Forest
from .reasoner import Reasoner
from .saturation import Saturation

Answer = TypeVar("Answer")
_PROBES_IN_A_FOREST = 12
"""More share one grounding, but each search then has more nodes that it does not need."""


class _Implied(NamedTuple):
    """Of the individual that a probe supposes: its classes, and its roles to the neighbour."""

    classes: set[str]
    roles: frozenset[Role]


class Prober:
    """Each answer is sure. It is whole only inside `settled`."""

    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner, self._saturation = reasoner, reasoner.saturation
        self._terminology, self._classifier = reasoner.saturation.terminology, reasoner.saturation.classifier
        self._implied: dict[Probe, _Implied] = {}
        self._pending: list[Probe] = []
        self._proved: list[Inclusion] = []

    def settled(self, compute: Callable[[], Answer]) -> Answer:
        """Repeats `compute` until no probe is waiting, so that they share searches. Raises Clash."""
        if self._terminology.normal.has_nominals:
            _ = self._reasoner.verdict  # What the data says of a nominal holds of the schema too.
        while True:
            answer = compute()
            if not self._pending:
                return answer
            kinds: dict[tuple[bool, bool], list[Probe]] = {}
            for probe in self._in_tree_order(self._pending):
                kinds.setdefault(
                    (bool(probe.roles), any(map(self._terminology.is_data, probe.roles))), []
                ).append(probe)
            self._pending = []
            for probes in kinds.values():
                for start in range(0, len(probes), _PROBES_IN_A_FOREST):
                    self._search(probes[start : start + _PROBES_IN_A_FOREST])

    def _in_tree_order(self, probes: Collection[Probe]) -> list[Probe]:
        """Like probes share a forest, and what is proved of a class helps those below it."""
        known = {
            probe: [*self._implied[probe].classes, *map(repr, self._implied[probe].roles)] for probe in probes
        }
        uses = Counter(name for names in known.values() for name in names)
        return sorted(probes, key=lambda probe: (sorted((-uses[name], name) for name in known[probe]), probe))

    def implied_by(self, *classes: str) -> set[str]:
        """With NOTHING if no individual can be in them all."""
        return self._probed(Probe(classes)).classes

    def implied_by_having(self, *roles: Role) -> set[str]:
        """For one that has the same individual or value for all these roles."""
        return self._probed(Probe(roles=roles)).classes

    def roles_above(self, role: Role) -> frozenset[Role]:
        return self._probed(Probe(roles=(role,))).roles

    def implied_of_values(self, role: Role) -> set[str]:
        """For each value of a data property, whoever has it."""
        name, need = self._classifier.having((role,))
        node = self._classifier.node([THING, name])
        value = node.children[need].classes if need in node.children else set()
        if not self._is_exact(Probe(roles=(role,)), node) or not value.isdisjoint(
            self._terminology.normal.ranged
        ):
            message = "rdfs:range may hold of more datatypes, since it is not decided by cases or from facets"
            self._reasoner.omissions.warn("undecided", message)
        return value

    def _probed(self, probe: Probe) -> _Implied:
        if probe not in self._implied:
            self._saturation.checkpoint()
            given = [self._classifier.having(probe.roles)[0]] if probe.roles else probe.classes
            node = self._classifier.node([THING, *given])
            roles = frozenset[Role]().union(*map(self._terminology.roles.above, probe.roles))
            self._implied[probe] = _Implied(node.classes, roles)
            is_on_chain = len(probe.roles) == 1 and probe.roles[0].name in self._chain_steps
            if NOTHING not in node.classes and (is_on_chain or not self._is_exact(probe, node)):
                self._pending.append(probe)
        return self._implied[probe]

    @cached_property
    def _chain_steps(self) -> set[str]:
        """One link of these may imply others through a chain, if that is asked. Transitivity adds none."""
        terminology = self._terminology
        chains = terminology.normal.chains if self._reasoner.questions.about_hierarchy else ()
        return terminology.below(
            terminology.steps_of(s for c in chains if not c.is_transitivity for s in c.steps)
        )

    def _is_exact(self, probe: Probe, node: Node) -> bool:
        uses, model = self._saturation.uses, self._saturation.model
        if (
            self._terminology.normal.has_nominals
            and model.reaches_nominal(node)
            and (probe.roles or self._reasoner.needs_search)
        ):
            return False
        if len(probe.roles) > 1 and any(
            role.name in uses.counted | uses.always_on_paths for role in probe.roles
        ):
            return False
        if self._reasoner.questions.about_hierarchy and probe.roles:
            # The supposed value must be a new one, or another property could have it too.
            values = (child.classes for child in node.children.values() if INVENTED_VALUE in child.classes)
            if not all(self._terminology.values.has_plain_value(classes, is_new=True) for classes in values):
                return False
        return model.is_model(node)

    def _search(self, probes: list[Probe]) -> None:
        reasoner = self._reasoner
        if reasoner.search.is_spent:
            reasoner.omissions.warn(
                "undecided", "the schema may imply more, since the search for models was cut short"
            )
        elif (forest := self._forest_for(probes)) is not None:
            for case, verdict in reasoner.search.settle(forest).items():
                assert case is not None
                verdict.report(forest, reasoner.omissions)
                classes, roles = _about_the_probe(verdict.sure, forest)
                known, supposed = self._implied[probes[case]], probes[case].classes
                if len(supposed) == 1:
                    self._proved += [Inclusion(supposed, name) for name in sorted(classes - known.classes)]
                classes |= {NOTHING} if verdict.is_inconsistent else set()
                self._implied[probes[case]] = _Implied(known.classes | classes, known.roles | roles)

    def _forest_for(self, probes: list[Probe]) -> Forest | None:
        """It has only the axioms that the probes can reach, and the data only if that includes a nominal."""
        reasoner, normal, questions = self._reasoner, self._terminology.normal, self._reasoner.questions
        supposed = [
            name for probe in probes for name in (*probe.classes, *(role.name for role in probe.roles))
        ]
        literals = {value: name for value, name in normal.nominals.items() if is_literal(value)}
        nameless = replace(normal, members=[], nominals=literals, rules=[], keys=[], different=[])
        # What lies behind these properties, only the data can say.
        to_names = {role.name for _, role, _ in normal.values}
        module = module_for(
            nameless, supposed, questions.schema_classes | questions.schema_properties | to_names
        )
        if not (module.normal.has_nominals or normal.universal):
            saturation = Saturation(module, (), self._saturation.checkpoint, unique_names=False)
            saturation.individuals.load_nominals()
            start = Forest(Excerpt(saturation))
        elif reasoner.verdict.obstacle is None:
            saturation, start = self._saturation, reasoner.forest
        else:
            reasoner.omissions.warn("undecided", "the schema may imply more, since the data was not settled")
            return None
        names = sorted(questions.schema_properties) if questions.about_hierarchy and probes[0].roles else []
        roles = [Role(name, backwards) for name in names for backwards in (False, True)]
        chains = saturation.terminology.chains_of([*saturation.uses.closed, *roles])
        return start.asking(Asked(questions.schema_classes - {THING}, roles, chains), probes, self._proved)


def _about_the_probe(goals: Iterable[str], forest: Forest) -> tuple[set[str], set[Role]]:
    classes, roles = set(), set()
    for kind, numbers in map(parsed, goals):
        if forest.nodes.item(numbers[0]) != Supposed(0):
            continue
        if kind == "member":
            classes.add(forest.facts.classes.item(numbers[1]))
        elif numbers[2] != numbers[0]:
            roles.add(Role(forest.facts.properties.item(abs(numbers[1])), numbers[1] < 0))
    return classes, roles

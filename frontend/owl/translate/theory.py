"""An ontology in normal form, with what a query and the user's rules ask of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.diagnostics import warning
from wardlog.frontend.model import Constant, Program, Rule, Term, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Form
from wardlog.frontend.owl.graph import Graph, Purpose, Usage
from wardlog.frontend.owl.normalise.axioms import Normaliser
from wardlog.frontend.owl.normalise.full import FullNormaliser
from wardlog.frontend.owl.normalise.module import Module, module_for
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.read.axioms import Ontology
from wardlog.frontend.owl.reason.reasoner import Questions, Reasoner
from wardlog.frontend.owl.reason.search import Search

from .patterns import MATCHED, rolled_to_names, with_named_expressions
from .schema import BETWEEN_CLASSES, EQUIVALENT, IMPLIED_VERBS, OF_THE_HIERARCHY
from .writer import IS_A

_MAX_REMARKS = 5
_NAMING_ROLES = v.keys("owl", "onProperty inverseOf")


def patterns_in(rules: Sequence[Rule], *predicates: str) -> Iterator[tuple[Term, ...]]:
    return (a.terms for rule in rules for a in rule.body + rule.negated if a.predicate in predicates)


@dataclass(frozen=True)
class Task:
    """`program` has the user's rules, which read and write `triple`, and the query's, which read MATCHED."""

    program: Program
    graph: Graph
    regime: str
    purpose: Purpose
    checkpoint: Callable[[], None]
    search: Search

    @property
    def has_unique_names(self) -> bool:
        return self.regime != "owl"

    @property
    def invents_triples(self) -> bool:
        """Whether the rules may derive a triple with an invented value."""
        rules = self.program.rules
        derives = any(atom.predicate == "triple" for rule in rules for atom in rule.head)
        return derives and any(rule.existentials for rule in rules)


class Theory:
    def __init__(
        self, task: Task, ontology: Ontology, axioms: Iterable[Form], coverage: str, omissions: Omissions
    ) -> None:
        """`coverage` is the regime whose axioms count."""
        self.task, self.ontology, self.omissions = task, ontology, omissions
        kind = FullNormaliser if coverage == "owl" else Normaliser
        self.normaliser = kind(ontology, axioms, coverage, omissions)
        self.normal = self.normaliser.normal
        self._find_vocabulary()
        in_expressions = (
            str(o) for _, verb, o in patterns_in(task.program.rules, MATCHED) if verb in _NAMING_ROLES
        )
        self.normaliser.forbid_empty({*task.graph.classes, *self.properties, *in_expressions})
        task.checkpoint()
        self.rules = [with_named_expressions(rule, self.normaliser) for rule in task.program.rules]

    def _find_vocabulary(self) -> None:
        normal, graph, purpose = self.normal, self.task.graph, self.task.purpose
        verbs, classes = set(graph.verbs), set(graph.classes)
        if purpose is not Purpose.RUN:  # Other data may have what this graph lacks.
            for _, verb, object in patterns_in(self.task.program.rules, MATCHED):
                verbs |= {str(verb)} if isinstance(verb, Constant) else set()
                classes |= {str(object)} if verb == IS_A and isinstance(object, Constant) else set()
        verbs -= set() if purpose is Purpose.TABLES else self.ontology.annotations
        self.classes = normal.classes | {c for c in classes if c[0] == "<" and not v.is_schema_class(c)}
        self.classes.discard(v.INDIVIDUAL)
        own = {p for p in verbs if p[0] == "<" and p != v.TYPE and not v.is_schema_verb(p)}
        self.properties = normal.properties | {p for p in own if not v.is_container_index(p)}
        related: dict[str, list[str]] = {}
        for sub, sup in normal.sub_roles:
            related.setdefault(sub.name, []).append(sup.name)
            related.setdefault(sup.name, []).append(sub.name)
        valued = {name for name in self.properties if graph.verbs.get(name, Usage()).literals}
        objects = normal.object_properties = set(reachable(related, normal.object_properties))
        data = set(reachable(related, normal.data_properties))
        normal.data_properties = set(reachable(related, data | (valued - objects)))
        self.misuses_literals = not objects.isdisjoint(valued | data) or self._gives_literals_a_class()
        linking = {name for name in data if graph.verbs.get(name, Usage()).resources}
        for name in sorted(objects & (valued | data) | linking)[:_MAX_REMARKS]:
            fault = "is used as an object property and as a data property, which OWL 2 forbids"
            hint = "its axioms are applied to all its values, but no answer has a literal for its subject"
            self.omissions.remarks.append(warning("mixed-property", f"{v.short(name)} {fault}", None, hint))

    def _gives_literals_a_class(self) -> bool:
        normal, superclasses = self.normal, dict[str, list[str]]()
        if listed := [name for value, name in normal.nominals.items() if v.is_literal(value)]:
            for premises, conclusion in normal.inclusions:
                superclasses.setdefault(premises[0], []).append(conclusion)
        return not self.classes.isdisjoint(reachable(superclasses, listed))

    @property
    def schema_classes(self) -> set[str]:
        return self.classes | self.normal.reserved_classes

    @property
    def rules_use_triples(self) -> bool:
        statements = self.task.program.statements
        return any(
            a.predicate == "triple" for rule in statements for a in rule.head + rule.body + rule.negated
        )

    @cached_property
    def rules_about_names(self) -> list[Rule] | None:
        """The same rules, with a class for each tree of invented individuals in a pattern. None if more is left."""
        data = self.normal.data_properties
        rules = [rolled_to_names(rule, self.normaliser, self.properties, data) for rule in self.rules]
        return None if None in rules else list(filter(None, rules))

    def may_be_own_range(self, verb: str, subject: str | None, object: str | None) -> bool:
        """Whether a pattern about the schema may match a datatype whose definition only a search can read."""
        if not self.normaliser.definitions or not self.classes.isdisjoint((subject, object)):
            return False
        if verb == v.RANGE:
            return subject not in self.normal.object_properties
        return verb == EQUIVALENT or (verb in BETWEEN_CLASSES and (subject, object) != (None, None))

    def patterns(self, rules: Sequence[Rule]) -> list[tuple[Term, ...]]:
        return list(patterns_in([*rules, *self.task.program.checks], MATCHED, "triple"))

    def questions(self, rules: Sequence[Rule]) -> Questions:
        questions = Questions()
        for subject, verb, object in self.patterns(rules):
            if isinstance(verb, Variable) or (verb == IS_A and isinstance(object, Variable)):
                questions.classes |= self.classes - {v.THING}
            if isinstance(verb, Variable):
                questions.properties |= self.properties
                questions.same |= not self.task.has_unique_names
            elif verb == IS_A:
                questions.classes |= {str(object)} - {v.THING} if isinstance(object, Constant) else set()
            elif verb in self.properties:
                questions.properties.add(str(verb))
            elif verb in (v.SAME_AS, v.DIFFERENT_FROM):
                questions.same = True
            elif verb in IMPLIED_VERBS:
                ends = {str(end) for end in (subject, object) if isinstance(end, Constant)}
                named = {end for end in ends - self.properties if end[0] in "#<" and not v.is_reserved(end)}
                questions.schema_classes |= self.schema_classes | named
                questions.schema_properties |= set() if verb in BETWEEN_CLASSES else self.properties
                questions.about_hierarchy |= verb in OF_THE_HIERARCHY
        return questions

    def module(self, questions: Questions) -> Module:
        graph, supposed = self.task.graph, questions.schema_classes | questions.schema_properties
        asked = {*questions.classes, *questions.properties, *supposed} - {v.THING}
        return module_for(self.normal, {*graph.classes, *graph.verbs, *supposed}, asked)

    def reasoner(self, questions: Questions) -> Reasoner:
        task = self.task
        return Reasoner(
            self.module(questions),
            task.graph,
            questions,
            task.search,
            task.checkpoint,
            self.omissions,
            unique_names=task.has_unique_names,
            vocabulary=self.classes | self.properties | {v.INDIVIDUAL},
        )

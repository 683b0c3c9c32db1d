"""Translates an ontology, a graph and a query's rules into one program."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Constant, Rule, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.graph import Purpose
from wardlog.frontend.owl.normalise.normal_form import HUB
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.read.axioms import Ontology
from wardlog.frontend.owl.read.imports import report_imports
from wardlog.frontend.owl.reason.individuals import Clash
from wardlog.frontend.owl.reason.reasoner import Facts, Reasoner

from .as_facts import AsFacts
from .as_predicates import AsPredicates
from .as_tables import AsTables
from .built_ins import BuiltIns
from .encoding import Encoding
from .functional import needs_merging, write_functional
from .identity import Identity, write_differences, write_keys
from .literals import Literals, relate_datatypes
from .loading import load_tables, load_triples
from .method import Method, plan_for
from .patterns import MATCHED, given_terms
from .schema import Schema
from .theory import Task, Theory, patterns_in
from .views import Views
from .writer import IS_A, Writer, X, Y, Z

_DATA_NOTES = (
    "What is known of literals, blank nodes and owl:sameAs is for this data. For other data, compile again.",
    "The values in the tables are not checked against datatypes.",
)


class Translator:
    encoding: Encoding
    identity: Identity
    literals: Literals

    def __init__(self, task: Task, built_ins: BuiltIns) -> None:
        program, graph, purpose = task.program, task.graph, task.purpose
        self.graph, self._task, self.constants = graph, task, built_ins.constants
        self.omissions, self.writer = Omissions(), Writer()
        self.notes: list[str] = []
        self.ontology = Ontology(graph.schema, self.omissions)
        report_imports(graph.schema, graph.files, self.omissions)
        self.is_fully_read = not self.omissions.warnings()
        task.checkpoint()
        self.theory = theory = Theory(task, self.ontology, self.ontology.axioms, task.regime, self.omissions)
        self.classes, self.properties = theory.classes, theory.properties
        self.misuses_literals, self.has_unique_names = theory.misuses_literals, task.has_unique_names
        self.method, self.normal, self._rules, needs_equal_names = plan_for(theory)
        self._questions = theory.questions(self._rules)
        self._questions.same |= needs_equal_names
        self.schema = Schema(
            theory.normal,
            theory.schema_classes,
            self.properties,
            built_ins.in_play(graph),
            lambda: self.reasoner,
        )
        self._has_clash = False
        if self.method is Method.REASONER:
            self._write_facts(self._facts())
        else:
            self._write_rules(self._facts().same if needs_equal_names else [])
        self._follow_built_ins(built_ins)
        inputs = self._load()
        views = Views(self)
        program = replace(
            program,
            rules=tuple([views.for_query(views.for_user(rule)) for rule in self._rules]),
            constraints=tuple(map(views.for_user, program.constraints)),
            equalities=tuple([e._replace(when=views.for_user(e.when)) for e in program.equalities]),
            inputs=(*program.inputs, *inputs),
        )
        if purpose is Purpose.READ:
            self._describe_properties()
        if purpose is not Purpose.RUN and (
            self.normal.datatypes or self.normal.functional or self.identity.aliases
        ):
            self.notes.append(_DATA_NOTES[purpose is Purpose.TABLES])
        self.program = self.writer.added_to(program)

    @cached_property
    def reasoner(self) -> Reasoner:
        return self.theory.reasoner(self._questions)

    def _facts(self) -> Facts:
        try:
            return self.reasoner.facts()
        except Clash as clash:
            self._write_clash(clash)
            return Facts()

    def implied_pairs(self, verb: str, subject: str | None, object: str | None) -> list[tuple[str, str]]:
        sees_all_data = self._task.purpose is Purpose.RUN and not self._task.invents_triples
        if self.normal.has_nominals and not sees_all_data:
            message = (
                f"{v.short(verb)} may hold of more names, by what holds of an individual that an axiom names"
            )
            self.omissions.warn("undecided", message)
        if self.theory.may_be_own_range(verb, subject, object):
            self.omissions.warn(
                "undecided", f"{v.short(verb)} is not decided for a datatype with facets or a union"
            )
        try:
            return [] if self._has_clash else self.schema.pairs(verb, subject, object)
        except Clash as clash:
            self._write_clash(clash)
            return []

    def _write_clash(self, clash: Clash) -> None:
        self._has_clash = True
        terms = tuple([term for term in clash.terms if term != HUB])
        self.writer.forbid(clash.axiom, self.writer.table("clash#owl", [terms], *(X, Y, Z)[: len(terms)]))

    def _write_facts(self, facts: Facts) -> None:
        self.encoding = encoding = AsFacts(self.reasoner.saturation.terminology.normal, self.writer)
        self.identity = Identity(replace(encoding.normal, same=facts.same), encoding.roles, self.graph)
        chosen = self.identity.chosen
        of_the_hub = {name for subject, _, name in self.theory.patterns(self._rules) if subject == HUB}
        for name, members in facts.members.items():
            encoding.add_members(name, set(map(chosen, members if name in of_the_hub else members - {HUB})))
        for subject, verb, value in sorted(facts.links):
            self.writer.fact(encoding.link(Role(verb), Constant(chosen(subject)), Constant(chosen(value))))
        self.literals = Literals(encoding, self.graph, self.omissions)
        self._compare_literals([value for _, _, value in facts.links if v.is_literal(value)])
        self._state_individuals()

    def _write_rules(self, same: Sequence[tuple[str, str]]) -> None:
        # The reasoner may yet be asked about the schema, and takes the axioms as they were.
        normal = self.normal = replace(
            self.normal, inclusions=list(self.normal.inclusions), clashes=dict(self.normal.clashes)
        )
        normal.helpers = self.theory.normal.helpers
        roles = Roles(normal)
        roles.report_misuse(self.omissions)
        if any(demand.role.name in normal.data_properties for demand in normal.demands):
            relate_datatypes(normal, self.omissions)
        normal.same = [*normal.same, *same]
        self.identity = Identity(normal, roles, self.graph)
        normal.values = [(name, role, self.identity.chosen(value)) for name, role, value in normal.values]
        self.encoding = (AsTables if self.method is Method.TABLES else AsPredicates)(
            normal, roles, self.writer
        )
        self._task.checkpoint()
        self.literals = Literals(self.encoding, self.graph, self.omissions)
        self._compare_literals()
        self.literals.check_datatypes()
        self._state_individuals()
        graph = self.graph
        has_none = self.classes.isdisjoint(graph.classes) and self.properties.isdisjoint(graph.verbs)
        if has_none and self._task.purpose is Purpose.RUN and self.method is Method.PREDICATES:
            something = self.writer.table("world#owl", [(v.THING,)], Y)  # No model is empty.
            self.writer.rules.append(Rule((self.encoding.member(v.THING, X),), (something,)))
        self._constrain()

    def _follow_built_ins(self, built_ins: BuiltIns) -> None:
        """What rdfs:subPropertyOf gives to a variable, the other patterns must match too."""
        tops_and_bottoms = self.schema.tops_and_bottoms
        for terms in set(patterns_in(self._task.program.statements, MATCHED, "triple")):
            if terms[1] == v.SUB_PROPERTY:
                given = given_terms(terms[::2])
                for pair in self.implied_pairs(v.SUB_PROPERTY, *given):
                    tops_and_bottoms.update(name for name in pair if name in v.TOPS + v.BOTTOMS)
        for top in map(v.short, sorted(tops_and_bottoms & built_ins.unmatched)):
            message = f"a variable in place of a property may be {top}, whose pairs are not listed"
            self.omissions.warn("undecided", message, f"rule it out beside the pattern: FILTER(?p != {top})")

    def _describe_properties(self) -> None:
        roles = self.encoding.roles
        for name in sorted(self.properties):
            link = self.encoding.implied_link(Role(name), X, Y, between_names=False)
            if not roles.is_simple(Role(name)) or roles.canonical(Role(name)).name != name:
                self.notes.append(f"?X {v.short(name)} ?Y is {link}.")

    def _compare_literals(self, implied: Sequence[str] = ()) -> None:
        asked: set[str] = set()
        constants: set[str] = set()
        for rule in self._rules:
            patterns = [terms for terms in patterns_in([rule], MATCHED) if terms[1] != IS_A]
            uses = Counter(object for _, _, object in patterns)
            for _, verb, object in patterns:
                is_literal = isinstance(object, Constant) and v.is_literal(object)
                constants |= {str(object)} if is_literal else set()
                if is_literal or uses[object] > 1:
                    asked |= self.properties if isinstance(verb, Variable) else {str(verb)}
        self.literals.compare(asked, constants.union(implied) if asked else constants)

    def _state_individuals(self) -> None:
        normal, chosen = self.theory.normal, self.identity.chosen
        members = [*normal.members, *((name, value) for value, name in normal.nominals.items())]
        for name, individual in (*members, *((v.THING, name) for name in sorted(normal.individuals))):
            if not v.is_literal(individual):
                self.encoding.state(name, chosen(individual))

    def _constrain(self) -> None:
        encoding, normal, task = self.encoding, self.normal, self._task
        as_keys = (
            task.invents_triples or task.purpose is Purpose.READ or needs_merging(normal, encoding.roles)
        )
        write_functional(encoding, self.literals.same_value, as_keys=as_keys)
        write_keys(encoding, self.literals.by_value)
        write_differences(encoding, self.identity)
        for one, other, axiom in normal.disjoint_roles:
            second = encoding.link(other, X, Y)
            if other.name not in normal.object_properties:
                second = self.literals.by_value(second)
            self.writer.forbid(axiom, encoding.link(one, X, Y), second)

    def _load(self) -> list[InputSpec]:
        graph, classes, purpose = self.graph, set(self.classes), self._task.purpose
        properties = self.properties
        if purpose is Purpose.RUN:
            classes, properties = classes.intersection(graph.classes), properties.intersection(graph.verbs)
        else:
            classes -= {v.THING, v.NOTHING}.difference(graph.classes)
        if purpose is not Purpose.TABLES:
            load_triples(self.encoding, graph, classes, properties, self.identity.aliases)
            return []
        inputs, self.notes = load_tables(self.encoding, graph, classes, properties)
        return inputs

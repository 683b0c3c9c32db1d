"""Translates an ontology, a graph and a query's rules into one program."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.diagnostics import warning
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Constant, Program, Rule, Term, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.graph import Graph, Purpose, Usage
from wardlog.frontend.owl.normalise.axioms import Normaliser
from wardlog.frontend.owl.normalise.normal_form import ANYTHING
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.read.axioms import Ontology
from wardlog.frontend.owl.read.imports import report_imports

from .as_predicates import AsPredicates
from .as_tables import AsTables, fits_tables
from .built_ins import BuiltIns
from .encoding import Encoding
from .functional import needs_merging, write_functional
from .identity import Identity, write_differences, write_keys
from .literals import Literals, relate_datatypes
from .loading import load_tables, load_triples
from .patterns import MATCHED, hangs_by_one_link, rolled_up, with_named_expressions
from .schema import IMPLIED_VERBS, Schema
from .views import Views
from .writer import IS_A, Writer, X, Y

MANY_LOOKUPS = 300
"""From here on, the fixed rules over tables are quicker than folding a rule for each axiom."""
_MAX_REMARKS = 5
_DATA_NOTES = (
    "What is known of literals, blank nodes and owl:sameAs is for this data. For other data, compile again.",
    "The values in the tables are not checked against datatypes.",
)


def _patterns(rules: Sequence[Rule], predicate: str) -> Iterator[tuple[Term, ...]]:
    return (a.terms for rule in rules for a in rule.body + rule.negated if a.predicate == predicate)


class Translator:
    """`program` has the user's rules, which read and write `triple`, and the query's, which read MATCHED."""

    def __init__(
        self,
        program: Program,
        graph: Graph,
        regime: str,
        purpose: Purpose,
        checkpoint: Callable[[], None],
        built_ins: BuiltIns,
    ) -> None:
        self.graph, self._purpose, self.constants = graph, purpose, built_ins.constants
        self.omissions, self.writer = Omissions(), Writer()
        self.notes: list[str] = []
        self.ontology = Ontology(graph.schema, self.omissions)
        report_imports(graph.schema, graph.files, self.omissions)
        checkpoint()
        self._normaliser = Normaliser(self.ontology, regime, self.omissions)
        self._normal = normal = self._normaliser.normal
        self._roles = Roles(normal, self.omissions)
        self._find_vocabulary(program)
        self._normaliser.forbid_empty({*graph.classes, *self.properties})
        checkpoint()
        rules = [with_named_expressions(rule, self._normaliser) for rule in program.rules]
        rules, as_tables = self._shaped(rules, program)
        self._roles.report_misuse(self.omissions)
        asks_schema = any(verb in IMPLIED_VERBS for _, verb, _ in _patterns(rules, MATCHED))
        if asks_schema or any(demand.role.name in normal.data_properties for demand in normal.demands):
            relate_datatypes(normal, self.omissions)
        self.identity = Identity(normal, self._roles, graph)
        normal.values = [(name, role, self.identity.chosen(value)) for name, role, value in normal.values]
        self.schema = Schema(
            normal, self._roles, self.classes, self.properties, checkpoint, built_ins.in_play(graph)
        )
        self._follow_built_ins(program, built_ins)
        self.encoding: Encoding = (AsTables if as_tables else AsPredicates)(normal, self._roles, self.writer)
        checkpoint()
        self.literals = Literals(self.encoding, graph, self.omissions)
        self._compare_literals(rules)
        self.literals.check_datatypes()
        self._state_individuals()
        self._constrain(program)
        inputs = self._load()
        views = Views(self)
        program = replace(
            program,
            rules=tuple([views.for_query(views.for_user(rule)) for rule in rules]),
            constraints=tuple(map(views.for_user, program.constraints)),
            equalities=tuple([e._replace(when=views.for_user(e.when)) for e in program.equalities]),
            inputs=(*program.inputs, *inputs),
        )
        if purpose is Purpose.READ:
            self._describe_properties()
        if purpose is not Purpose.RUN and (normal.datatypes or normal.functional or self.identity.aliases):
            self.notes.append(_DATA_NOTES[purpose is Purpose.TABLES])
        self.program = self.writer.added_to(program)

    def _follow_built_ins(self, program: Program, built_ins: BuiltIns) -> None:
        """What rdfs:subPropertyOf gives to a variable, the other patterns must match too."""
        tops_and_bottoms = self.schema.tops_and_bottoms
        for terms in {t for name in (MATCHED, "triple") for t in _patterns(program.statements, name)}:
            if terms[1] == v.SUB_PROPERTY:
                given = [str(end) if isinstance(end, Constant) else None for end in terms[::2]]
                for pair in self.schema.pairs(v.SUB_PROPERTY, *given):
                    tops_and_bottoms.update(name for name in pair if name in v.TOPS + v.BOTTOMS)
        for top in map(v.short, sorted(tops_and_bottoms & built_ins.unmatched)):
            message = f"a variable in place of a property may be {top}, whose pairs are not listed"
            self.omissions.warn("undecided", message, f"rule it out beside the pattern: FILTER(?p != {top})")

    def _describe_properties(self) -> None:
        for name in sorted(self.properties):
            link = self.encoding.implied_link(Role(name), X, Y, between_names=False)
            if not self._roles.is_simple(Role(name)) or self._roles.canonical(Role(name)).name != name:
                self.notes.append(f"?X {v.short(name)} ?Y is {link}.")

    def _find_vocabulary(self, program: Program) -> None:
        normal, graph = self._normal, self.graph
        verbs, classes = set(graph.verbs), set(graph.classes)
        if self._purpose is not Purpose.RUN:  # Other data may have what this graph lacks.
            for _, verb, object in _patterns(program.rules, MATCHED):
                verbs |= {str(verb)} if isinstance(verb, Constant) else set()
                classes |= {str(object)} if verb == IS_A and isinstance(object, Constant) else set()
        verbs -= set() if self._purpose is Purpose.TABLES else self.ontology.annotations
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
        self.misuses_literals = not objects.isdisjoint(valued | data)
        linking = {name for name in data if graph.verbs.get(name, Usage()).resources}
        for name in sorted(objects & (valued | data) | linking)[:_MAX_REMARKS]:
            fault = "is used as an object property and as a data property, which OWL 2 forbids"
            hint = "its axioms are applied to all its values, but no answer has a literal for its subject"
            self.omissions.remarks.append(warning("mixed-property", f"{v.short(name)} {fault}", None, hint))

    def _shaped(self, rules: list[Rule], program: Program) -> tuple[list[Rule], bool]:
        """The query in the shape that suits the ontology, and whether that is to be written as tables."""
        normal = self._normal
        is_large = sum(lookup.filler != ANYTHING for lookup in normal.lookups) >= MANY_LOOKUPS
        if not is_large and not normal.chains:
            return rules, False
        links = self.properties - normal.data_properties
        rules = [rolled_up(rule, self._normaliser, links, backwards=False) for rule in rules]
        used = {a.predicate for rule in program.statements for a in rule.head + rule.body + rule.negated}
        may_share = "triple" not in used and all(map(hangs_by_one_link, rules))
        is_compiled = self._purpose in (Purpose.RUN, Purpose.EXPORT)
        if is_large and may_share and is_compiled and fits_tables(normal, self._roles):
            return rules, True
        return [rolled_up(rule, self._normaliser, links, backwards=True) for rule in rules], False

    def _compare_literals(self, rules: Sequence[Rule]) -> None:
        asked: set[str] = set()
        constants: set[str] = set()
        for rule in rules:
            patterns = [terms for terms in _patterns([rule], MATCHED) if terms[1] != IS_A]
            uses = Counter(object for _, _, object in patterns)
            for _, verb, object in patterns:
                is_literal = isinstance(object, Constant) and v.is_literal(object)
                constants |= {str(object)} if is_literal else set()
                if is_literal or uses[object] > 1:
                    asked |= self.properties if isinstance(verb, Variable) else {str(verb)}
        self.literals.compare(asked, constants)

    def _state_individuals(self) -> None:
        normal, chosen = self._normal, self.identity.chosen
        members = [*normal.members, *((name, value) for value, name in normal.nominals.items())]
        others = [name for pair in normal.same for name in pair] + [value for _, _, value in normal.values]
        others += [name for axiom in normal.different for name in axiom.parts]
        for name, individual in (*members, *((v.THING, name) for name in others)):
            if not v.is_literal(individual):
                self.encoding.state(name, chosen(individual))
                self.encoding.state(v.THING, chosen(individual))
        graph = self.graph
        has_none = self.classes.isdisjoint(graph.classes) and self.properties.isdisjoint(graph.verbs)
        if has_none and self._purpose is Purpose.RUN and isinstance(self.encoding, AsPredicates):
            something = self.writer.table("world#owl", [(v.THING,)], Y)  # No model is empty.
            self.writer.rules.append(Rule((self.encoding.member(v.THING, X),), (something,)))

    def _constrain(self, program: Program) -> None:
        encoding, normal = self.encoding, self._normal
        derives = any(atom.predicate == "triple" for rule in program.rules for atom in rule.head)
        invents = derives and any(rule.existentials for rule in program.rules)
        as_keys = invents or self._purpose is Purpose.READ or needs_merging(normal, self._roles)
        write_functional(encoding, self.literals.same_value, as_keys=as_keys)
        write_keys(encoding, self.literals.by_value)
        write_differences(encoding, self.identity)
        for one, other, axiom in normal.disjoint_roles:
            second = encoding.link(other, X, Y)
            if other.name not in normal.object_properties:
                second = self.literals.by_value(second)
            self.writer.forbid(axiom, encoding.link(one, X, Y), second)

    def _load(self) -> list[InputSpec]:
        graph, classes = self.graph, set(self.classes)
        properties = self.properties
        if self._purpose is Purpose.RUN:
            classes, properties = classes.intersection(graph.classes), properties.intersection(graph.verbs)
        else:
            classes -= {v.THING, v.NOTHING}.difference(graph.classes)
        if self._purpose is not Purpose.TABLES:
            load_triples(self.encoding, graph, classes, properties, self.identity.aliases)
            return []
        inputs, self.notes = load_tables(self.encoding, graph, classes, properties)
        return inputs

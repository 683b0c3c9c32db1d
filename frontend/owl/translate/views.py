"""What each triple pattern matches under an OWL regime."""

from __future__ import annotations

from collections.abc import Collection
from typing import Protocol

from wardlog.frontend.diagnostics import unsupported_error, warning
from wardlog.frontend.model import Atom, Condition, Constant, Rule, Term, Variable, is_constant
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.datatypes import BUILT_IN_DATATYPES
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.graph import Graph
from wardlog.frontend.owl.normalise.normal_form import NormalForm
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.read.axioms import CHARACTERISTICS, Ontology

from .encoding import Encoding
from .identity import Identity
from .literals import Literals
from .patterns import MATCHED, given_terms, named_terms
from .schema import DISJOINT, IMPLIED_VERBS, Schema
from .writer import BLANKS, IS_A, LITERALS, C, P, Writer, X, Y, Z, triple

_ONLY_AS_STATED = {v.DIFFERENT_FROM, *CHARACTERISTICS} | v.keys(
    "owl", "propertyChainAxiom hasKey disjointUnionOf"
)


class Translated(Protocol):
    """What is known once the ontology and the data are rules."""

    graph: Graph
    normal: NormalForm
    ontology: Ontology
    omissions: Omissions
    writer: Writer
    encoding: Encoding
    identity: Identity
    literals: Literals
    schema: Schema
    classes: set[str]
    properties: set[str]
    constants: set[str]
    """Those that the query and the rules name."""
    misuses_literals: bool
    has_unique_names: bool

    def implied_pairs(self, verb: str, subject: str | None, object: str | None) -> list[tuple[str, str]]: ...


class Views:
    def __init__(self, translator: Translated) -> None:
        self._of, self._encoding, self._writer = translator, translator.encoding, translator.writer

    def for_query(self, rule: Rule) -> Rule:
        named, body = named_terms(rule), []
        hidden: list[Atom] = []
        values: set[Term] = set()
        for atom in rule.body:
            if atom.predicate != MATCHED:
                body.append(atom)
                continue
            subject, verb, object = atom.terms
            is_compared = object in values or (isinstance(object, Constant) and v.is_literal(object))
            body.append(self._matches(atom, named, rule, by_value=is_compared))
            values |= set() if verb == IS_A else {object}
            for end in (end for end in (subject, object) if isinstance(end, Variable) and end in named):
                hidden += self._encoding.invented(end)
            if self._of.misuses_literals and isinstance(subject, Variable):
                hidden.append(Atom(LITERALS, (subject,)))
        return rule._replace(body=tuple(body), negated=(*rule.negated, *dict.fromkeys(hidden)))

    def for_user(self, rule: Rule) -> Rule:
        """A user's rule reads the implied triples, and all the stated ones."""

        def read(atom: Atom) -> Atom:
            if atom.predicate != "triple":
                return atom
            places = zip(atom.terms, (X, P, Y), strict=True)
            general = triple(*(term if isinstance(term, Constant) else variable for term, variable in places))

            head, is_new = self._writer.helper(general, "read", *general.terms)
            if is_new:
                self._writer.rule(head, general)
                named = () if self._of.has_unique_names else general.terms  # Under owl, rules see only names.
                tests = [is_constant(term) for term in named if isinstance(term, Variable)]
                self._writer.rule(head, self._matches(general, named, rule, by_value=False), conditions=tests)
            return Atom(head.predicate, atom.terms)

        return rule._replace(body=tuple(map(read, rule.body)), negated=tuple(map(read, rule.negated)))

    def _under_all_names(self, atom: Atom) -> Atom:
        if not (aliases := self._of.identity.aliases):
            return atom

        head, is_new = self._writer.helper(atom, "named", *(t for t in atom.terms if isinstance(t, Variable)))
        if is_new:
            self._writer.rule(head, atom)
            for end in (end for end in (X, Y) if end in head.terms):
                alias = self._writer.table("alias#owl", aliases.items(), Z, end)
                self._writer.rule(head.substituted({end: Z}), head, alias)
        return head

    def _matches(self, pattern: Atom, named: Collection[Term], rule: Rule, *, by_value: bool) -> Atom:
        subject, verb, object = pattern.terms
        between_names = subject in named and object in named
        if verb in v.TOPS:
            message = f"{v.short(str(verb))} is not supported in a query"
            raise unsupported_error("unsupported-pattern", message, rule.origin)
        if verb in _ONLY_AS_STATED or (verb == IS_A and object in _ONLY_AS_STATED):
            name = v.short(str(object if verb == IS_A else verb))
            message = f"{name} matches only where it is stated, and more may be implied"
            self._of.omissions.warn("undecided", message)
        if isinstance(verb, Variable):
            found = self._all(between_names)
        elif verb == IS_A:
            return self._members(object).substituted({X: subject, C: object})
        elif verb in IMPLIED_VERBS:
            return self._axioms(subject, str(verb), object)
        elif verb == v.SAME_AS:
            found = self._under_all_names(self._same())
        elif verb == v.DIFFERENT_FROM:
            found = self._under_all_names(self._different())
        elif verb in self._of.properties:
            link = self._encoding.implied_link(Role(str(verb)), X, Y, between_names=between_names)
            found = self._under_all_names(link)
        else:
            if any(row[1:] == (v.SUB_PROPERTY, verb) for row in self._of.graph.schema):
                message = (
                    f"{v.short(str(verb))} is an annotation property, so its subproperties add nothing to it"
                )
                hint = "--entailment rdfs applies them"
                self._of.omissions.remarks.append(warning("annotation-axiom", message, rule.origin, hint))
            return triple(subject, verb, object)
        found = self._of.literals.by_value(found) if by_value else found
        return found.substituted({X: subject, P: verb, Y: object})

    def _same(self) -> Atom:
        head, is_new = self._writer.helper(v.SAME_AS, "view", X, Y)
        if is_new:
            self._writer.rule(head.substituted({Y: X}), self._encoding.member(v.THING, X))
        return head

    def _different(self) -> Atom:
        chosen = self._of.identity.chosen
        groups = [list(map(chosen, axiom.parts)) for axiom in self._of.normal.different]
        pairs = ((one, other) for group in groups for one in group for other in group if one != other)
        return self._writer.table("different#owl", pairs, X, Y)

    def _all(self, between_names: bool) -> Atom:
        head, is_new = self._writer.helper(between_names, "triple", X, P, Y)
        if not is_new:
            return head
        links = Atom(self._writer.name(between_names, "link"), (X, P, Y))
        self._encoding.list_links(sorted(self._of.properties), links, between_names=between_names)
        self._writer.rule(head, self._under_all_names(links))
        self._writer.rule(head.substituted({P: IS_A, Y: C}), self._members(C))
        if self._of.identity.aliases and not self._of.has_unique_names:
            same, differ = self._under_all_names(self._same()), Condition("!=", (X, Y))
            self._writer.rule(head.substituted({P: Constant(v.SAME_AS)}), same, conditions=[differ])
        nodes = sorted(self._of.ontology.structural_nodes())
        structural = [self._writer.table("structural#owl", ((n,) for n in nodes), end) for end in (X, Y)]
        self._writer.rule(head, triple(X, P, Y), negated=structural if nodes else ())
        return head

    def _declared(self) -> dict[str, set[str]]:
        """What is declared or used as each kind of entity. OWL 2 declares the built-in ones itself."""
        of, normal = self._of, self._of.normal
        properties = of.properties | of.schema.tops_and_bottoms
        data = properties & {*normal.data_properties, v.TOP_DATA, v.BOTTOM_DATA}
        datatypes = {name for name in of.ontology.of_kind(v.DATATYPE) if name[0] == "<"}
        return {
            v.CLASS: of.classes,
            v.DATA_PROPERTY: data,
            v.OBJECT_PROPERTY: properties - data,
            v.DATATYPE: {*BUILT_IN_DATATYPES, *datatypes, *normal.datatypes, *normal.definitions},
            v.ANNOTATION_PROPERTY: of.ontology.of_kind(v.ANNOTATION_PROPERTY) | v.BUILT_IN_ANNOTATIONS,
        }

    def _members(self, name: Term) -> Atom:
        """Over X, and C if the class is a variable."""
        of, encoding, writer = self._of, self._encoding, self._writer
        if isinstance(name, Variable):
            head, is_new = writer.helper(None, "type", X, C)
            if is_new:
                encoding.list_members(sorted(of.classes), head)
            return self._under_all_names(head)
        assert isinstance(name, Constant)
        stated = triple(X, IS_A, name)
        if name in (declared := self._declared()):
            stated = writer.table(writer.name(name, "declared"), ((n,) for n in sorted(declared[name])), X)
        if name == v.INDIVIDUAL:
            things, blank = self._members(Constant(v.THING)), [Atom(BLANKS, (X,)), *encoding.invented(X)]
            head, is_new = writer.helper(name, "view", X)
            if is_new:
                writer.rule(head, things, negated=blank, conditions=[is_constant(X)])
            return head
        if name[0] == "#" or name in of.classes:
            return self._under_all_names(encoding.member(name, X))
        if name not in of.normal.reserved_classes:
            return stated
        head, is_new = writer.helper(name, "view", X)
        if is_new:
            writer.rule(head, stated)
            writer.rule(head, self._under_all_names(encoding.member(name, X)))
        return head

    def _axioms(self, subject: Term, verb: str, object: Term) -> Atom:
        of = self._of
        given = given_terms((subject, object))
        defined = of.normal.definitions
        if verb in (v.SUB_CLASS, DISJOINT) and defined and of.constants & {*defined, *BUILT_IN_DATATYPES}:
            of.omissions.warn("undecided", f"{v.short(verb)} is not decided for a datatype")
        stated = [
            (s, o)
            for s, p, o in of.graph.schema
            if p == verb and s[0] == o[0] == "<" and given[0] in (s, None) and given[1] in (o, None)
        ]
        places = [place for place in (0, 1) if given[place] is None]
        pairs = (*of.implied_pairs(verb, *given), *stated)
        rows = (tuple([pair[place] for place in places]) for pair in pairs)
        name = self._writer.name((verb, *given), v.short(verb).split(":")[1])
        return self._writer.table(name, rows, *((subject, object)[place] for place in places))

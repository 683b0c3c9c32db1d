"""Brings all of OWL 2 DL, and SWRL, into the normal form.

A part of a subclass that no rule can test moves to the other side: `A and (only R B)` below `C` becomes `A` below
`C or (some R (not B))`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wardlog.frontend.owl import swrl_built_ins
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.datatypes import PROFILE_DATATYPES, is_datatype
from wardlog.frontend.owl.forms import Expression, Form, Role, form
from wardlog.frontend.owl.omissions import Outside
from wardlog.frontend.owl.read.axioms import Ontology
from wardlog.frontend.owl.vocabulary import LITERAL, NOTHING, THING

from .axioms import Normaliser
from .normal_form import ANYTHING, Cardinality, Choice, Inclusion, SafeRule, is_variable, terms_in

_MAX_WITNESSES = 1000
_OTHER_DATATYPES = (v.NAMESPACES["xsd"], v.key("rdf:HTML"), v.key("rdf:JSON"))


class FullNormaliser(Normaliser):
    def _prepare(self, ontology: Ontology) -> None:
        self._own_ranges: dict[str, Form] = {}
        for axiom in (axiom for axiom in ontology.axioms if axiom.kind == "EquivalentClasses"):
            name, definition = axiom.parts
            is_new = name not in self._own_ranges and name not in self.normal.definitions
            is_named = (
                isinstance(name, str) and not v.is_reserved(name) and name not in ontology.of_kind(v.CLASS)
            )
            if is_new and is_named and self._holds_literals(definition):
                self._own_ranges[name] = form("IntersectionOf", definition)
                self._own_datatypes.add(name)
                self.definitions.add(axiom)

    def leave_out(self, reason: Outside, premises: tuple[str, ...] | None = None) -> None:
        if premises is None or self._is_query:
            super().leave_out(reason)
        else:
            self.normal.inclusions.append(Inclusion(premises, self._unread(reason)))

    def _unread(self, reason: Outside) -> str:
        self._left_out += 1
        name = self.normal.helper()
        self.normal.unread[name] = (reason, self.axiom)
        return name

    def _add(self, axiom: Form) -> None:
        if axiom.kind == "Rule":
            self._add_rule(*(side.parts for side in axiom.parts))
        elif axiom not in self.definitions:
            super()._add(axiom)

    def include(self, sub: Expression, sup: Expression) -> None:
        conjuncts = list(self._conjuncts(sub))
        if any(map(self._is_negative, conjuncts)) and sup not in (THING, LITERAL):
            self._add_clause((), conjuncts, [sup])
        else:
            super().include(sub, sup)

    def _conjuncts(self, expression: Expression) -> Iterator[Expression]:
        if isinstance(expression, str) or self._holds_literals(expression):
            yield expression
            return
        kind, parts = expression
        if kind == "IntersectionOf":
            for part in parts:
                yield from self._conjuncts(part)
        elif kind == "ExactCardinality":
            yield from self._conjuncts(Form("MinCardinality", parts))
            yield Form("MaxCardinality", parts)
        elif kind == "MinCardinality":
            # The first is implied, but it keeps the choice away from most individuals.
            yield from [form("SomeValuesFrom", *parts[1:]), expression][: min(parts[0], 2)]
        else:
            yield expression

    def _is_negative(self, conjunct: Expression) -> bool:
        kinds = ("ComplementOf", "AllValuesFrom", "MinCardinality", "MaxCardinality")
        return isinstance(conjunct, Form) and conjunct.kind in kinds and not self._holds_literals(conjunct)

    def _negation(self, expression: Expression) -> Expression:
        if self._holds_literals(expression):
            return form("DataComplementOf", expression)
        if isinstance(expression, str) or not self._is_negative(expression):
            return form("ComplementOf", expression)
        kind, parts = expression
        if kind == "ComplementOf":
            return parts[0]  # type: ignore[no-any-return]
        if kind == "AllValuesFrom":
            if self._holds_anything(parts[1]):
                return NOTHING
            return form("SomeValuesFrom", parts[0], self._negation(parts[1]))
        if kind == "MaxCardinality":
            return form("MinCardinality", parts[0] + 1, *parts[1:])
        return form("MaxCardinality", parts[0] - 1, *parts[1:]) if parts[0] else NOTHING

    def _add_clause(
        self, given: tuple[str, ...], conjuncts: Sequence[Expression], disjuncts: Sequence[Expression]
    ) -> None:
        """What is in the `given` classes and all the conjuncts is in one of the disjuncts."""
        premises, branches = list(given), list[Expression]()
        left, right = list(conjuncts), list(disjuncts)
        while left or right:
            if left:
                if self._is_negative(part := left.pop()):
                    right.append(self._negation(part))
                else:
                    premises += self._premises(part)
            elif isinstance(part := right.pop(), str) or self._holds_literals(part):
                branches.append(part)
            elif part.kind == "UnionOf":
                right += part.parts
            elif part.kind == "ComplementOf":
                left += self._conjuncts(part.parts[0])
            elif part.kind == "OneOf":
                branches += [form("OneOf", name) for name in part.parts]
            else:
                branches.append(part)
        if THING in branches:
            return
        tested = tuple(dict.fromkeys(name for name in reversed(premises) if name != THING)) or (THING,)
        branches = [part for part in dict.fromkeys(reversed(branches)) if part != NOTHING]
        if len(branches) > 1:
            self.normal.choices.append(Choice(tested, tuple(map(self._branch, branches)), self.axiom))
        else:
            self.assert_of(tested, branches[0] if branches else NOTHING)

    def _branch(self, expression: Expression) -> str:
        try:
            return self.asserted(expression)
        except Outside as reason:
            return self._unread(reason)

    def _test(self, expression: Form, name: str) -> None:
        conjuncts = list(self._conjuncts(expression))
        if expression.kind == "UnionOf":
            for part in expression.parts:
                self._add_clause((), list(self._conjuncts(part)), [name])
        elif conjuncts != [expression] or self._is_negative(expression):
            self._add_clause((), conjuncts, [name])
        else:
            super()._test(expression, name)

    def assert_of(self, premises: tuple[str, ...], expression: Expression) -> None:
        kind, parts = expression if isinstance(expression, Form) else ("", ())
        try:
            if self._is_hard_range(expression):
                self.normal.inclusions.append(Inclusion(premises, self._ranged(expression)))
            elif kind in ("UnionOf", "ComplementOf") or (kind == "OneOf" and len(parts) != 1):
                self._add_clause(premises, [], [expression])
            else:
                super().assert_of(premises, expression)
        except Outside as reason:
            self.leave_out(reason, premises)

    def _count(self, premise: str, kind: str, count: int, role: Role, filler: Expression) -> None:
        is_functional = count == 1 and premise == THING and filler in (THING, LITERAL)
        if not count or is_functional:
            super()._count(premise, kind, count, role, filler)
            return
        normal, is_qualified = self.normal, not self._holds_anything(filler)
        role = self.role(role, filler)
        if kind != "MinCardinality":
            counted = self.tested(filler) if is_qualified else ANYTHING
            normal.at_most.append(Cardinality(premise, count, role, counted, self.axiom))
        if kind != "MaxCardinality" and (count == 1 or count > _MAX_WITNESSES):
            self._restrict(premise, form("SomeValuesFrom", role, filler))
            if count > 1:
                raise Outside(f"a least cardinality over {_MAX_WITNESSES:,}")
        elif kind != "MaxCardinality":
            made = self.asserted(filler) if is_qualified else ANYTHING
            normal.at_least.append(Cardinality(premise, count, role, made, self.axiom))

    def _holds_literals(self, filler: Expression) -> bool:
        return super()._holds_literals(filler) or (
            isinstance(filler, str) and filler.startswith(_OTHER_DATATYPES)
        )

    def _is_hard_range(self, expression: Expression) -> bool:
        """Whether it is a data range, and more than an intersection of the datatypes that rules know."""
        if not self._holds_literals(expression):
            return False
        if isinstance(expression, str):
            return not is_datatype(expression) and expression not in self.normal.definitions
        return expression.kind != "IntersectionOf"

    def _spelled_out(self, data_range: Expression, outer: tuple[str, ...] = ()) -> Expression:
        """With its definition in place of each of the ontology's own datatypes."""
        if isinstance(data_range, str):
            if data_range in outer:
                raise Outside("malformed OWL (a datatype that is defined by itself)")
            definition = self._own_ranges.get(data_range) or self._defined(data_range)
            return (
                data_range
                if definition == data_range
                else self._spelled_out(definition, (*outer, data_range))
            )
        kind, parts = data_range
        if kind == "OneOf":
            return data_range
        if kind == "DatatypeRestriction":
            return Form(kind, (self._spelled_out(parts[0], outer), *parts[1:]))
        if kind not in ("IntersectionOf", "UnionOf", "ComplementOf", "DataComplementOf"):
            raise Outside("malformed OWL (a class in a data range)")
        kind = "DataComplementOf" if kind == "ComplementOf" else kind
        return Form(kind, tuple([self._spelled_out(part, outer) for part in parts]))

    def _ranged(self, data_range: Expression) -> str:
        name = self.normal.helper()
        self.normal.ranged[name] = (self._spelled_out(data_range), self.axiom)
        return name

    def _conclusion(self, name: str) -> str:
        return self._ranged(name) if self._is_hard_range(name) else super()._conclusion(name)

    def _named(self, name: str) -> str:
        return name if name[0] == "#" else super()._named(name)

    def tested(self, expression: Expression) -> str:
        is_rare = (
            isinstance(expression, str) and is_datatype(expression) and expression not in PROFILE_DATATYPES
        )
        is_list = isinstance(expression, Form) and expression.kind == "OneOf"
        if is_rare or (self._is_hard_range(expression) and not is_list):
            if expression not in self._tested:
                data_range, name = self._spelled_out(expression), self.normal.helper()
                self._tested[expression], self.normal.range_tests[name] = name, data_range
            return self._tested[expression]
        try:
            return super().tested(expression)
        except Outside as reason:
            if self._is_query:
                raise
            # It may hold anything: a model is known only where everything can be put in it.
            name = self.normal.helper()
            self.normal.choices.append(Choice((ANYTHING,), (name, self._unread(reason)), self.axiom))
            return name

    def _add_rule(self, body: Sequence[Form], head: Sequence[Form]) -> None:
        bound = {term for atom in body if atom.kind == "PropertyAtom" for term in atom.parts[1:]}
        bound |= {atom.parts[1] for atom in body if atom.kind == "ClassAtom"}
        waiting, built_ins = [atom for atom in body if atom.kind == "BuiltInAtom"], []
        while waiting:
            built_ins.append(atom := self._next_built_in(waiting, bound))
            waiting.remove(atom)
            bound.update(atom.parts[1:])
        others = [atom for atom in body if atom.kind != "BuiltInAtom"]
        for atom in (*others, *head):
            is_identity = atom.kind in ("SameIndividualAtom", "DifferentIndividualsAtom")
            for term in terms_in(atom):
                if is_variable(term) and term not in bound:
                    if not (is_identity and atom in body):
                        raise Outside("a SWRL rule with a variable that its body does not bind")
                    others.append(form("ClassAtom", THING, term))
                    bound.add(term)
        tests = [self._rule_atom(atom, in_head=False) for atom in others]
        conclusions = tuple([self._rule_atom(atom, in_head=True) for atom in head])
        self.normal.rules.append(SafeRule((*tests, *built_ins), conclusions, self.axiom))

    @staticmethod
    def _next_built_in(waiting: Sequence[Form], bound: set[str]) -> Form:
        for atom in waiting:
            name, *terms = atom.parts
            if not swrl_built_ins.is_supported(name):
                raise Outside(f"a SWRL rule with the built-in {v.short(name)}")
            needed = terms[1:] if swrl_built_ins.binds_first(name) else terms
            if all(term in bound for term in needed if is_variable(term)):
                return atom
        raise Outside("a SWRL rule with a built-in whose arguments nothing binds")

    def _rule_atom(self, atom: Form, *, in_head: bool) -> Form:
        kind, (first, *terms) = atom
        if kind in ("ClassAtom", "DataRangeAtom"):
            return form("ClassAtom", self.asserted(first) if in_head else self.tested(first), *terms)
        if kind == "PropertyAtom":
            if first.name in self._annotations:
                raise Outside("a SWRL rule with an annotation property")
            return form(kind, self.role(first), *terms)
        if kind == "BuiltInAtom":
            raise Outside("a SWRL rule with a built-in in its head")
        return atom

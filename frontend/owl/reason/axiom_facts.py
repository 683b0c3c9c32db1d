"""An ontology as facts for models.lp, and its keys and SWRL rules as rules of clingo. Only numbers reach clingo."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from typing import Generic, TypeVar

from wardlog.frontend.owl import swrl_built_ins
from wardlog.frontend.owl.forms import Form, Role, form
from wardlog.frontend.owl.normalise.normal_form import ANYTHING, TO_HUB, Chain, SafeRule, terms_in
from wardlog.frontend.owl.vocabulary import THING

from .terminology import Need, Terminology, roles_in

Item = TypeVar("Item", bound=Hashable)
_STAND_IN_LAYERS = 3
_BEYOND_ANY_SEARCH = 10**9
"""clingo's integers wrap around at 32 bits."""


class Numbering(Generic[Item]):
    """From 1, in the order of first use."""

    def __init__(self) -> None:
        self._numbers: dict[Item, int] = {}
        self._items: list[Item] = []

    def __call__(self, item: Item) -> int:
        if item not in self._numbers:
            self._items.append(item)
            self._numbers[item] = len(self._items)
        return self._numbers[item]

    def item(self, number: int) -> Item:
        return self._items[number - 1]


def fact(predicate: str, *terms: object) -> str:
    return f"{predicate}({','.join(map(str, terms))})."


class AxiomFacts:
    def __init__(self, terminology: Terminology, node: Callable[[str], int]) -> None:
        """`node` numbers an individual or a literal."""
        self._terminology, self._node = terminology, node
        self.classes, self.properties = Numbering[str](), Numbering[str]()
        self.needs, self.axioms, self.built_ins = Numbering[Need](), Numbering[Form](), Numbering[Form]()

    def of_class(self, name: str) -> int | str:
        return "anything" if name == ANYTHING else "thing" if name == THING else self.classes(name)

    def of_role(self, role: Role) -> int:
        return -self.properties(role.name) if role.backwards else self.properties(role.name)

    def lines(self, chains: Collection[Chain], asked: Iterable[Role]) -> list[str]:
        """`chains` are the regular ones to apply, and `asked` the roles whose links are goals."""
        terminology, normal = self._terminology, self._terminology.normal
        rules = [*normal.rules, *terminology.key_rules]
        lines = [*self._of_classes(), *self._of_needs(), *self._of_values()]
        lines += [line for rule in rules for line in self._of_rule(rule)]
        read = {*asked, *(role for rule in rules for role in roles_in(rule.body))}
        read.update(lookup.role for lookup in terminology.lookups)
        read.update(limit.role for limit in terminology.limits)
        read.update(role for *pair, _ in normal.disjoint_roles for role in pair)
        read.update(role for role, _, _ in normal.loop_tests)
        for number, chain in enumerate([*chains, *normal.irregular_chains]):
            parts = [Role(f"#chain {number}.{place}") for place in range(len(chain.steps) - 2)]
            read.update(chain.steps, parts)
            kind = "regular" if number < len(chains) else "irregular"
            for roles in zip([chain.steps[0], *parts], chain.steps[1:], [*parts, chain.role], strict=True):
                lines.append(fact("chain", *map(self.of_role, roles), kind))
        pairs = ((sub, sup) for sup in sorted(read) for sub in sorted(terminology.roles.below(sup)))
        lines += [fact("above", self.of_role(sub), self.of_role(sup)) for sub, sup in pairs]
        has_short_cycles = not (normal.disjoint_roles or normal.loop_tests)
        lines.append(fact("to_hub", self.of_role(TO_HUB)))
        return [*lines, fact("layers", 1 if has_short_cycles else _STAND_IN_LAYERS)]

    def _of_classes(self) -> Iterator[str]:
        terminology, normal, c, r = self._terminology, self._terminology.normal, self.of_class, self.of_role
        for premises, conclusion in terminology.inclusions:
            yield fact("subclass" if len(premises) == 1 else "intersection", *map(c, premises), c(conclusion))
        for role, filler, conclusion in terminology.lookups:
            yield fact("lookup", r(role), c(filler), c(conclusion))
        for number, (premise, branches) in enumerate(terminology.choices):
            yield fact("choice", c(premise), number)
            yield from (fact("branch", number, c(branch)) for branch in branches)
        yield from (fact("clash", c(name), self.axioms(axiom)) for name, axiom in terminology.clashes.items())
        yield from (fact("unread", c(name)) for name in normal.unread)
        yield from (fact("loop", c(premise), r(role)) for premise, role in normal.loops)
        yield from (fact("loop_test", r(role), c(name)) for role, name, _ in normal.loop_tests)
        for one, other, axiom in normal.disjoint_roles:
            yield fact("disjoint", r(one), r(other), self.axioms(axiom))
        for number, (premise, most, role, filler, axiom) in enumerate(terminology.limits):
            yield fact(
                "limit",
                number,
                c(premise),
                r(role),
                c(filler),
                min(most, _BEYOND_ANY_SEARCH),
                self.axioms(axiom),
            )

    def _of_needs(self) -> Iterator[str]:
        terminology, c, r = self._terminology, self.of_class, self.of_role
        for name, axiom in terminology.nominal_axioms.items():
            yield fact("nominal", c(name), self._node(terminology.nominals[name]), self.axioms(axiom))
        for premise, needs in terminology.needs.items():
            for need in needs:
                role, filler, number = need
                if filler in terminology.nominals and number == 1:
                    yield fact("has_value", c(premise), r(role), self._node(terminology.nominals[filler]))
                    continue
                yield fact("needs", c(premise), self.needs(need))
                yield fact("demand", self.needs(need), r(role), c(filler), number)
                if terminology.is_data(role):
                    yield fact("of_data", self.needs(need))

    def _of_values(self) -> Iterator[str]:
        values, c = self._terminology.values, self.of_class
        yield from (
            fact("ranged", c(name), self.axioms(axiom)) for name, (_, axiom) in values.asserted.items()
        )
        if not values.is_exhaustive:
            yield "inexhaustive."
        for number, region in enumerate(values.regions):
            yield fact("region", number)
            yield from (fact("region_has", number, c(name)) for name in sorted(region.classes))
            yield from (fact("region_lacks", number, c(name)) for name in sorted(region.unfit))
            if region.values and not region.is_ample:
                yield fact("listed", number)

    def _of_rule(self, rule: SafeRule) -> Iterator[str]:
        """A built-in is a flaw until Python has worked it out for the values at hand."""
        variables = {term: f"V{number}" for number, term in enumerate(rule.terms)}
        body = [f"at({self._node(term)},{variables[term]})" for term in rule.constants]
        bound = set(rule.constants)

        def clause(head: str, *more: str) -> str:
            return f"{head} :- {', '.join([*body, *more]) or '#true'}."

        for atom in sorted(rule.body, key=lambda atom: _ORDER_IN_BODY.index(atom.kind)):
            own = terms_in(atom)
            first, *others = names = [variables[term] for term in own] or [""]
            if atom.kind == "SameIndividualAtom":
                body.append(f"{first} = {others[0]}")
            elif atom.kind == "DifferentIndividualsAtom":
                pair = f"{first},{others[0]}"
                yield clause(f"flaw(equal({pair}))", f"{first} != {others[0]}", f"not distinct({pair})")
                body.append(f"distinct({pair})")
            elif atom.kind == "BuiltInAtom":
                is_function = swrl_built_ins.binds_first(atom.parts[0]) and own[0] not in bound
                number = self.built_ins(form("BuiltIn", atom.parts[0], is_function))
                call = f"call({','.join([str(number), *(others if is_function else names)])})"
                yield clause(f"flaw({call})", f"not evaluated({call})")
                body.append(f"result({call},{first})" if is_function else f"passes({call})")
            else:
                body.append(self._atom("link", atom, variables))
                body += [f"bindable({variables[term]})" for term in own if term not in bound]
            bound.update(own)
        blamed = self.axioms(rule.axiom)
        for atom in rule.head:
            first, *others = (variables[term] for term in terms_in(atom))
            if atom.kind == "SameIndividualAtom":
                yield clause(f"equal({first},{others[0]},{blamed})", f"{first} != {others[0]}")
            elif atom.kind == "DifferentIndividualsAtom":
                yield clause(f"broken({blamed},{first})", f"{first} = {others[0]}")
            else:
                yield clause(self._atom("edge", atom, variables))
        if not rule.head:
            yield clause(f"broken({blamed},{next(iter(variables.values()), 0)})")

    def _atom(self, predicate: str, atom: Form, variables: dict[str, str]) -> str:
        first, *others = (variables[term] for term in terms_in(atom))
        if atom.kind == "ClassAtom":
            return f"in({first},{self.of_class(atom.parts[0])})"
        return f"{predicate}({first},{self.of_role(atom.parts[0])},{others[0]})"


_ORDER_IN_BODY = (
    "PropertyAtom",
    "ClassAtom",
    "BuiltInAtom",
    "SameIndividualAtom",
    "DifferentIndividualsAtom",
)

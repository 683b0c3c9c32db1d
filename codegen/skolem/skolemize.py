"""Skolemisation: each existential variable becomes a Skolem term, with a depth guard where terms may nest forever."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from wardlog.codegen.passes.drop_idle_tests import drop_idle_tests
from wardlog.codegen.ruleset import Input, Names, RuleSet, numbered_variables
from wardlog.frontend import model
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.analysis.strata import rule_strata
from wardlog.frontend.analysis.termination import skolem_arguments, unbounded_rules
from wardlog.frontend.model import Atom, Condition, Rule, Term, Variable, is_constant

from .merges import merge_key

KNOWN_DEPTHS = "known#depth"
_DEPTH = Variable("?Depth#")


class Inventor(NamedTuple):
    """The Skolem functions of one existential rule: one for each of `existentials`, applied to `arguments`."""

    name: str
    arguments: tuple[Variable, ...]
    existentials: tuple[Variable, ...]
    guarded: bool

    @property
    def log(self) -> str:
        """The output that lists arguments and the nulls made from them."""
        return f"{self.name}#log"

    @property
    def known(self) -> str:
        """The input that gives arguments and the values to use in place of new nulls."""
        return f"{self.name}#known"

    @property
    def width(self) -> int:
        return len(self.arguments) + len(self.existentials)

    def terms(self, suffix: str = "", arguments: tuple[Term, ...] | None = None) -> tuple[Term, ...]:
        arguments = self.arguments if arguments is None else arguments
        # An inventor's name has no # after its role, so no two pairs of rule and variable share a symbol.
        return tuple(model.Skolem(f"{self.name}#{v[1:]}{suffix}", arguments) for v in self.existentials)


@dataclass(frozen=True)
class Skolemized:
    ruleset: RuleSet
    past_the_guard: tuple[Rule, ...]
    """Rules that stand in for all deeper nulls. They belong to the upper bound alone."""
    stand_ins: Mapping[int, Atom]
    """By the index of a rule, an atom over ?X that holds of the stand-ins that the rule can meet."""


class Skolemizer:
    """Analyses once, then makes the program for any depth.

    `logged` adds an output of the nulls that each rule made. With `merges`, the outputs that list
    values to merge, an input can replace those nulls.

    >>> print(Skolemizer(rules("a(X, Y) -> r(X, N), q(N) .")).at_depth(0).ruleset)
    a(?X, ?Y) -> r_rule(?X) .
    r_rule(?X) -> r(?X, r_rule_N(?X)) .
    r_rule(?X) -> q(r_rule_N(?X)) .
    """

    def __init__(
        self, ruleset: RuleSet, *, logged: bool = False, merges: Mapping[str, model.Equality] | None = None
    ) -> None:
        merging = bool(merges)
        in_pairs = {name for name, equality in (merges or {}).items() if merge_key(equality) is None}
        self._logged, self._merging = logged or merging, merging
        self.flow = NullFlow(ruleset.rules, merging=merging)
        arguments = skolem_arguments(ruleset.rules, self.flow)
        self._ruleset = ruleset.with_rules(
            _only_unequal(rule) if rule.head[0].predicate in in_pairs else rule
            for rule in drop_idle_tests(ruleset, self.flow).rules
        )
        rules = self._ruleset.rules
        unbounded = unbounded_rules(rules, self.flow, arguments)
        names = Names(ruleset)
        self.inventors: dict[int, Inventor] = {}
        for index, variables in arguments.items():
            name = names.fresh(rules[index].head[0].predicate, "rule")
            self.inventors[index] = Inventor(name, variables, rules[index].existentials, index in unbounded)
        self.terminates = not unbounded
        self._strata = rule_strata(rules) if unbounded else [0] * len(rules)

    def at_depth(self, depth: int) -> Skolemized:
        rules: list[Rule] = []
        past_the_guard: list[Rule] = []
        stand_ins: dict[int, Atom] = {}
        inputs, outputs = dict(self._ruleset.inputs), dict(self._ruleset.outputs)
        for index, rule in enumerate(self._ruleset.rules):
            stratum = self._strata[index]
            if not self.terminates and any(c.operator == "!=" for c in rule.conditions):
                count = 1 if index in self.inventors else len(rule.head)
                is_stand_in = _depth(stratum, Variable("?X"), depth + 1)
                stand_ins |= dict.fromkeys(range(len(rules), len(rules) + count), is_stand_in)
            if (inventor := self.inventors.get(index)) is None:
                rules += [rule._replace(head=(atom,)) for atom in rule.head]
                continue
            rules.append(rule._replace(head=(Atom(inventor.name, inventor.arguments),)))
            rules += self._invent(rule, inventor, stratum, depth)
            if inventor.guarded:
                past_the_guard += self._stand_in(rule, inventor, stratum, depth)
            if self._logged:
                outputs[inventor.log] = inventor.width
            if self._merging:
                inputs[inventor.known] = Input.whole(inventor.known, inventor.width)
        if not self.terminates:
            rules += self._carry_depths_up()
            if self._merging:
                inputs[KNOWN_DEPTHS] = Input.whole(KNOWN_DEPTHS, 2)
        return Skolemized(RuleSet(tuple(rules), inputs, outputs), tuple(past_the_guard), stand_ins)

    def _invent(self, rule: Rule, inventor: Inventor, stratum: int, depth: int) -> Iterator[Rule]:
        fires = Atom(inventor.name, inventor.arguments)
        nulls = inventor.terms()
        new = Rule((), (fires,), origin=rule.origin)
        if inventor.guarded:
            yield from self._measure(rule, inventor, stratum)
            new = new._replace(body=(_measured(inventor),), conditions=(Condition("<=", (_DEPTH, depth)),))
        if self._merging:
            known = Atom(inventor.known, inventor.arguments + inventor.existentials)
            yield Rule((_is_known(inventor),), (known,), origin=rule.origin)
            yield from (Rule((atom,), (fires, known), origin=rule.origin) for atom in rule.head)
            new = new._replace(negated=(_is_known(inventor),))
        heads = [atom.substituted(dict(zip(inventor.existentials, nulls, strict=True))) for atom in rule.head]
        if not self.terminates:
            heads += [_depth(stratum, null, _DEPTH if inventor.guarded else 0) for null in nulls]
        if self._logged:
            heads.append(Atom(inventor.log, inventor.arguments + nulls))
        yield from (new._replace(head=(atom,)) for atom in heads)

    def _measure(self, rule: Rule, inventor: Inventor, stratum: int) -> Iterator[Rule]:
        """A null is one deeper than its deepest argument. Constants, and nulls that cannot nest, are at 0."""
        fires = Atom(inventor.name, inventor.arguments)
        held = self.flow.of(rule)
        nested = [variable for variable in inventor.arguments if variable in held]
        depths = numbered_variables(len(nested), "Depth#")
        for variable in nested:
            yield Rule((_depth(stratum, variable, 0),), (fires,), (), (is_constant(variable),), rule.origin)
        body = (fires, *(_depth(stratum, *pair) for pair in zip(nested, depths, strict=True)))
        yield Rule(
            (_measured(inventor).substituted({_DEPTH: model.Successor(depths)}),), body, origin=rule.origin
        )

    def _stand_in(self, rule: Rule, inventor: Inventor, stratum: int, depth: int) -> Iterator[Rule]:
        # Keeping the arguments that are always constants makes the bound tighter and leaves it finite.
        held = self.flow.of(rule)
        nulls = inventor.terms("#deeper", tuple(v for v in inventor.arguments if v not in held))
        heads = [atom.substituted(dict(zip(inventor.existentials, nulls, strict=True))) for atom in rule.head]
        negated = (_is_known(inventor),) if self._merging else ()
        too_deep = Condition(">", (_DEPTH, depth))
        for atom in (*heads, *(_depth(stratum, null, depth + 1) for null in nulls)):
            yield Rule((atom,), (_measured(inventor),), negated, (too_deep,), rule.origin)

    def _carry_depths_up(self) -> Iterator[Rule]:
        """Each stratum has its own table of depths, since a shared one would tie the strata into a cycle."""
        null = Variable("?X")
        for stratum in range(max(self._strata)):
            yield Rule((_depth(stratum + 1, null, _DEPTH),), (_depth(stratum, null, _DEPTH),))
        if self._merging:
            yield Rule((_depth(0, null, _DEPTH),), (Atom(KNOWN_DEPTHS, (null, _DEPTH)),))


def _only_unequal(merge: Rule) -> Rule:
    return merge._replace(conditions=(*merge.conditions, Condition("!=", merge.head[0].terms)))


def _depth(stratum: int, term: Term, depth: Term) -> Atom:
    return Atom(f"depth#in_stratum{stratum}", (term, depth))


def _measured(inventor: Inventor) -> Atom:
    return Atom(f"{inventor.name}#depth", (*inventor.arguments, _DEPTH))


def _is_known(inventor: Inventor) -> Atom:
    return Atom(f"{inventor.name}#is_known", inventor.arguments)

"""The solver's program: the open rules with Skolem terms, in the form that runners/engines/clingo/solver.py takes.

Where nulls may nest without end, an answer set either cuts the chase at the depth, which is its flaw, or gives each
deeper null one of a few stand-ins. The first kind lies within a model; some model maps into the second.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.optimise.inline_rules import inline_rules
from wardlog.codegen.passes.drop_unused import drop_unused
from wardlog.codegen.passes.rank_comparisons import Compared
from wardlog.codegen.ruleset import Input, Names, RuleSet, numbered_variables
from wardlog.codegen.skolem.skolemize import Skolemized, Skolemizer
from wardlog.codegen.skolem.split_bounds import maybe_unequal
from wardlog.frontend.analysis.choices import choices_in, is_link
from wardlog.frontend.model import Atom, Constant, Rule, Skolem, variables_of

from .gap import used
from .split import Split

_GOAL, _FLAW, _CASE = _MARKS = ("goal#", "flaw#", "case#")
"""As outputs these get their plain names first, so that no user's predicate can take one."""
_CUT, _UNCUT = Atom(_FLAW, (Constant("cut"),)), Atom("uncut#", ())


class SearchProgram:
    def __init__(self, split: Split, inputs: Mapping[str, int], disabled: Collection[str]) -> None:
        """Takes the inputs that have rows."""
        self._split, self._inlines = split, "inline-rules" not in disabled
        rules = [each.rule for each in (*split.rules, *split.ends)]
        for predicate, arity in split.open.items():
            row = numbered_variables(arity)
            rules.append(Rule((Atom(predicate, row),), (Atom(used(predicate), row),)))
        given = {name: Input.whole(name, arity) for name, arity in inputs.items()}
        self._skolemizer = Skolemizer(RuleSet(tuple(rules), given, {}))

    def for_answers(self, depth: int, stand_ins: int) -> Lowered:
        """A goal is the number of a query that depends on a choice, and a row."""
        skolemized = self._skolemizer.at_depth(depth)
        rules = [*_unequal_stand_ins(skolemized), *_deeper(skolemized.past_the_guard, stand_ins)]
        rules += [_marked(_GOAL, n, each.solved.head[0]) for n, each in enumerate(self._split.goals.values())]
        forbidden = [Rule((), each.solved.head) for each in self._split.constraints]
        return self._lowered(skolemized.ruleset.with_rules(rules), forbidden)

    def for_blame(self, depth: int) -> Lowered:
        """Constraints may be broken. A flaw is the number of one, and the values that break it."""
        ruleset = self._skolemizer.at_depth(depth).ruleset
        flaws = [_marked(_FLAW, n, each.solved.head[0]) for n, each in enumerate(self._split.constraints)]
        return self._lowered(ruleset.with_rules([*ruleset.rules, *flaws]), ())

    def _lowered(self, ruleset: RuleSet, forbidden: Sequence[Rule]) -> Lowered:
        """Of the optimiser's passes, inlining is sound where negation runs in cycles. It saves the solver atoms."""
        rules = [rule for rule in ruleset.rules if not is_link(rule)]
        rules += [rule for choice in choices_in(ruleset.rules) for rule in _one_of(choice.head, choice)]
        marks = dict.fromkeys(_MARKS, 1)
        broken = {atom.predicate: len(atom.terms) for rule in forbidden for atom in rule.body}
        ruleset = drop_unused(RuleSet(tuple(rules), ruleset.inputs, marks | broken))
        ruleset = replace(inline_rules(ruleset) if self._inlines else ruleset, outputs=marks)
        arities = {name: source.width for name, source in ruleset.inputs.items()} | marks
        return Lowered(
            ruleset, arities, frozenset(), Compared(), None, shows_nulls=False, disjunctions=tuple(forbidden)
        )


def _marked(mark: str, number: int, atom: Atom) -> Rule:
    return Rule((Atom(mark, (Skolem("row#", (number, *atom.terms)),)),), (atom,))


def _one_of(heads: Sequence[Atom], rule: Rule) -> Iterator[Rule]:
    """Just one, since no row depends on the absence of a chosen one. This spares the check that a model is minimal."""
    for head in heads:
        yield rule._replace(head=(head,), negated=tuple([other for other in heads if other != head]))


def _unequal_stand_ins(skolemized: Skolemized) -> Iterator[Rule]:
    names = Names(skolemized.ruleset)
    for index, rule in enumerate(skolemized.ruleset.rules):
        stand_in = skolemized.stand_ins.get(index)
        yield from maybe_unequal(rule, stand_in, names) if stand_in else [rule]


def _deeper(past_the_guard: Sequence[Rule], count: int) -> Iterator[Rule]:
    """With a single stand-in, every chain would end in a loop, which many a constraint or query would notice."""
    if past_the_guard:
        yield from _one_of([_CUT, _UNCUT], Rule((), ()))
    seen = set()
    for rule in past_the_guard:
        (predicate, terms), (too_deep,) = rule.head[0], rule.body
        picks = [Atom(f"{too_deep.predicate}#pick{n}", variables_of([too_deep])) for n in range(count)]
        if too_deep not in seen:
            seen.add(too_deep)
            yield from _one_of(picks, rule._replace(body=(too_deep, _UNCUT)))
        for n, pick in enumerate(picks):
            row = [t._replace(arguments=(*t.arguments, n)) if isinstance(t, Skolem) else t for t in terms]
            yield Rule((Atom(predicate, tuple(row)),), (pick,), origin=rule.origin)

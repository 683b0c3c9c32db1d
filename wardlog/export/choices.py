"""Choices in one program for clingo. They go through the compiler as plain rules, and become disjunctions last."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from wardlog.codegen.choices.gap import taken, with_every_branch
from wardlog.codegen.choices.split import split_at_choices
from wardlog.codegen.lowering import Lowered
from wardlog.codegen.numbers.integers import OVERFLOW
from wardlog.codegen.optimise import PASS_NAMES
from wardlog.codegen.passes.drop_unused import drop_unused
from wardlog.codegen.problem import Problem
from wardlog.codegen.skolem.skolemize import Skolemizer
from wardlog.codegen.skolem.split_bounds import split_bounds
from wardlog.codegen.strategies import Strategy
from wardlog.frontend.analysis.choices import refuse_choices
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.strata import dependants
from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.model import Atom, Program, Rule
from wardlog.planning.context import Context


def as_plain_rules(
    program: Program, queries: Mapping[str, int], choices: Sequence[Rule], target: str, context: Context
) -> tuple[Program, Context]:
    """The optimiser is switched off, since it would take those rules at their word."""
    if target != "clingo":
        refuse_choices(choices, f"by the target {target}", "the targets clingo and wlog can say it")
    split_at_choices(program, queries)  # What a run refuses would have another meaning to clingo.
    disabled = (*context.options.disable, *(name for name in PASS_NAMES if name != "order-joins"))
    options = replace(context.options, disable=disabled)
    return with_every_branch(program), replace(context, options=options)


def choice_strategy(problem: Problem, context: Context) -> Strategy:
    """Skolem terms, with no upper bound: that takes a search of its own."""
    if not any(rule.existentials for rule in problem.ruleset.rules):
        return context.strategy_for(problem)
    if (wanted := context.options.strategy) in ("fold", "block"):
        message = f"cannot {wanted}: one program with choices needs Skolem terms"
        raise unsupported_error(f"unsupported-{wanted}", message, None, "leave out --strategy")
    skolemizer = Skolemizer(problem.ruleset)
    return Strategy(
        "skolem",
        "the program has choices",
        lambda depth: drop_unused(split_bounds(skolemizer.at_depth(depth), ())),
        guarded=not skolemizer.terminates,
    )


def choice_notes(strategy: Strategy, depth: int) -> list[str]:
    notes = [
        f"Strategy: {strategy.name}.",
        "With those options clingo prints what holds in every model. UNSATISFIABLE means inconsistent.",
    ]
    cut = f"Nulls are followed to depth {depth}. The rows are right; more may exist, and consistency is not proved."
    return [*notes, cut] if strategy.guarded else notes


def with_disjunctions(lowered: Lowered, choices: Sequence[Rule], problem: Problem) -> Lowered:
    """A choice goes if no output reads one of its branches, since that branch can always be taken."""
    by_head = lowered.ruleset.by_head()
    disjunctions, branches = [], set()
    for choice in choices:
        names = [taken(atom).predicate for atom in choice.head]
        links = [link for name in names for link in by_head.get(name, ())]
        branches.update(names)
        if len(links) == len(names):
            if any(link[1:] != links[0][1:] for link in links):
                message = "the branches of this choice need numbers of different types"
                raise unsupported_error("unsupported-export", message, choice.origin, "Wardlog can run it")
            disjunctions.append(links[0]._replace(head=tuple([link.head[0] for link in links])))
    if OVERFLOW in reachable(dependants(lowered.ruleset.rules), branches):
        # clingo would print the warning only if every model overflowed.
        message = "a number that depends on a choice may not fit clingo's integers"
        raise unsupported_error("unsupported-export", message, choices[0].origin, "Wardlog can run it")
    disjunctions += [
        Rule((), (Atom(name, ()),), origin=rule.origin) for name, rule in problem.constraints.items()
    ]
    rules = [rule for rule in lowered.ruleset.rules if rule.head[0].predicate not in branches]
    return replace(lowered, ruleset=lowered.ruleset.with_rules(rules), disjunctions=tuple(disjunctions))

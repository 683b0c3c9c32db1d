"""The last steps that all targets share: optimise, rank the comparisons, order the joins, type the columns."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import Aggregate, Rule, Successor, Term, Variable

from .optimise import optimise
from .passes.drop_repeated_atoms import drop_repeated_atoms
from .passes.order_joins import estimate_sizes, order_joins
from .passes.rank_comparisons import RANKS, Compared, rank_comparisons
from .passes.split_long_bodies import split_long_bodies
from .ruleset import Input, RuleSet
from .skolem.skolemize import KNOWN_DEPTHS


@dataclass(frozen=True)
class Lowered:
    """Stratified Datalog with one atom in each head. Its columns hold keys, or else machine integers."""

    ruleset: RuleSet
    arities: Mapping[str, int]
    integer_columns: frozenset[Position]
    compared: Compared
    sizes: Mapping[str, float] | None
    """Estimated rows, or None if joins are to stay in the order written."""
    shows_nulls: bool
    """Whether an output may hold a null."""
    integer_bits: int = 32
    scales: Mapping[Position, int] = field(default_factory=dict)
    """For the integer columns that hold users' numbers, their digits after the point."""
    keyed: frozenset[str] = frozenset()
    """The predicates whose rules feed one aggregate in a recursion."""
    budgets: Mapping[str, int] = field(default_factory=dict)
    """For each predicate whose recursion may not end, the rows after which to stop it."""
    many_rounds: bool = False
    """Whether its recursions are known to take many rounds that add little."""
    distinct: Mapping[Position, int] = field(default_factory=dict)
    """For some columns of the inputs, how many values they hold."""
    null_columns: frozenset[Position] = frozenset()
    """Without `shows_nulls`, the columns of outputs that hold Skolem terms all the same."""
    disjunctions: tuple[Rule, ...] = ()
    """For a solver alone: rules of which some head atom must hold. With none, the body must not."""

    def integers(self, predicate: str) -> list[bool]:
        return [(predicate, index) in self.integer_columns for index in range(self.arities[predicate])]


def optimised(ruleset: RuleSet, disabled: Collection[str], checkpoint: Callable[[], None]) -> RuleSet:
    result = ruleset
    for _, after_pass in optimise(ruleset, disabled):
        result = after_pass
        checkpoint()
    return result


def lower(
    ruleset: RuleSet,
    fact_counts: Mapping[str, int],
    disabled: Collection[str],
    *,
    shows_nulls: bool = False,
    integers: Collection[Position] = (),
) -> Lowered:
    """Takes optimised rules. `integers` are the columns that hold users' numbers as machine integers."""
    ruleset = drop_repeated_atoms(ruleset)
    sizes = None if "order-joins" in disabled else estimate_sizes(ruleset, fact_counts)
    ruleset, compared = rank_comparisons(ruleset)
    if any(atom.predicate == RANKS for rule in ruleset.rules for atom in rule.body):
        ruleset = RuleSet(ruleset.rules, {**ruleset.inputs, RANKS: Input.whole(RANKS, 3)}, ruleset.outputs)
    if sizes is not None:
        ruleset = split_long_bodies(order_joins(ruleset, sizes))
    arities = {name: len(source.columns) for name, source in ruleset.inputs.items()}
    arities |= {rule.head[0].predicate: len(rule.head[0].terms) for rule in ruleset.rules}
    return Lowered(
        ruleset,
        {**arities, **ruleset.outputs},
        _integer_columns(ruleset, integers),
        compared,
        sizes,
        shows_nulls,
    )


def _integer_columns(ruleset: RuleSet, known_ones: Collection[Position]) -> frozenset[Position]:
    seeds: list[Position] = [(RANKS, 1), (RANKS, 2), *known_ones]
    if known := ruleset.inputs.get(KNOWN_DEPTHS):
        seeds += [(KNOWN_DEPTHS, index) for index, column in enumerate(known.columns) if column == 1]
    for rule in ruleset.rules:
        for atom in rule.head + rule.body:
            seeds += [
                (atom.predicate, i)
                for i, term in enumerate(atom.terms)
                if isinstance(term, int | Successor) or (isinstance(term, Aggregate) and term.name == "count")
            ]
    if len(seeds) == 2 and RANKS not in ruleset.inputs:
        return frozenset(seeds)
    links: dict[Position, list[Position]] = {}
    for rule in ruleset.rules:
        _link_shared_variables(rule, links)
    return frozenset(reachable(links, seeds))


def _link_shared_variables(rule: Rule, links: dict[Position, list[Position]]) -> None:
    first: dict[Term, Position] = {}
    for atom in rule.head + rule.body + rule.negated:
        for index, term in enumerate(atom.terms):
            if isinstance(term, Variable):
                here = (atom.predicate, index)
                links.setdefault(first.setdefault(term, here), []).append(here)
                links.setdefault(here, []).append(first[term])

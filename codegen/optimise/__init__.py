"""The optimiser: passes on Datalog that change no output, and can each be switched off."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from wardlog.codegen.passes.drop_unused import drop_unused
from wardlog.codegen.ruleset import RuleSet

from .add_magic_sets import add_magic_sets
from .drop_implied_atoms import drop_implied_atoms
from .drop_subsumed_rules import drop_subsumed_rules
from .inline_rules import inline_rules
from .linearize_closures import linearize_closures
from .project_columns import project_columns
from .project_early import project_early
from .split_predicates import split_predicates

_PIPELINE: tuple[tuple[str, Callable[[RuleSet], RuleSet]], ...] = (
    ("split-predicates", split_predicates),
    ("project-columns", project_columns),
    ("drop-implied-atoms", drop_implied_atoms),
    ("inline-rules", inline_rules),
    ("drop-subsumed-rules", drop_subsumed_rules),
    ("linearize-closures", linearize_closures),
    ("magic-sets", add_magic_sets),
    ("split-predicates", split_predicates),
    ("project-columns", project_columns),
    ("inline-rules", inline_rules),
    ("drop-subsumed-rules", drop_subsumed_rules),
    ("project-early", project_early),
)

PASS_NAMES = (*dict.fromkeys(name for name, _ in _PIPELINE), "order-joins")


def optimise(ruleset: RuleSet, disabled: Collection[str]) -> Iterator[tuple[str, RuleSet]]:
    """Yields the program after each pass."""
    for name, run in _PIPELINE:
        if name not in disabled:
            changed = run(ruleset)
            if changed != ruleset:
                ruleset = drop_unused(changed)
            yield name, ruleset

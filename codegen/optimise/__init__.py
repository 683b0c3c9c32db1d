"""The optimiser: passes on Datalog that change no output, and can each be switched off."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from importlib import import_module

from wardlog.codegen.passes.drop_unused import drop_unused
from wardlog.codegen.ruleset import RuleSet

_CLEAN_UP = ("split-predicates", "project-columns", "inline-rules", "drop-subsumed-rules")
_PIPELINE = (
    "split-predicates",
    "project-columns",
    "drop-implied-atoms",
    "inline-rules",
    "drop-subsumed-rules",
    "linearize-closures",
    "magic-sets",
    *_CLEAN_UP,
    "project-early",
)
PASS_NAMES = (*dict.fromkeys(_PIPELINE), "order-joins")


def _load_pass(name: str) -> Callable[[RuleSet], RuleSet]:
    """A pass is a module and a function of one name. It is imported late, since `check` runs none."""
    verb = "add_magic_sets" if name == "magic-sets" else name.replace("-", "_")
    run: Callable[[RuleSet], RuleSet] = getattr(import_module(f".{verb}", __name__), verb)
    return run


def optimise(ruleset: RuleSet, disabled: Collection[str]) -> Iterator[tuple[str, RuleSet]]:
    """Yields the program after each pass."""
    for name in _PIPELINE:
        if name not in disabled:
            changed = _load_pass(name)(ruleset)
            if changed != ruleset:
                ruleset = drop_unused(changed)
            yield name, ruleset

"""A blocked program, and the constants and tables that it adds.

The planner fills the tables of types, and reads OPEN.
A *type* is a set of inherited atoms, each written as a predicate and padded arguments. A *site* is where a type
applies: a layer, a spawn predicate, and the constants of the frontier, or BLANK for any.
"""

from __future__ import annotations

from typing import NamedTuple

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.model import Constant
from wardlog.frontend.values.keys import encode

SLOT, OWN_SLOT = "node#slot", "node#own"

FIRST_STEP = "type#first"
"""(site..., atom..., state): the root edges of a trie of the known types."""
NEXT_STEP = "type#next"
"""(state, atom..., state): its other edges."""
TYPE = "type#known"
"""(state): the states at which a type ends."""
MEMBER = "type#member"
"""(type, atom...)"""
TIP = "type#tip"
"""(type, level): the types from whose nodes to look ahead."""
NEXT_LEVEL = "type#deeper"
"""(level, level): how far."""
OPEN = "node#open"
"""(firing, flag, site..., atom...): what a firing offers, if no type is just that. The flag is AT_TIP or BLANK."""

# No value has a key like these, since such text needs no quote.
BLANK, AT_TIP = Constant("'none"), Constant("'tip")


class Blocking(NamedTuple):
    """Stratified rules with Skolem terms, which end on any data."""

    ruleset: RuleSet
    atom_width: int
    """The columns of an inherited atom: its predicate, and its padded arguments."""
    own_keys: frozenset[str]
    """Those that are in the rules, and so say nothing of the data."""
    on_nodes: frozenset[str]
    """The outputs that may lack rows while a firing is open."""


def inherited_slot(index: int) -> Constant:
    return Constant(f"'i{index}")


def own_slot(index: int) -> Constant:
    return Constant(f"'z{index}")


def parameter(index: int) -> Constant:
    """Stands in a type for a constant of the frontier, so that one type serves many nodes."""
    return Constant(f"'c{index}")


def tag(name: str) -> Constant:
    return Constant(encode(name))

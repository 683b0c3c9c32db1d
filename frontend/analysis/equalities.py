"""Which equality rules need only a check on the data, and which must merge nulls."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

from wardlog.frontend.model import Atom, Condition, Equality, Rule, Variable, is_constant, variables_of

from .nullflow import NullFlow, union
from .termination import counted_nulls


class EqualityKind(Enum):
    KEY = "non-conflicting key"
    ON_CONSTANTS = "check on constants"
    MERGING = "merges nulls"


def equality_kinds(equalities: Sequence[Equality], rules: Sequence[Rule]) -> list[EqualityKind]:
    """`rules` include the queries and constraints, whose negations and inequalities might see a merge."""
    if not equalities:
        return []
    flow = NullFlow(rules)
    tested = union([flow.tested(rule) for rule in rules]) | counted_nulls(rules, flow)

    def kind(equality: Equality) -> EqualityKind:
        held = flow.of(equality.when)
        if equality.left not in held and equality.right not in held:
            return EqualityKind.ON_CONSTANTS
        key = key_columns(equality)
        if key is None:
            return EqualityKind.MERGING
        # A merged row is harmless because another row with its key implies it. That takes mapping all of its
        # other nulls, also those in columns that the rule leaves free, so no test may see any of them,
        # nor tell apart the nulls that they lead to.
        predicate, terms = equality.when.body[0]
        if tested & union([held.get(term, 0) for index, term in enumerate(terms) if index not in key]):
            return EqualityKind.MERGING
        writers = ((rule, atom) for rule in rules for atom in rule.head if atom.predicate == predicate)
        conflicting = any(_conflicts(*pair, key, flow) for pair in writers)
        return EqualityKind.MERGING if conflicting else EqualityKind.KEY

    kinds = [kind(equality) for equality in equalities]
    # One real merge can make any other body match anew.
    return [EqualityKind.MERGING] * len(kinds) if EqualityKind.MERGING in kinds else kinds


def key_columns(equality: Equality) -> frozenset[int] | None:
    """The determining columns, if the rule says that they determine one other column."""
    rule = equality.when
    if len(rule.body) != 2 or rule.negated or rule.conditions:
        return None
    first, second = rule.body
    if first.predicate != second.predicate:
        return None
    pairs = list(zip(first.terms, second.terms, strict=True))
    key = frozenset(index for index, (one, other) in enumerate(pairs) if one == other)
    plain = all(isinstance(term, Variable) for term in first.terms + second.terms)
    distinct = len(variables_of(rule.body)) == 2 * len(pairs) - len(key)
    equates_a_column = any({*pair} == {equality.left, equality.right} for pair in pairs)
    return key if plain and distinct and equates_a_column else None


def holds_by_construction(equality: Equality, rules: Sequence[Rule]) -> bool:
    """Whether it is a key on a predicate that one rule fills, at most once for each value of the key.

    `rules` include those that copy data into derived predicates.
    """
    if (key := key_columns(equality)) is None:
        return False
    predicate = equality.when.body[0].predicate
    match [(rule, atom) for rule in rules for atom in rule.head if atom.predicate == predicate]:
        case [(rule, atom)]:
            return {atom.terms[index] for index in key}.issuperset(variables_of(rule.body))
    return False


def _conflicts(rule: Rule, atom: Atom, key: frozenset[int], flow: NullFlow) -> bool:
    """Whether deriving the atom can force a merge that teaches something new."""
    existentials = rule.existentials
    fresh = [term for term in atom.terms if term in existentials]
    if not fresh:
        # An atom of constants is as good as data, and is checked with the data.
        return any(term in flow.of(rule) for term in atom.terms)
    sharing = [other for other in rule.head if other != atom and any(term in fresh for term in other.terms)]
    if any(atom.terms[index] in fresh for index in key):
        # A new null in the key meets no older atom.
        return any(other.predicate == atom.predicate for other in sharing)
    # Where an atom with this key exists, it must satisfy the rule as it is.
    return bool(sharing) or len(set(fresh)) != len(atom.terms) - len(key)


def as_constraint(equality: Equality, kind: EqualityKind) -> Rule:
    """The body that matches where an equality rule that merges nothing is broken."""
    conditions = [Condition("!=", (equality.left, equality.right))]
    if kind is EqualityKind.KEY:
        conditions += map(is_constant, variables_of(equality.when.body))
    return equality.when._replace(conditions=(*equality.when.conditions, *conditions))

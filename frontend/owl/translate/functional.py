"""Functional properties. Where it is exact, their merges are worked into the rules, which then still fold."""

from __future__ import annotations

from itertools import product

from wardlog.frontend.model import Atom, Condition, Equality, Rule, Variable, is_constant
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import ANYTHING, Demand, NormalForm
from wardlog.frontend.owl.normalise.roles import Roles

from .encoding import Encoding
from .writer import X, Y, Z


def conflicts(normal: NormalForm, roles: Roles) -> list[tuple[Role, Demand]]:
    """The demands that teach something about a value that a functional property has already."""
    return [
        (role, demand)
        for role in dict.fromkeys(role for role, _ in normal.functional)
        for demand in normal.demands
        if role in roles.above(demand.role)
        if demand.filler != ANYTHING or demand.role not in roles.above(role)
    ]


def needs_merging(normal: NormalForm, roles: Roles) -> bool:
    """Whether an invented individual may turn out to be one that is not its sibling or grandparent."""
    functional = {role for role, _ in normal.functional if role.name not in normal.data_properties}
    made = {demand.role for demand in normal.demands}
    if not functional or not made:
        return False

    def limits(role: Role) -> set[Role]:
        return functional & roles.above(role)

    direct = [role for _, role, _ in normal.values] + [role for _, role in normal.loops]
    if any(limits(role) or limits(role.inverse) for role in direct):
        return True
    # A demand that the parent meets may bring the link from the parent under one more functional property.
    if not any(limits(role) and limits(role.inverse) for role in made):
        return False
    return any(
        (limits(one) & limits(other.inverse) and not limits(one.inverse) <= limits(other))
        or (limits(one) & limits(other) and limits(one.inverse) != limits(other.inverse))
        for one, other in product(made, repeat=2)
    )


def write_functional(encoding: Encoding, same_value: Atom | None, *, as_keys: bool) -> None:
    """`same_value` is over Y and Z, and holds of two spellings of one value."""
    normal, writer, link = encoding.normal, encoding.writer, encoding.link
    for role, (premise, demanded, filler) in conflicts(normal, encoding.roles):
        body: tuple[Atom, ...] = (link(role, X, Y), encoding.member(premise, X))
        writer.rule(link(demanded, X, Y), *body)
        if filler != ANYTHING:
            writer.rule(encoding.member(filler, Y), *body)
    for role, axiom in normal.functional:
        both = (link(role, X, Y), link(role, X, Z))
        excused = [same_value] if same_value and role.name not in normal.object_properties else []
        if as_keys and not excused:
            writer.equalities.append(Equality(Rule((), both, origin=writer.origin(axiom)), Y, Z))
        else:
            tests = [Condition("!=", (Y, Z)), is_constant(Y), is_constant(Z)]
            if role.name not in normal.data_properties or not normal.values:
                tests.append(is_constant(X))
            writer.forbid(axiom, *both, negated=excused, conditions=tests)
        if role.backwards and same_value and role.name not in normal.object_properties:
            spelled = Variable("?Spelled")
            body = (both[0], same_value.substituted({Y: X, Z: spelled}), link(role, spelled, Z))
            writer.forbid(axiom, *body, conditions=[Condition("!=", (Y, Z)), is_constant(Y), is_constant(Z)])

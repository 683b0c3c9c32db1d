"""The rules that make nodes and firings, and that carry atoms along a firing's edge.

Each joins two large tables at most, so that no engine's join order can make it quadratic.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence

from wardlog.codegen.passes.name_spawns import ExistentialHead
from wardlog.frontend.model import Atom, Rule, Skolem, Term, Variable

from .layer import (
    CHILD,
    FIRING,
    INNER,
    NODE,
    OUTER,
    SHAPE,
    SPAWN,
    Layer,
    any_atom,
    differs,
    is_slot,
    padded,
    rule,
)
from .vocabulary import OWN_SLOT, inherited_slot, own_slot, tag

_LOWER_FIRING, _LOWER_NODE = Variable("?LowerFiring#"), Variable("?LowerNode#")


def new_nodes(head: ExistentialHead, layer: Layer) -> Iterator[Rule]:
    """A spawn atom fires in the node that made its youngest null. Without a null, it is a root."""
    spawn, contents = head.spawn, layer.contents
    name, frontier = spawn
    nulls, constants = contents.null_positions(spawn), contents.constant_positions(spawn)
    shape, made = Skolem(f"{name}#shape", frontier), Atom(f"{name}#made", (SHAPE, *frontier))
    if len(constants) == len(frontier):
        yield rule(made.substituted({SHAPE: shape}), spawn)
        yield rule(layer.table("root", shape), spawn)
    if nulls:
        fires = Atom(f"{name}#fires", (FIRING, NODE, *frontier))
        firing = Skolem(f"{name}#firing", (NODE, *frontier))
        yield rule(layer.table("firing", FIRING, NODE, tag(name)), fires)
        for order, index in enumerate(nulls):
            null, earlier = frontier[index], [frontier[other] for other in nulls[:order]]
            yield rule(fires.substituted({FIRING: firing}), layer.inside(spawn), Atom(OWN_SLOT, (null,)))
            passes = layer.table("passes", FIRING, NODE, tag(name), null, inherited_slot(index))
            yield rule(passes, fires, is_slot(null), tests=differs(null, earlier))
        in_child = yield from renamed(fires, frontier, nulls, constants, layer)
        yield rule(made.substituted({SHAPE: shape}), in_child)
        yield rule(layer.table("makes", FIRING, shape), in_child)
    yield rule(
        layer.table("constants", SHAPE, *padded([frontier[i] for i in constants], layer.constant_count)), made
    )
    slots: dict[Term, Term] = {variable: own_slot(index) for index, variable in enumerate(head.existentials)}
    for atom in head.atoms:
        yield rule(layer.inside(atom.substituted(slots)), made, layer.table("shape", NODE, SHAPE))


def old_nodes(layer: Layer, below: Layer) -> Iterator[Rule]:
    """Once the layer below is finished, each of its final edges is a firing here, and its child is the shape."""
    yield rule(layer.table("root", NODE), below.table("root", NODE), unless=[below.table("unfinished")])
    yield rule(layer.table("unfinished"), below.table("unfinished"))
    again = layer.table("again", FIRING, NODE, SPAWN, _LOWER_FIRING, CHILD)
    yield rule(
        again.substituted({FIRING: layer.skolem("firing", NODE, _LOWER_FIRING)}),
        layer.table("shape", NODE, _LOWER_NODE),
        below.table("final", _LOWER_NODE, _LOWER_FIRING, SPAWN, CHILD),
    )
    yield rule(layer.table("firing", FIRING, NODE, SPAWN), again)
    yield rule(layer.table("makes", FIRING, CHILD), again)
    passed = below.table("passes", _LOWER_FIRING, _LOWER_NODE, SPAWN, OUTER, INNER)
    yield rule(layer.table("passes", FIRING, NODE, SPAWN, OUTER, INNER), again, passed)
    yield rule(
        layer.table("constants", NODE, *layer.constants),
        below.table("shape", NODE, SHAPE),
        below.table("constants", SHAPE, *layer.constants),
    )


def plain_nodes(layer: Layer) -> Iterator[Rule]:
    """A node that inherits nothing is its own shape."""
    yield rule(layer.table("shape", NODE, NODE), layer.table("root", NODE))
    yield rule(layer.table("shape", SHAPE, SHAPE), layer.table("makes", FIRING, SHAPE))
    yield rule(layer.table("child", FIRING, SHAPE), layer.table("makes", FIRING, SHAPE))


def lifts(layer: Layer) -> Iterator[Rule]:
    """A child's atom whose nulls are all inherited holds in the parent too."""
    link = layer.table("link", CHILD, FIRING, NODE, OUTER, INNER)
    passes = layer.table("passes", FIRING, NODE, SPAWN, OUTER, INNER)
    yield rule(link, layer.table("child", FIRING, CHILD), passes)
    for atom in (any_atom(*entry) for entry in layer.transport.lifted.items()):
        lifted = yield from crossing(atom, "lifted", [layer.inside(atom, CHILD), link], layer, upwards=True)
        yield rule(layer.inside(atom), lifted)


def crossing(
    atom: Atom, role: str, body: Sequence[Atom], layer: Layer, *, upwards: bool
) -> Generator[Rule, None, Atom]:
    """Rules for the rows of the atom that can cross an edge, named as on its other side. Returns their table.

    `body` joins the atom with an edge that passes the null OUTER as INNER. A null-free row is global, and stays.
    """
    nulls, constants = layer.contents.null_positions(atom), layer.contents.constant_positions(atom)
    here, there = (INNER, OUTER) if upwards else (OUTER, INNER)
    table = Atom(f"{atom.predicate}#{role}{layer.number}", (FIRING, NODE, *atom.terms))
    sure = next((index for index in nulls if index not in constants or len(nulls) == 1), None)
    for index in nulls if sure is None else [sure]:
        null = atom.terms[index]
        yield rule(
            table.substituted({null: here if sure is None else there}),
            *(a.substituted({null: here}) for a in body),
        )
    rest = [index for index in nulls if index != sure]
    return (yield from renamed(table, atom.terms, rest, constants, layer, upwards=upwards))


def renamed(
    table: Atom,
    terms: Sequence[Term],
    nulls: Sequence[int],
    constants: Sequence[int],
    layer: Layer,
    *,
    upwards: bool = False,
) -> Generator[Rule, None, Atom]:
    """Renames the slots among `terms` across FIRING's edge, one column at a time. Returns the last table."""
    here, there = (INNER, OUTER) if upwards else (OUTER, INNER)
    passes, stem = layer.table("passes", FIRING, NODE, SPAWN, OUTER, INNER), table.predicate
    for index in nulls:
        before, table = table, table._replace(predicate=f"{stem}#column{index + 1}")
        yield rule(table.substituted({terms[index]: there}), before.substituted({terms[index]: here}), passes)
        if index in constants:
            yield rule(table, before, unless=[is_slot(terms[index])])
    return table

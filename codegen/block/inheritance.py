"""The rules that give each firing a child for what it offers, among the types that are known.

An engine cannot ask for "just these atoms" inside a recursion. So a firing gets a child for every known type that
its offer covers, which is sound, and a later stratum picks the exact one. A firing that has none is *open*.
"""

from __future__ import annotations

from collections.abc import Iterator

from wardlog.codegen.ruleset import numbered_variables
from wardlog.frontend.model import Atom, Rule, Term, Variable

from .edges import crossing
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
from .vocabulary import (
    AT_TIP,
    BLANK,
    FIRST_STEP,
    MEMBER,
    NEXT_LEVEL,
    NEXT_STEP,
    OPEN,
    TIP,
    TYPE,
    parameter,
    tag,
)

_TYPE, _NEXT, _LEVEL, _VALUE = map(Variable, ("?Type#", "?Next#", "?Level#", "?Value#"))


class Inheritance:
    def __init__(self, layer: Layer, atom_width: int) -> None:
        self._layer, self._table, self._width = layer, layer.table, atom_width
        self._atom = numbered_variables(atom_width, "Atom#")
        self._offers = layer.table("offers", FIRING, *self._atom)
        self._firing = layer.table("firing", FIRING, NODE, SPAWN)
        self._makes = layer.table("makes", FIRING, SHAPE)
        self._typed = layer.table("typed", FIRING, CHILD, SHAPE, _TYPE)
        self._private = layer.table("private", FIRING, CHILD)
        self._sited = layer.table("sited", FIRING, SPAWN, *layer.constants, *self._atom)

    def rules(self) -> Iterator[Rule]:
        transport = self._layer.transport
        if transport.inherited:
            yield from (
                rule(self._table("inherits", tag(spawn), tag(name))) for spawn, name in transport.heirs
            )
            for predicate, arity in transport.inherited.items():
                yield from self._offered(any_atom(predicate, arity))
            yield from self._spellings()
            yield from self._typed_children()
            yield from self._private_children()
            yield from self._open_firings()
        yield from self._final_edges()

    def _offered(self, atom: Atom) -> Iterator[Rule]:
        """From a parent's atom to the row of a type, and from that to the child's atom."""
        layer, table, name = self._layer, self._table, tag(atom.predicate)
        passes = table("passes", FIRING, NODE, SPAWN, OUTER, INNER)
        body = [layer.inside(atom), passes, table("inherits", SPAWN, name)]
        crossed = yield from crossing(atom, "passed", body, layer, upwards=False)
        yield rule(layer.inside(atom, CHILD), self._private, crossed)
        offered = Atom(f"{atom.predicate}#offered{layer.number}", (FIRING, SHAPE, *atom.terms))
        yield rule(offered, crossed, self._makes)
        spelled, spellings = list(atom.terms), []
        for index in layer.contents.constant_positions(atom) if layer.constant_count else ():
            spelled[index] = Variable(f"?Spelled#{index}")
            spellings.append(table("spelling", SHAPE, atom.terms[index], spelled[index]))
            yield rule(table("occurs", SHAPE, atom.terms[index]), offered)
        row = padded([name, *spelled], self._width)
        yield rule(table("offers", FIRING, *row), offered, *spellings)
        yield rule(layer.inside(atom, CHILD), table("given", CHILD, SHAPE, *row), *spellings)

    def _spellings(self) -> Iterator[Rule]:
        """In a type, a constant of the frontier is its parameter, and any other value is itself."""
        table, constants = self._table, self._layer.constants
        body = (table("occurs", SHAPE, _VALUE), table("constants", SHAPE, *constants))
        yield rule(table("spelling", SHAPE, _VALUE, _VALUE), *body, tests=differs(_VALUE, constants))
        yield rule(table("spelling", SHAPE, _VALUE, _VALUE), body[0], is_slot(_VALUE))
        for index, constant in enumerate(constants):
            head = table("spelling", SHAPE, constant, parameter(index))
            yield rule(head, body[1], unless=[is_slot(constant)], tests=differs(constant, constants[:index]))

    def _typed_children(self) -> Iterator[Rule]:
        """Each firing walks the trie of the known types, along the atoms that it offers."""
        layer, table, atom, constants = self._layer, self._table, self._atom, self._layer.constants
        made = table("made", FIRING, SPAWN, SHAPE)
        yield rule(made, self._firing, self._makes)
        site, sited = table("site", FIRING, SPAWN, *constants), self._sited
        yield rule(site, made, table("constants", SHAPE, *constants))
        yield rule(sited, site, self._offers)
        covers, reaches = table("covers", FIRING, _TYPE), table("covers", FIRING, _NEXT)
        for place in dict.fromkeys([constants, padded((), len(constants))]):
            yield rule(reaches, sited, Atom(FIRST_STEP, (self._number, SPAWN, *place, *atom, _NEXT)))
        awaits = table("awaits", FIRING, *atom, _NEXT)
        yield rule(awaits, covers, Atom(NEXT_STEP, (_TYPE, *atom, _NEXT)))
        yield rule(reaches, awaits, self._offers)
        matched = table("matched", FIRING, _TYPE)
        yield rule(matched, covers, Atom(TYPE, (_TYPE,)))
        yield rule(
            self._typed.substituted({CHILD: layer.skolem("typed", SHAPE, _TYPE)}), matched, self._makes
        )
        yield rule(table("child", FIRING, CHILD), self._typed)
        yield rule(table("shape", CHILD, SHAPE), self._typed)
        yield rule(table("type", CHILD, SHAPE, _TYPE), self._typed)
        yield rule(
            table("given", CHILD, SHAPE, *atom),
            table("type", CHILD, SHAPE, _TYPE),
            Atom(MEMBER, (_TYPE, *atom)),
        )

    def _private_children(self) -> Iterator[Rule]:
        """Below the newest types, each firing also has a child of its own. So one run finds a chain of types."""
        table = self._table
        yield rule(
            table("ahead", CHILD, _LEVEL), table("type", CHILD, SHAPE, _TYPE), Atom(TIP, (_TYPE, _LEVEL))
        )
        yield rule(
            table("beyond", NODE, _NEXT), table("ahead", NODE, _LEVEL), Atom(NEXT_LEVEL, (_LEVEL, _NEXT))
        )
        body = (table("beyond", NODE, _NEXT), self._firing, table("heir", SPAWN))
        yield rule(table("heir", SPAWN), table("inherits", SPAWN, _VALUE))
        child = self._layer.skolem("private", FIRING)
        yield rule(table("ahead", child, _NEXT), *body)
        yield rule(table("private", FIRING, child), *body)
        yield rule(table("child", FIRING, CHILD), self._private)
        yield rule(table("shape", CHILD, SHAPE), self._private, self._makes)

    def _open_firings(self) -> Iterator[Rule]:
        table, atom, exact = self._table, self._atom, self._table("exact", FIRING, CHILD)
        exceeds, matched = table("exceeds", FIRING, _TYPE), table("matched", FIRING, _TYPE)
        yield rule(exceeds, matched, self._offers, unless=[Atom(MEMBER, (_TYPE, *atom))])
        yield rule(exact, self._typed, unless=[exceeds])
        yield rule(table("offering", FIRING), self._offers)
        yield rule(table("settled", FIRING), exact)
        yield rule(table("followed", FIRING), self._private)
        is_open, followed = table("open", FIRING), table("followed", FIRING)
        yield rule(is_open, table("reached", NODE), self._firing, unless=[table("settled", FIRING)])
        yield rule(table("reached", CHILD), is_open, self._private)
        yield rule(table("unfinished"), is_open)
        sited = self._sited
        row = (self._number, *sited.terms[1:])
        yield rule(Atom(OPEN, (FIRING, BLANK, *row)), is_open, followed, sited)
        yield rule(Atom(OPEN, (FIRING, AT_TIP, *row)), is_open, sited, unless=[followed])

    def _final_edges(self) -> Iterator[Rule]:
        table = self._table
        yield rule(table("exact", FIRING, SHAPE), self._makes, unless=[table("offering", FIRING)])
        step, final = (table(role, NODE, FIRING, SPAWN, CHILD) for role in ("step", "final"))
        yield rule(step, self._firing, table("exact", FIRING, CHILD))
        yield rule(table("reached", NODE), table("root", NODE))
        yield rule(table("reached", CHILD), table("reached", NODE), step)
        yield rule(final, table("reached", NODE), step)

    @property
    def _number(self) -> Term:
        return tag(f"layer{self._layer.number}")

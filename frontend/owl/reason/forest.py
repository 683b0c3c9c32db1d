"""The finite set of nodes over which clingo looks for models, and how it grows to mend their flaws.

Mending never rules out a real model. It only takes from the answer sets a way to cut a corner.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from pathlib import Path
from typing import NamedTuple

from wardlog.frontend.owl import swrl_built_ins
from wardlog.frontend.owl.forms import Form, Role
from wardlog.frontend.owl.normalise.normal_form import Chain, Inclusion
from wardlog.frontend.owl.omissions import Outside
from wardlog.frontend.owl.vocabulary import THING, is_blank, is_literal

from .axiom_facts import AxiomFacts, Numbering, fact
from .classify import Node
from .excerpt import Excerpt
from .individuals import Individuals
from .least_model import LeastModel
from .terminology import Terminology

PROGRAM = Path(__file__).with_name("models.lp")
_MORE_APART = 8
"""How many values beyond its limit a node gets told apart in one round."""
_UNKNOWN_VALUES = "data values would have to be compared or counted in a way that Wardlog cannot"


class Invented(NamedTuple):
    parent: int
    demand: int
    place: int


class Supposed(NamedTuple):
    """An individual or value that a probe is about."""

    place: int
    is_value: bool = False


class Probe(NamedTuple):
    """Supposes an individual in these classes, with one neighbour for all these roles."""

    classes: tuple[str, ...] = ()
    roles: tuple[Role, ...] = ()


class Asked(NamedTuple):
    classes: Collection[str]
    roles: Collection[Role]
    chains: Collection[Chain]
    """Those that the search applies."""
    same: bool = False


Element = str | Node | Supposed | Invented
"""A name or literal; the twins of a type; what a probe supposes; or a child."""


def parsed(term: str) -> tuple[str, list[int]]:
    return term.partition("(")[0], list(map(int, re.findall("-?[0-9]+", term)))


class Forest:
    def __init__(
        self, terminology: Terminology, individuals: Individuals, model: LeastModel, excerpt: Excerpt
    ) -> None:
        self._terminology, self._individuals, self._model = terminology, individuals, model
        self.excerpt = excerpt
        self.nodes = Numbering[Element]()
        self.facts = AxiomFacts(terminology, self._nominal)
        self._asked = Asked((), (), ())
        self.probes: Sequence[Probe] = ()
        self._axiom_lines: list[str] = []
        self._lines: list[str] = []
        """What mending has added."""
        self._depths: dict[int, int] = {}
        self._distinct: set[tuple[int, int]] = set()
        self._apart: dict[tuple[int, int], tuple[int, ...]] = {}
        self._mended: set[str] = set()
        self.obstacles: dict[str | tuple[Outside, Form], None] = {}
        """Why some flaws cannot be mended: in words, or an axiom that could not be read."""

    def asking(self, asked: Asked, probes: Sequence[Probe] = (), proved: Iterable[Inclusion] = ()) -> Forest:
        """A copy that grows on its own. Each probe is a case, by its place. With none, the goals are about the data."""
        forest = copy(self)
        forest._asked, forest.probes, forest.obstacles = asked, probes, {}
        forest._axiom_lines = self.facts.lines(asked.chains, asked.roles)
        c = self.facts.of_class
        forest._axiom_lines += [fact("subclass", c(sub), c(sup)) for (sub,), sup in proved]
        forest._lines, forest._depths, forest._apart = (
            list(self._lines),
            dict(self._depths),
            dict(self._apart),
        )
        forest._distinct, forest._mended = set(self._distinct), set(self._mended)
        return forest

    def _nominal(self, name: str) -> int:
        chosen = self._individuals.chosen(name)
        self.excerpt.names.setdefault(chosen)
        return self.nodes(chosen)

    @property
    def size(self) -> int:
        return len(self.excerpt.names) + len(self.excerpt.links) + len(self._axiom_lines)

    def source(self, cases: Iterable[int]) -> str:
        c, r = self.facts.of_class, self.facts.of_role
        lines = [*self._axiom_lines, *self._lines, *self._of_the_data()]
        lines += [fact("asked_class", c(name)) for name in sorted(self._asked.classes)]
        lines += [fact("asked_role", r(role)) for role in sorted(self._asked.roles)]
        lines += ["asked_same."] * self._asked.same
        for case in cases:
            lines += self._of_probe(case)
        return "\n".join(dict.fromkeys(lines))

    def _of_probe(self, case: int) -> Iterator[str]:
        classes, roles = self.probes[case]
        is_value = bool(roles) and self._terminology.is_data(roles[0])
        one, other = self.nodes(Supposed(0)), self.nodes(Supposed(1, is_value))
        yield f"{{ case({case}) }}."
        yield from (fact("supposed", case, one, self.facts.of_class(name)) for name in (THING, *classes))
        yield from (fact("supposed", case, one, self.facts.of_role(role), other) for role in roles)
        if roles:
            yield fact("value", other) if is_value else fact("supposed", case, other, "thing")
        for node in (one, other) if roles else (one,):
            yield from (fact(kind, node) for kind in ("given", "real", "subject"))

    def _of_the_data(self) -> Iterator[str]:
        excerpt, types, facts = self.excerpt, self._individuals.types, self.facts
        given: dict[Element, Node] = {name: types[name] for name in excerpt.names}
        given |= {node: node for node in excerpt.twins}
        numbers = {node: number for number, node in enumerate(dict.fromkeys(given.values()))}
        for node, number in numbers.items():
            yield from (fact("type_has", number, facts.of_class(name)) for name in sorted(node.classes))
        for element, node in given.items():
            yield f"given({(own := self.nodes(element))}). real({own}). type_of({own},{numbers[node]})."
            if not self.probes:
                yield fact("subject", own)
            if isinstance(element, str):
                yield from self._of_name(element, own)
        for subject, role, value in excerpt.links:
            yield fact("stated", self.nodes(subject), facts.of_role(role), self.nodes(value))
        for axiom in self._terminology.normal.different:
            names = (name for name in map(self._individuals.chosen, axiom.parts) if name in excerpt.names)
            number = facts.axioms(axiom)
            yield from (fact("different", number, self.nodes(name)) for name in names)
        yield from self._room_for_values()

    def _of_name(self, name: str, own: int) -> Iterator[str]:
        terminology, facts = self._terminology, self.facts
        if not is_blank(name):
            yield fact("named", own)
        if name not in self.excerpt.inside:
            yield fact("rim", own)
        elif children := self._individuals.types[name].children:
            neighbours = self._model.neighbours(name)
            met = (need for need in children if any(neighbour.meets(need) for neighbour in neighbours))
            yield from (fact("met", own, facts.needs(need)) for need in met)
        if is_literal(name):
            for asserted in terminology.values.asserted:
                if not (fits := terminology.values.fits(asserted, name)):
                    yield fact("unsure" if fits is None else "outside", own, facts.of_class(asserted))

    def _room_for_values(self) -> Iterator[str]:
        """How many values of a region no literal has taken."""
        values = self._terminology.values
        scarce = {n: each for n, each in enumerate(values.regions) if not each.is_ample and not each.values}
        if scarce:
            literals = filter(is_literal, self.excerpt.names)
            taken = Counter(
                frozenset(a for a in values.asserted if not values.fits(a, each)) for each in literals
            )
            for number, region in scarce.items():
                yield fact("room", number, max(0, (region.size or 0) - taken[region.unfit]))

    def mend(self, flaws: Iterable[str], max_depth: int) -> bool:
        """Whether anything has changed."""
        before = len(self._lines), len(self.excerpt.inside)
        overfull: dict[tuple[int, int], list[int]] = {}
        touched = []
        for flaw in sorted(set(flaws) - self._mended):
            kind, numbers = parsed(flaw)
            if kind == "over":
                overfull.setdefault((numbers[0], numbers[1]), []).append(numbers[2])
            elif kind == "touched":
                touched.append(str(self.nodes.item(numbers[0])))
            else:
                self._mended.add(flaw)
                if kind == "open":
                    self._grow(Invented(*numbers), max_depth)
                elif kind == "equal":
                    self._tell_apart(*numbers)
                elif kind == "listed":
                    self._pin(*numbers)
                elif kind == "call" and "stand_in" not in flaw:
                    self._evaluate(flaw, *numbers)
                elif kind == "unread":
                    self.obstacles[self._terminology.normal.unread[self.facts.classes.item(numbers[0])]] = (
                        None
                    )
                else:
                    self.obstacles[_UNKNOWN_VALUES] = None
        for (node, limit), values in overfull.items():
            self._count_exactly(node, limit, values)
        if touched:
            self.excerpt.widen(touched)
        return before != (len(self._lines), len(self.excerpt.inside))

    def _grow(self, child: Invented, max_depth: int) -> None:
        if (depth := self._depths.get(child.parent, 0) + 1) > max_depth:
            self.obstacles[f"invented individuals were followed to depth {max_depth}"] = None
            return
        self._depths[own := self.nodes(child)] = depth
        self._lines += [fact("child", *child, own), fact("real", own)]
        path, demands = [own], []
        while isinstance(element := self.nodes.item(path[-1]), Invented):
            path.append(element.parent)
            demands.append(element.demand)
        if len(set(demands)) < len(
            demands
        ):  # The axioms are cyclic, so a finite model may have to turn back.
            self._lines += [fact("ancestor", own, ancestor) for ancestor in path]

    def _rank(self, node: int) -> tuple[int, str | int]:
        """A node can be only an earlier one."""
        element = self.nodes.item(node)
        return (0, element) if isinstance(element, str) else (2 if isinstance(element, Invented) else 1, node)

    def _is_value(self, element: Element) -> bool:
        if isinstance(element, Invented):
            return self._terminology.is_data(self.facts.needs.item(element.demand).role)
        return (
            is_literal(element)
            if isinstance(element, str)
            else isinstance(element, Supposed) and element.is_value
        )

    def _tell_apart(self, one: int, other: int) -> bool:
        """Lets the later be the earlier, so that they differ if both are there. False if that cannot be done."""
        first, second = sorted((one, other), key=self._rank)
        if (first, second) in self._distinct:
            return True
        earlier, later = self.nodes.item(first), self.nodes.item(second)
        may: bool | None = True if self._is_value(earlier) == self._is_value(later) else None
        if isinstance(earlier, str) and isinstance(later, str):
            may = self._individuals.may_be_one(earlier, later)
        if may is None:
            self.obstacles[_UNKNOWN_VALUES] = None
            return False
        self._distinct.add((first, second))
        self._lines += [fact("distinct", first, second), fact("distinct", second, first)]
        if may:
            self._lines.append(fact("may_be", second, first))
            for name in (earlier, later):
                if isinstance(name, str):
                    self.excerpt.take_whole(name)
        return True

    def _count_exactly(self, node: int, limit: int, values: list[int]) -> None:
        apart = self._apart.get((node, limit), ())
        new = sorted(set(values) - set(apart), key=self._rank)[
            : self._terminology.limits[limit].number + _MORE_APART
        ]
        for value in new:
            if all(self._tell_apart(value, other) for other in apart):
                apart = self._apart[node, limit] = (*apart, value)
                self._lines.append(fact("apart", node, limit, value))

    def _literal(self, key: str) -> int:
        self.excerpt.take(name := self._individuals.literal(key))
        return self.nodes(name)

    def _pin(self, value: int, region: int) -> None:
        for literal in self._terminology.values.regions[region].values:
            self._tell_apart(value, self._literal(literal))
        self._lines.append(fact("pinned", value, region))

    def _evaluate(self, call: str, built_in: int, *arguments: int) -> None:
        name, is_function = self.facts.built_ins.item(built_in).parts
        literals = [
            each for each in map(self.nodes.item, arguments) if isinstance(each, str) and is_literal(each)
        ]
        try:
            if len(literals) < len(arguments):
                raise Outside("a SWRL built-in on something other than a literal")
            if not is_function:
                self._lines += [fact("passes", call)] * swrl_built_ins.test(name, literals)
            elif (result := swrl_built_ins.result(name, literals)) is not None:
                self._lines.append(fact("result", call, self._literal(result)))
        except Outside as reason:
            self.obstacles[f"{reason.kind} cannot be worked out"] = None
        else:
            self._lines.append(fact("evaluated", call))

"""The finite set of nodes over which clingo looks for models, and how it grows to mend their flaws.

Mending never rules out a real model. It only takes from the answer sets a way to cut a corner.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy
from pathlib import Path

from wardlog.frontend.owl import swrl_built_ins
from wardlog.frontend.owl.forms import Form
from wardlog.frontend.owl.normalise.normal_form import Inclusion
from wardlog.frontend.owl.omissions import Outside
from wardlog.frontend.owl.vocabulary import is_literal

from .axiom_facts import AxiomFacts, Numbering, fact
from .data_facts import DataFacts
from .elements import Asked, Element, Invented, Probe, Supposed, parsed
from .excerpt import Excerpt

PROGRAM = Path(__file__).with_name("models.lp")
_MORE_APART = 8
"""How many values beyond its limit a node gets told apart in one round."""
_UNKNOWN_VALUES = "data values would have to be compared or counted in a way that Wardlog cannot"


class Forest:
    def __init__(self, excerpt: Excerpt) -> None:
        self._terminology, self._individuals = excerpt.saturation.terminology, excerpt.saturation.individuals
        self.excerpt = excerpt
        self.nodes = Numbering[Element]()
        self.facts = AxiomFacts(self._terminology, self._nominal)
        self._data_facts = DataFacts(excerpt, self.facts, self.nodes)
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
        for grown in ("_lines", "_depths", "_apart", "_distinct", "_mended"):
            setattr(forest, grown, copy(getattr(self, grown)))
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
        lines = [*self._axiom_lines, *self._lines, *self._data_facts.of_excerpt(is_asked=not self.probes)]
        lines += [fact("asked_class", c(name)) for name in sorted(self._asked.classes)]
        lines += [fact("asked_role", r(role)) for role in sorted(self._asked.roles)]
        lines += ["asked_same."] * self._asked.same
        for case in cases:
            lines += self._data_facts.of_probe(case, self.probes[case])
        return "\n".join(dict.fromkeys(lines))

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
                self._mend_one(flaw, kind, numbers, max_depth)
        for (node, limit), values in overfull.items():
            self._count_exactly(node, limit, values)
        if touched:
            self.excerpt.widen(touched)
        return before != (len(self._lines), len(self.excerpt.inside))

    def _mend_one(self, flaw: str, kind: str, numbers: list[int], max_depth: int) -> None:
        if kind == "open":
            self._grow(Invented(*numbers), max_depth)
        elif kind == "equal":
            self._tell_apart(*numbers)
        elif kind == "listed":
            self._pin(*numbers)
        elif kind == "call" and "stand_in" not in flaw:
            self._evaluate(flaw, *numbers)
        elif kind == "unread":
            name = self.facts.classes.item(numbers[0])
            self.obstacles[self._terminology.normal.unread[name]] = None
        else:
            self.obstacles[_UNKNOWN_VALUES] = None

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
        # Where the axioms are cyclic, a finite model may have to turn back.
        if len(set(demands)) < len(demands):
            self._lines += [fact("ancestor", own, ancestor) for ancestor in path]

    def _rank(self, node: int) -> tuple[int, str | int]:
        """A node can be only an earlier one."""
        element = self.nodes.item(node)
        return (0, element) if isinstance(element, str) else (2 if isinstance(element, Invented) else 1, node)

    def _is_value(self, element: Element) -> bool:
        if isinstance(element, Invented):
            return self._terminology.is_data(self.facts.needs.item(element.demand).role)
        if isinstance(element, Supposed):
            return element.is_value
        return isinstance(element, str) and is_literal(element)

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
        most = self._terminology.limits[limit].number + _MORE_APART
        for value in sorted(set(values) - set(apart), key=self._rank)[:most]:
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

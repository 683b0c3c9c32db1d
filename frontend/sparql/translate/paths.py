"""Property paths as sets of pairs. Paths of length zero are kept apart, since they need the list of all nodes."""

from __future__ import annotations

from collections.abc import Iterable

from wardlog.frontend.model import Atom, Condition, Constant, Term, Variable, is_constant, variables_of
from wardlog.frontend.sparql.algebra import AnyBut, Chain, Choice, Inverse, Path, Repeat

from .graphs import Graphs
from .relations import Builder

_X, _Y, _Z, _P = map(Variable, ("?from", "?via", "?to", "?property"))


def may_be_empty(path: Path, *, outside_graph: bool = False) -> bool:
    """With `outside_graph`, whether it leads from a term to itself although the graph lacks that term."""
    match path:
        case Repeat(modifier="?" | "*"):
            return True
        case Repeat() | Inverse():
            return may_be_empty(path.path, outside_graph=outside_graph)
        case Choice():
            return any(may_be_empty(part, outside_graph=outside_graph) for part in path.parts)
        case Chain():  # Its inner node is a variable, which ranges over the graph.
            return not outside_graph and all(map(may_be_empty, path.parts))
    return False


def _has_closure(path: Path) -> bool:
    if isinstance(path, Chain | Choice):
        return any(map(_has_closure, path.parts))
    if isinstance(path, Repeat) and path.modifier != "?":
        return True
    return isinstance(path, Repeat | Inverse) and _has_closure(path.path)


class Paths:
    """Within one active graph. If that is a variable, each predicate has it as its last argument."""

    def __init__(self, build: Builder, graphs: Graphs, graph: Term | None, graph_exists: list[Atom]) -> None:
        self.build, self.graphs, self.graph = build, graphs, graph
        self.extra: tuple[Variable, ...] = (graph,) if isinstance(graph, Variable) else ()
        self._graph_exists = graph_exists
        self._steps: dict[Path, str] = {}

    def triple(self, subject: Term, verb: Term, object: Term) -> Atom:
        return self.graphs.matcher.atom(subject, verb, object, self.graph)

    def rule(self, head: Atom, body: list[Atom], conditions: Iterable[Condition] = ()) -> None:
        no_nulls = map(is_constant, () if self.graphs.anonymous else variables_of(body))
        self.build.rule(head, body, (), [*conditions, *no_nulls])

    def other_than(self, path: AnyBut, start: Term, verb: Variable, end: Term) -> Atom:
        """Holds once for each triple."""
        triple = self.triple(start, verb, end)
        head = self.build.atom("other", variables_of([triple]))
        self.rule(head, [triple], [Condition("!=", (verb, excluded)) for excluded in path.properties])
        return head

    def step(self, path: Path, start: Term, end: Term) -> Atom:
        """Holds if the path leads from start to end along at least one triple."""
        if isinstance(path, Inverse):
            return self.step(path.path, end, start)
        if isinstance(path, Repeat) and path.modifier == "?":
            return self.step(path.path, start, end)
        if path not in self._steps:
            head = self.build.atom("step", (_X, _Z, *self.extra))
            self._steps[path] = head.predicate
            self._define(path, head)
        return Atom(self._steps[path], (start, end, *self.extra))

    def _define(self, path: Path, head: Atom) -> None:
        match path:
            case Constant():
                self.rule(head, [self.triple(_X, path, _Z)])
            case AnyBut():
                self.rule(head, [self.other_than(path, _X, _P, _Z)])
            case Choice():
                for part in path.parts:
                    self.rule(head, [self.step(part, _X, _Z)])
            case Chain():
                half = len(path.parts) // 2
                halves = path.parts[:half], path.parts[half:]
                first, second = (Chain(parts) if len(parts) > 1 else parts[0] for parts in halves)
                self.rule(head, [self.step(first, _X, _Y), self.step(second, _Y, _Z)])
                for part, other in ((first, second), (second, first)):
                    if may_be_empty(other):
                        self.rule(head, [self.step(part, _X, _Z)])
            case Repeat():
                self.rule(head, [self.step(path.path, _X, _Z)])
                self.rule(head, [head.substituted({_Z: _Y}), self.step(path.path, _Y, _Z)])

    def repeated(self, path: Repeat, start: Term, end: Term, starts: str | None, *, are_nodes: bool) -> Atom:
        """Walks only from `start` if that is a constant, or from the values of the predicate `starts`."""
        origin = start if isinstance(start, Constant) else _X
        kept = () if isinstance(start, Constant) else (_X,)
        wanted = [Atom(starts, (_X,))] if starts else []
        head = self.build.atom("path", (*kept, _Z, *self.extra))
        # A closure within a closure is walked from the starts too, and not derived whole as one step.
        walks = (bool(starts) or not kept) and _has_closure(path.path)
        is_empty = may_be_empty(path)
        first = self.build.atom("walk", head.terms) if walks else head
        itself = first.substituted({_Z: origin})
        needs_node = is_empty and not are_nodes and (kept or not may_be_empty(path, outside_graph=True))
        if needs_node:
            self.rule(itself, [*wanted, self.triple(origin, _P, _Y)])
            self.rule(itself, [*wanted, self.triple(_Y, _P, origin)])
        elif is_empty or walks:
            self.rule(itself, wanted + self._graph_exists)
        if walks:
            self.rule(head, [self._walked(path, first)])
        else:
            if path.modifier == "?" or not is_empty:
                self.rule(head, [*wanted, self.step(path.path, origin, _Z)])
            if path.modifier != "?":
                self.rule(head, [head.substituted({_Z: _Y}), self.step(path.path, _Y, _Z)])
        return head._replace(terms=(*(start for _ in kept), end, *self.extra))

    def _walked(self, path: Path, before: Atom, *, backwards: bool = False) -> Atom:
        """Where the path leads from the nodes that `before` has reached. This follows the path's automaton."""
        if isinstance(path, Inverse):
            return self._walked(path.path, before, backwards=not backwards)
        if isinstance(path, Chain) and _has_closure(path):
            for part in path.parts[:: -1 if backwards else 1]:
                before = self._walked(part, before, backwards=backwards)
            return before
        after = self.build.atom("walk", before.terms)
        if may_be_empty(path):
            self.rule(after, [before])
        if not _has_closure(path):
            step = self.step(Inverse(path) if backwards else path, _Y, _Z)
            self.rule(after, [before.substituted({_Z: _Y}), step])
        elif isinstance(path, Choice):
            for part in path.parts:
                self.rule(after, [self._walked(part, before, backwards=backwards)])
        elif isinstance(path, Repeat):
            again = self.build.atom("walk", before.terms)
            for source in [before] if path.modifier == "?" else [before, after]:
                self.rule(again, [source])
            self.rule(after, [self._walked(path.path, again, backwards=backwards)])
        return after

"""A basic graph pattern, with its paths, as one rule."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from wardlog.frontend.analysis.graphs import linked_groups
from wardlog.frontend.model import Atom, Constant, Term, Variable, is_constant, variables_of
from wardlog.frontend.sparql.algebra import UNBOUND, AnyBut, Chain, Choice, Inverse, Node, Repeat, Triple

from .paths import Paths
from .relations import Relation, is_hidden

_FREE, _JOINED, _SELECTED, _FIXED = range(4)
"""How well the rest of the pattern narrows down one end of a path."""


def block(paths: Paths, triples: Sequence[Triple], given: Relation | None) -> Relation:
    """Solutions that are compatible with none in `given` may be left out."""
    build, graphs = paths.build, paths.graphs
    hints = []
    if given and not graphs.has_choices:
        sure = [column for column in given.columns if given.binds(column) and not is_hidden(column)]
        hints.append(build.hiding(given, keep=sure).atom)
    atoms = _Conjunction(paths, hints, {atom.predicate for atom in hints}).atoms(triples)
    # A blank node that may be a null says that something exists, and so counts once.
    columns = [variable for variable in variables_of(atoms) if not (graphs.anonymous and is_hidden(variable))]
    result = build.relation("pattern", columns)
    build.patterns.add(result.predicate)
    build.rule(result.atom, atoms, (), map(is_constant, columns))
    if not graphs.matcher.well_formed:
        return result
    plain = [triple for triple in triples if isinstance(triple.verb, str)]
    return result._replace(resources=frozenset(n for t in plain for n in t[:2] if isinstance(n, Variable)))


class _Conjunction:
    def __init__(self, paths: Paths, known: Sequence[Atom], selective: set[str]) -> None:
        self._paths, self._build = paths, paths.build
        self._known = list(known)
        """Atoms that hold of every solution that matters."""
        self._selective = selective
        self._nodes: set[Node] = set()

    def atoms(self, triples: Iterable[Triple]) -> list[Atom]:
        before, waiting = len(self._known), []
        for triple in (simple for written in triples for simple in self._unchained(written)):
            if isinstance(triple.verb, str):
                self._known.append(self._paths.triple(triple.subject, triple.verb, triple.object))
                self._nodes |= {triple.subject, triple.object}
            else:
                waiting.append(triple)
        while waiting:
            support = self._support()
            triple = max(waiting, key=lambda t: max(self._rank(t[0], support), self._rank(t[2], support)))
            waiting.remove(triple)
            self._known.append(self._path(triple, support))
        return self._known[before:]

    def _unchained(self, triple: Triple) -> Iterator[Triple]:
        subject, verb, object = triple
        if isinstance(verb, Inverse):
            yield from self._unchained(Triple(object, verb.path, subject))
        elif isinstance(verb, Chain):
            nodes = [subject, *(self._build.variable("?via") for _ in verb.parts[1:]), object]
            for start, part, end in zip(nodes, verb.parts, nodes[1:], strict=False):
                yield from self._unchained(Triple(start, part, end))
        else:
            yield triple

    def _support(self) -> dict[Term, list[Atom]]:
        """For each variable, the known atoms that it is linked to."""

        def links(atom: Atom) -> list[Variable]:
            return [variable for variable in variables_of([atom]) if variable not in self._paths.extra]

        if self._paths.graphs.anonymous:  # A list of starts that holds nulls could not be folded.
            return {}
        return {v: group for group in linked_groups(self._known, links) for a in group for v in links(a)}

    def _rank(self, end: Node, support: dict[Term, list[Atom]]) -> int:
        if isinstance(end, Constant):
            return _FIXED
        if end not in support:
            return _FREE
        narrow = any(
            atom.predicate in self._selective or len(variables_of([atom])) <= 1 + len(self._paths.extra)
            for atom in support[end]
        )
        return _SELECTED if narrow else _JOINED

    def _path(self, triple: Triple, support: dict[Term, list[Atom]]) -> Atom:
        start, path, end = triple
        assert not isinstance(path, Variable)
        if isinstance(path, Choice):
            return self._choice(start, path, end)
        if isinstance(path, AnyBut):
            return self._paths.other_than(path, start, self._build.variable("?property"), end)
        assert isinstance(path, Repeat)
        if self._rank(end, support) > self._rank(start, support):
            start, path, end = end, Repeat(Inverse(path.path), path.modifier), start
        starts = None
        if start in support:
            head = self._build.atom("start", [start])
            self._paths.rule(head, support[start])
            starts = head.predicate
        are_nodes = starts is not None and start in self._nodes
        return self._paths.repeated(path, start, end, starts, are_nodes=are_nodes)

    def _choice(self, start: Node, path: Choice, end: Node) -> Atom:
        """Counts each way through, as UNION does."""
        ends = [*dict.fromkeys(n for n in (start, end) if isinstance(n, Variable)), *self._paths.extra]
        bodies = [
            _Conjunction(self._paths, self._known, self._selective).atoms([Triple(start, part, end)])
            for part in path.parts
        ]
        counts = not self._paths.graphs.anonymous
        inner = [[v for v in variables_of(body) if counts and v not in ends] for body in bodies]
        width = max(map(len, inner))
        choice = self._build.atom("choice", [*ends, *(self._build.variable() for _ in range(width + 1))])
        for number, (body, own) in enumerate(zip(bodies, inner, strict=True)):
            terms: tuple[Term, ...] = (*ends, *own, *[UNBOUND] * (width - len(own)), Constant(number))
            self._paths.rule(choice._replace(terms=terms), body)
        return choice

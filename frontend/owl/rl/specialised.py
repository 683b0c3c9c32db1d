"""Rules for just the classes and properties that are asked for. Hierarchies become tables, joined with `triple`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from itertools import groupby
from operator import itemgetter

from wardlog.frontend.model import Atom, Constant, Term, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Graph
from wardlog.frontend.owl.translate.writer import IS_A, C, P, Writer, X, Y, triple

from .literals import DATATYPES, is_in
from .network import Network, Node, Pattern, Source
from .schema import IMPLIED_VERBS, Schema

_NAME, _ENDS = Variable("?Name"), (X, Y)
_TYPE, _SAME_AS = Node(v.TYPE, 2), Node(v.SAME_AS, 2)


def _stated(name: Term, terms: Sequence[Term]) -> Atom:
    return triple(terms[0], IS_A, name) if len(terms) == 1 else triple(terms[0], name, terms[1])


class Specialised:
    """The graph has representatives for its terms. `finish` writes the rules of the atoms that were handed out."""

    def __init__(
        self, writer: Writer, graph: Graph, checkpoint: Callable[[], None], *, has_literal_subjects: bool
    ) -> None:
        self.writer, self._graph, self._checkpoint = writer, graph, checkpoint
        self.schema = Schema(graph.schema, checkpoint)
        self.network = Network(self.schema, graph, has_literal_subjects=has_literal_subjects)
        self._undefined: list[Node] = []
        self._transitive = {self.network.leaders[node].node for node in self.network.transitive}
        self.computed: dict[str, int] = {}
        """The predicates that hold the result of joins, with their arities."""

    def atom(self, subject: Term, verb: Term, object: Term, *, is_generalised: bool) -> Atom:
        """Unless `is_generalised`, it may lack triples whose subject is a literal."""
        if verb == IS_A and isinstance(object, Constant):
            return self.of((Node(object, 1), (subject,)))
        if verb == IS_A:
            return Atom(self._memberships(is_generalised), (subject, object))
        if (
            isinstance(verb, Constant)
            and verb in (v.SUB_CLASS, v.SUB_PROPERTY)
            and not self.network.is_fed(Node(verb, 2))
        ):
            # A large hierarchy has far more pairs than one name has relatives.
            hierarchy = self.schema.classes if verb == v.SUB_CLASS else self.schema.properties
            if isinstance(subject, Constant):
                return self.table(zip(hierarchy.above(subject)), object)
            if isinstance(object, Constant):
                return self.table(zip(hierarchy.below(object)), subject)
        if isinstance(verb, Constant):
            return self.of((Node(verb, 2), (subject, object)))
        head, is_new = self.writer.helper(is_generalised, "rl_triples", X, P, Y)
        if is_new:
            roles = [node for node in self.network.live if node.arity == 2 and node != _TYPE]
            self.writer.rule(head, Atom(self.union(roles), (X, Y, P)))
            self.writer.rule(head.substituted({P: IS_A}), Atom(self._memberships(is_generalised), (X, Y)))
        return Atom(head.predicate, (subject, verb, object))

    def may_have_literal_subject(self, verb: Term, object: Term) -> bool:
        name, arity = (object, 1) if verb == IS_A else (verb, 2)
        return not isinstance(name, Constant) or 0 in self.network.live.get(Node(name, arity), ())

    def of(self, pattern: Pattern) -> Atom:
        node, terms = pattern
        if leader := self.network.leaders.get(node):
            node, terms = leader.node, tuple([terms[column] for column in leader.columns])
        elif not self.network.is_fed(node) and not self._has_unstated_rows(node):
            return _stated(Constant(node.name), terms)
        atom, is_new = self.writer.helper(node.name, ("rl_class", "rl_property")[node.arity - 1], *terms)
        if is_new:
            self._undefined.append(node)
        return atom

    def union(self, nodes: Iterable[Node], *, lacking: Collection[Node] = (), bare: bool = False) -> str:
        """A predicate with the rows of these nodes, which have one arity, each row followed by its node's name.

        The nodes in `lacking` contribute only what is stated. With `bare`, so does each node to itself.
        """
        targets = tuple(sorted({node for node in nodes if node in self.network.live and node.name[0] != "#"}))
        head, is_new = self.writer.helper((targets, tuple(lacking), bare), "rl_union")
        if not is_new:
            return head.predicate
        stated: dict[tuple[int, tuple[int, ...]], list[tuple[str, str]]] = {}
        others: dict[tuple[Atom, tuple[int, ...]], list[tuple[str]]] = {}
        for target in targets:
            self._checkpoint()
            own, computed = self.network.sources(target)
            for node, columns in own:
                if self._is_stated(node):
                    stated.setdefault((node.arity, columns), []).append((node.name, target.name))
                is_spared = node in lacking or (bare and Source(node, columns) == target.whole)
                for atom in self._unstated(node, is_spared):
                    others.setdefault((atom, columns), []).append((target.name,))
            for source in computed:
                others.setdefault((self._computed(source), source.columns), []).append((target.name,))
        for (arity, columns), pairs in stated.items():
            row = Atom(head.predicate, (*(_ENDS[column] for column in columns), _NAME))
            self.writer.rule(row, _stated(C, _ENDS[:arity]), self.table(pairs, C, _NAME))
        for (atom, columns), names in others.items():
            row = Atom(head.predicate, (*(_ENDS[column] for column in columns), _NAME))
            self.writer.rule(row, atom, self.table(names, _NAME))
        return head.predicate

    def table(self, rows: Iterable[tuple[str, ...]], *terms: Term) -> Atom:
        ordered = tuple(sorted(rows))
        return self.writer.table(self.writer.name((ordered, len(terms)), "rl_table"), ordered, *terms)

    def finish(self) -> None:
        while self._undefined:
            self._checkpoint()
            self._define(self._undefined.pop())

    def _define(self, target: Node) -> None:
        writer, whole = self.writer, self.of((target, _ENDS[: target.arity]))
        predicate = whole.predicate
        if target in self.network.leaders:
            self.computed[predicate] = target.arity
        if target in self._transitive:
            predicate = writer.name(target.name, "rl_step")
            self.computed[predicate] = 2
            writer.rule(whole, Atom(predicate, (X, Y)))
            writer.rule(whole, Atom(whole.predicate, (X, C)), Atom(predicate, (C, Y)))

        def head(terms: Sequence[Term], columns: Sequence[int]) -> Atom:
            return Atom(predicate, tuple([terms[column] for column in columns]))

        own, computed = self.network.sources(target, opening=True)
        stated: dict[tuple[int, tuple[int, ...]], list[tuple[str]]] = {}
        for node, columns in own:
            if self._is_stated(node):
                stated.setdefault((node.arity, columns), []).append((node.name,))
            for atom in self._unstated(node):
                writer.rule(head(_ENDS, columns), atom)
            for (_, terms), body in self.network.derivations.get(node, ()):
                writer.rule(head(terms, columns), *dict.fromkeys(map(self.of, body)))
        for (arity, columns), names in stated.items():
            if len(names) == 1:
                writer.rule(head(_ENDS, columns), _stated(Constant(names[0][0]), _ENDS[:arity]))
            else:
                writer.rule(head(_ENDS, columns), _stated(C, _ENDS[:arity]), self.table(names, C))
        for source in computed:
            writer.rule(head(_ENDS, source.columns), self._computed(source))

    def _computed(self, source: Source) -> Atom:
        """A transitive closure has the subjects and objects of its steps, which are far fewer."""
        node, columns = source
        atom = self.of((node, _ENDS[: node.arity]))
        is_end = node in self._transitive and len(columns) == 1
        return Atom(self.writer.name(node.name, "rl_step"), _ENDS) if is_end else atom

    def _is_stated(self, node: Node) -> bool:
        return node.name in (self._graph.classes if node.arity == 1 else self._graph.verbs)

    def _has_unstated_rows(self, node: Node) -> bool:
        return node.name in (DATATYPES if node.arity == 1 else (v.TYPE, v.SAME_AS, *IMPLIED_VERBS))

    def _unstated(self, node: Node, is_spared: bool = False) -> list[Atom]:
        """What a node has of its own, besides the graph's triples."""
        listed = self.network.listed.get(node.name) if node.arity == 1 else None
        atoms = [self.table([(item,) for item in listed], X)] if listed else []
        if is_spared or not self._has_unstated_rows(node):
            return atoms
        if node == _TYPE:
            return [Atom(self._memberships(is_generalised=True), _ENDS)]
        atom, is_new = self.writer.helper(node.name, "rl_implied", *_ENDS[: node.arity])
        if is_new and node == _SAME_AS:
            self._reflect(atom.predicate)
        elif is_new and node.arity == 2:
            for _, pairs in groupby(self.schema.implied(node.name), itemgetter(0)):
                self._checkpoint()
                self.writer.table(atom.predicate, pairs)
        elif is_new:
            self.writer.table(atom.predicate, [(key,) for key in self._literals if is_in(node.name, key)])
        return [*atoms, atom]

    def _reflect(self, predicate: str) -> None:
        """eq-ref. Only these verbs can be in the closure without being in the graph."""
        for term in (X, P, Y):
            self.writer.rule(Atom(predicate, (term, term)), triple(X, P, Y))
        verbs = [v.SAME_AS, *(verb for verb in IMPLIED_VERBS if any(self.schema.implied(verb)))]
        self.writer.rule(Atom(predicate, (X, X)), self.table([(verb,) for verb in verbs], X))

    @cached_property
    def _literals(self) -> list[str]:
        return sorted(self._graph.literals(self._graph.verbs))

    def _memberships(self, is_generalised: bool) -> str:
        classes = [node for node in self.network.live if node.arity == 1]
        if not is_generalised:
            return self.union(classes, lacking=[Node(name, 1) for name in sorted(DATATYPES)])
        return self.union(classes)

"""Puts the blocked program together, with a layer of nodes for each stratum that meets nulls."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from wardlog.codegen.budget import Budget
from wardlog.codegen.passes.drop_unused import drop_unused
from wardlog.codegen.passes.name_spawns import ExistentialHead, Spawns
from wardlog.codegen.ruleset import Input, Names, RuleSet
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.analysis.strata import dependants, rule_strata
from wardlog.frontend.model import Atom, Constant, Rule

from . import edges, in_nodes
from . import vocabulary as words
from .inheritance import Inheritance
from .layer import Layer, is_slot, rule
from .negation import NullTests
from .pieces import pieces
from .positions import Ages, Contents
from .transport import TransportAnalysis

COMPILE_BUDGET = 2_000_000


def assemble(ruleset: RuleSet, checkpoint: Callable[[], None]) -> words.Blocking:
    program = _Program(ruleset, Budget(COMPILE_BUDGET, checkpoint))
    layers = program.layers()
    width = 1 + max((n for layer in layers.values() for n in layer.transport.inherited.values()), default=0)
    rules = [*_slots(program.heads), *program.global_rules(layers)]
    for stratum, layer in layers.items():
        checkpoint()
        rules += [*program.local_rules(stratum, layer), *_graph_rules(layer, width)]
    inputs, outputs = dict(ruleset.inputs), dict(ruleset.outputs)
    if inheriting := [layer for layer in layers.values() if layer.transport.inherited]:
        site = 2 + inheriting[0].constant_count
        arities = {words.FIRST_STEP: site + width + 1, words.NEXT_STEP: width + 2, words.MEMBER: 1 + width}
        arities |= {words.TYPE: 1, words.TIP: 2, words.NEXT_LEVEL: 2}
        inputs |= {name: Input.whole(name, arity) for name, arity in arities.items()}
        outputs[words.OPEN] = 2 + site + width
    keys = {term for each in rules for term in each.head[0].terms if isinstance(term, Constant)}
    blocked = drop_unused(RuleSet(tuple(dict.fromkeys(rules)), inputs, outputs))
    on_nodes = program.on_nodes.intersection(ruleset.outputs)
    return words.Blocking(blocked, width, frozenset(keys), frozenset(on_nodes))


def _slots(heads: Sequence[ExistentialHead]) -> Iterator[Rule]:
    for index in range(max((len(head.existentials) for head in heads), default=0)):
        yield rule(is_slot(words.own_slot(index)))
        yield rule(Atom(words.OWN_SLOT, (words.own_slot(index),)))
    for index in range(max((len(head.spawn.terms) for head in heads), default=0)):
        yield rule(is_slot(words.inherited_slot(index)))


def _graph_rules(layer: Layer, atom_width: int) -> Iterator[Rule]:
    for head in layer.heads:
        yield from (made._replace(origin=head.source.origin) for made in edges.new_nodes(head, layer))
    if layer.below is not None:
        yield from edges.old_nodes(layer, layer.below)
    yield from edges.plain_nodes(layer)
    yield from edges.lifts(layer)
    yield from Inheritance(layer, atom_width).rules()


class _Program:
    """The rules as pieces that each fire within one node, by stratum."""

    def __init__(self, ruleset: RuleSet, budget: Budget) -> None:
        names = Names(ruleset)
        spawns, tests = Spawns(names), NullTests(NullFlow(ruleset.rules), names, budget)
        rules = [case for each in ruleset.rules for case in tests.rewritten(spawns.spawning(each))]
        self.heads, self._lookups = list(spawns.heads.values()), set(tests.lookups)
        inventing = [head.rule for head in self.heads]
        flow = NullFlow(everything := [*inventing, *rules, *tests.lookups])
        ages = Ages(everything, flow)
        rules = [
            *(piece for each in rules for piece in pieces(each, flow, ages, names, budget)),
            *tests.lookups,
        ]

        everything = [*inventing, *rules]
        self.on_nodes = reachable(dependants(everything), [a.predicate for h in self.heads for a in h.atoms])
        # A negation that no null has a part in needs no layer of its own.
        waiting = [
            r._replace(negated=tuple(a for a in r.negated if a.predicate in self.on_nodes))
            for r in everything
        ]
        strata = rule_strata(waiting)
        self._heads_by_stratum = list(zip(strata, self.heads, strict=False))
        self._pieces = list(zip(strata[len(inventing) :], rules, strict=True))
        self._analysis = TransportAnalysis(self.heads, rules)

        flow = NullFlow(everything)
        self._pairs = [
            (s, pair) for s, piece in self._pieces for pair in in_nodes.in_pairs(piece, flow, names)
        ]
        self._contents = Contents(ruleset.with_rules([*inventing, *(pair for _, pair in self._pairs)]))
        self._local = [(s, pair) for s, pair in self._pairs if self._contents.flow.of(pair)]

    def layers(self) -> dict[int, Layer]:
        """By stratum, from the lowest up."""
        transports = {
            stratum: self._analysis.of_layer(
                [head for s, head in self._heads_by_stratum if s <= stratum],
                [piece for s, piece in self._pieces if s == stratum],
            )
            for stratum in sorted({s for s, _ in (*self._heads_by_stratum, *self._local)})
        }
        heirs = {spawn for transport in transports.values() for spawn, _ in transport.heirs}
        spawns = [head.spawn for head in self.heads if head.spawn.predicate in heirs]
        constant_count = max((len(self._contents.constant_positions(spawn)) for spawn in spawns), default=0)
        layers: dict[int, Layer] = {}
        layer = None
        for stratum, transport in transports.items():
            heads = [head for s, head in self._heads_by_stratum if s == stratum]
            layer = layers[stratum] = Layer(
                len(layers), layer, heads, transport, self._contents, constant_count
            )
        return layers

    def global_rules(self, layers: Mapping[int, Layer]) -> Iterator[Rule]:
        for stratum, pair in self._pairs:
            below = [layer for s, layer in layers.items() if s < stratum]
            for version in in_nodes.on_constants(pair, self._contents):
                yield self._once_finished(version, below[-1] if below else None)

    def _once_finished(self, version: Rule, below: Layer | None) -> Rule:
        """So that a run that stops early has derived nothing from an absence that may not last."""
        if below is None or self.on_nodes.isdisjoint(atom.predicate for atom in version.negated):
            return version
        return version._replace(negated=(*version.negated, below.table("unfinished")))

    def local_rules(self, stratum: int, layer: Layer) -> Iterator[Rule]:
        own = [pair for s, pair in self._local if s == stratum]
        for pair in own:
            if pair in self._lookups:
                yield from in_nodes.looked_up(pair, layer)
            else:
                yield from (self._once_finished(v, layer.below) for v in in_nodes.on_nulls(pair, layer))
        read = [atom for s, pair in self._local if s >= stratum for atom in pair.body + pair.negated]
        read += [head.spawn for s, head in self._heads_by_stratum if s >= stratum]
        yield from in_nodes.made_global(self._with_nulls([pair.head[0] for pair in own]), layer)
        yield from in_nodes.copied_up(self._with_nulls(read), layer)

    def _with_nulls(self, atoms: Sequence[Atom]) -> dict[str, int]:
        return {atom.predicate: len(atom.terms) for atom in atoms if self._contents.null_positions(atom)}

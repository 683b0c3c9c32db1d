"""Finds every kind of node, every fact that it may have, and how each is derived.

This is a chase at compile time, over slots and parameters in place of nulls and constants. It ends because a kind
of node has finitely many such atoms. What stays true: a `Fact` holds in a node of its kind wherever one of its
derivations matches the data and its assumptions hold in an ancestor. Once the queues are empty, every wanted atom of
the real chase is an instance of some fact.
"""

from __future__ import annotations

from collections import deque

from wardlog.codegen.budget import Budget, Inapplicable
from wardlog.codegen.passes.name_spawns import ExistentialHead
from wardlog.frontend.model import Atom, Condition, Rule, Term, Variable, variables_of

from . import nodes
from .demand import Demand
from .local import LocalProgram, LocalRule
from .nodes import Assumptions, Fact, Match, Node, OwnSlot, Parameter, Slot, View

_NOTHING: Assumptions = frozenset()


class Saturation:
    def __init__(self, program: LocalProgram, budget: Budget) -> None:
        self.conclusions: list[tuple[Node, Atom, Match | None]] = []
        """The null-free atoms that follow in some node."""
        self._heads, self._budget = program.heads, budget
        self._demand = Demand(program, budget)
        self._readers: dict[str, list[LocalRule]] = {}
        for rule in program.local_rules:
            self._readers.setdefault(rule.guard.predicate, []).append(rule)
        self._side_predicates = {atom.predicate for rule in program.local_rules for atom in rule.sides}
        self._nodes: dict[tuple[str, tuple[Term, ...], bool], Node] = {}
        # Facts that need the least come first, since they make the others redundant.
        self._queues: dict[tuple[int, bool], deque[Fact]] = {}
        for head in program.heads.values():
            self._node(head, head.spawn.terms, sure=True)
        while self._queues:
            rank = min(self._queues)
            fact = self._queues[rank].popleft()
            if not self._queues[rank]:
                del self._queues[rank]
            if rank[1] != fact.always and not self._is_redundant(fact):
                self._process(fact)

    def _node(self, head: ExistentialHead, arguments: tuple[Term, ...], *, sure: bool) -> Node:
        """The kind of node for these arguments. A new kind starts with the head of its rule."""
        slots: dict[Term, Term] = {}
        parameters: list[Parameter] = []
        frontier: list[Term] = []
        for term in arguments:
            if isinstance(term, Slot):
                frontier.append(slots.setdefault(term, nodes.inherited_slot(len(slots))))
            else:
                parameters.append(nodes.parameter(len(parameters)))
                frontier.append(parameters[-1])
        key = (head.spawn.predicate, tuple(frontier), sure)
        if key not in self._nodes:
            node = self._nodes[key] = Node(head, key[1], tuple(parameters), sure)
            binding = dict(zip(head.spawn.terms, frontier, strict=True))
            binding.update(
                {variable: nodes.own_slot(index) for index, variable in enumerate(head.existentials)}
            )
            for atom in head.atoms:
                self._derive(node, atom.substituted(binding), _NOTHING, None)
        return self._nodes[key]

    def _derive(self, node: Node, atom: Atom, assumed: Assumptions, match: Match | None) -> None:
        """Notes one derivation, unless the atom is unwanted or already holds without conditions."""
        nulls = tuple([isinstance(term, Slot) for term in atom.terms])
        if atom in assumed or not self._demand.wants(atom.predicate, nulls):
            return
        if node.sure and not assumed and not any(nulls):
            self.conclusions.append((node, atom, match))
            return
        free: dict[Term, Variable] = {}
        for term in atom.terms:
            if type(term) is Variable and term not in free:
                free[term] = nodes.free_column(len(free))
        if free:
            atom = atom.substituted(free)
        variants = node.facts.setdefault(atom, {})
        if any(other.always and other.assumed <= assumed for other in variants.values()):
            return
        always = match is None or _is_unconditional(match)
        fact = variants.get(assumed)
        if fact is None or always:
            fact = variants.setdefault(assumed, Fact(node, atom, assumed, tuple(free.values())))
            fact.always = always
            self._queues.setdefault((len(assumed), not always), deque()).append(fact)
        if match is not None and not always:
            fact.derivations.append(match)

    @staticmethod
    def _is_redundant(fact: Fact) -> bool:
        rivals = fact.node.facts[fact.atom].values()
        return bool(fact.assumed) and any(other.always and other.assumed < fact.assumed for other in rivals)

    def _process(self, fact: Fact) -> None:
        """A fact without own slots lifts to the parents, a spawn fact leads to a child, and any other feeds rules."""
        node, atom = fact.node, fact.atom
        if not any(isinstance(term, OwnSlot) for term in atom.terms):
            if fact.lift is None:
                fact.lift = _lifting_rule(fact)
                node.exports.append(fact)
            for edge in list(node.edges):
                self._start(fact.lift, edge, fact)
        elif head := self._heads.get(atom.predicate):
            child = self._node(head, atom.terms, sure=node.sure and not fact.assumed)
            child.edges[fact] = None
            for export in list(child.exports):
                assert export.lift is not None
                self._start(export.lift, fact, export)
        else:
            if atom.predicate in self._side_predicates:
                self._offer_as_side(fact)
            for rule in self._readers.get(atom.predicate, ()):
                self._start(rule, fact, None)

    def _offer_as_side(self, fact: Fact) -> None:
        """Offers the fact to the matches that wait for a side atom like it."""
        node, (predicate, terms) = fact.node, fact.atom
        skeleton = tuple([term if isinstance(term, Slot) else None for term in terms])
        key = (predicate, skeleton, fact.assumed)
        if view := node.views.get(key):
            view.members.append(fact)
            return
        view = node.views[key] = View(node, *key, [fact])
        places = [(predicate, index, term) for index, term in enumerate(terms) if isinstance(term, OwnSlot)]
        waiting = [match for place in places for match in node.waiting_at.get(place, ())]
        for place in places:
            node.views_at.setdefault(place, []).append(view)
        for match in waiting:
            self._join(match, view)

    def _start(self, rule: LocalRule, guard: Fact, lifted: Fact | None) -> None:
        """Matches the guard. Slots must agree now; constants that may differ become equations for the engine."""
        self._budget.spend()
        binding: dict[Term, Term] = {}
        equations: list[Condition] = []
        for pattern, term in zip(rule.guard.terms, guard.atom.terms, strict=True):
            if isinstance(pattern, Variable):
                if isinstance(term, Slot) and pattern not in rule.nullable:
                    return
                pattern = binding.setdefault(pattern, term)
            if pattern != term:
                if isinstance(pattern, Slot) or isinstance(term, Slot):
                    return
                if not isinstance(pattern, Variable) and not isinstance(term, Variable):
                    return
                equations.append(Condition("=", (pattern, term)))
        if rule.anchor is None or isinstance(binding[rule.anchor], OwnSlot):
            self._continue(Match(rule, guard, binding, guard.assumed, tuple(equations), lifted=lifted))

    def _continue(self, match: Match) -> None:
        """Matches the sides in order. At one with an own slot, the match waits for all views that may fit it."""
        node, rule = match.guard.node, match.rule
        while match.done < len(rule.sides):
            side = rule.sides[match.done].substituted(match.binding)
            own = next((index for index, term in enumerate(side.terms) if isinstance(term, OwnSlot)), None)
            if own is None:
                match = _with_outer_side(match, side)
            elif self._always_holds(node, side, match.assumed):
                match = match._replace(done=match.done + 1)
            else:
                place = (side.predicate, own, side.terms[own])
                node.waiting_at.setdefault(place, []).append(match)
                for view in node.views_at.get(place, ()):
                    self._join(match, view)
                return
        if all(_verdict(condition, match.binding) is not False for condition in rule.rest.conditions):
            self._derive(node, rule.rest.head[0].substituted(match.binding), match.assumed, match)

    @staticmethod
    def _always_holds(node: Node, atom: Atom, assumed: Assumptions) -> bool:
        return any(fact.always and fact.assumed <= assumed for fact in node.facts.get(atom, {}).values())

    def _join(self, match: Match, view: View) -> None:
        self._budget.spend()
        side = match.rule.sides[match.done]
        binding = dict(match.binding)
        for term, slot in zip(side.terms, view.skeleton, strict=True):
            if isinstance(term, Variable):
                # A variable that is bound to itself is a constant that only the run knows.
                term = binding.setdefault(term, slot if slot and term in match.rule.nullable else term)
            if (term if isinstance(term, Slot) else None) != slot:
                return
        assumed, side = match.assumed | view.assumed, side.substituted(binding)
        views = match.views if self._always_holds(view.node, side, assumed) else (*match.views, (view, side))
        self._continue(match._replace(binding=binding, assumed=assumed, views=views, done=match.done + 1))


def _with_outer_side(match: Match, side: Atom) -> Match:
    """A side atom without own slots is not this node's to prove."""
    if not any(isinstance(term, Slot) for term in side.terms):
        return match._replace(null_free=(*match.null_free, side), done=match.done + 1)
    if any(type(term) is Variable for term in side.terms):
        # There would be no bound on how many such atoms one fact assumes.
        fault = "joins on nulls, and constants from outside its guard reach that join"
        raise Inapplicable(f"the rule at {match.rule.rest.origin} {fault}")
    return match._replace(assumed=match.assumed | {side}, done=match.done + 1)


def _verdict(condition: Condition, binding: dict[Term, Term]) -> bool | None:
    """Whether a condition holds, as far as slots decide it."""
    terms = condition.substituted(binding).terms
    if not any(isinstance(term, Slot) for term in terms):
        return {"constant": True, "null": False}.get(condition.operator)
    return condition.operator == "null" or (condition.operator == "!=" and terms[0] != terms[1])


def open_conditions(match: Match) -> list[Condition]:
    return [c for c in match.rule.rest.conditions if _verdict(c, match.binding) is None]


def _is_unconditional(match: Match) -> bool:
    rest = match.rule.rest
    reads_data = match.views or match.null_free or rest.body or rest.negated
    if reads_data or match.equations or open_conditions(match):
        return False
    return match.guard.always and (match.lifted is None or match.lifted.always)


def lifted_name(term: Term) -> Term:
    """What a term of a child is called in the rule that lifts the child's fact."""
    return Variable(f"?Child{term[1:]}#") if isinstance(term, Slot | Variable) else term


def _lifting_rule(export: Fact) -> LocalRule:
    """Wherever the child is spawned and what it assumed holds, so does its fact."""
    node = export.node

    def renamed(atom: Atom) -> Atom:
        return Atom(atom.predicate, tuple([lifted_name(term) for term in atom.terms]))

    guard = renamed(Atom(node.head.spawn.predicate, node.frontier))
    rest = Rule((renamed(export.atom),), (), origin=node.source.origin)
    sides = tuple(map(renamed, sorted(export.assumed)))
    return LocalRule(guard, sides, rest, frozenset(variables_of([guard])))

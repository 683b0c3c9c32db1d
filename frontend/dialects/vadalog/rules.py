"""One rule of Vadalog as rules of ours: its aggregates and Skolem functions get predicates of their own."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

from wardlog.frontend.diagnostics import Diagnostic
from wardlog.frontend.dialects.foreign import ForeignReader, with_local_negation
from wardlog.frontend.model import Atom, Condition, Constant, Variable, variables_of
from wardlog.frontend.parsing.formulas import Call, Expression
from wardlog.frontend.parsing.statements import Negation

from .aggregates import AggregateRules
from .expressions import Invention, Translator
from .functions import BUILT_AGGREGATES, CONNECTIVES, FUNCTIONS, ZERO, apply
from .rivals import Contribution
from .syntax import FALSE, TRUE, Clause, Leaf, Node, Rejected, Tree, refusal, variables, walk
from .type_flow import SortedRule
from .writer import Part, Test, Writer, equation, inside, terms_of, used

_COMPARISONS = ("=", "==", "!=", "<", "<=", ">", ">=")


def _as_atom(tree: Tree) -> Node | None:
    if isinstance(tree, Leaf):
        return Node(str(tree.term), (), tree.span) if tree.kind == "word" else None
    return tree if tree.is_named else None


def _conjuncts(trees: Sequence[Tree]) -> Iterator[Tree]:
    for tree in trees:
        yield from _conjuncts(tree.arguments) if isinstance(tree, Node) and tree.name == "&&" else [tree]


def sorted_rule(clause: Clause, defined: Collection[str]) -> SortedRule:
    """A call in a body is a function only if the program has no predicate of that name."""

    def may_be_test(node: Node) -> bool:
        if node.name in defined or not (node.name in FUNCTIONS or node.name == "contains_any"):
            return False
        if node.name in CONNECTIVES:
            return any(isinstance(argument, Node) for argument in node.arguments)
        return node.name not in FUNCTIONS or FUNCTIONS[node.name].result == "boolean"

    body = list(_conjuncts(clause.body))
    bound = set(variables(*(t for t in body if not (isinstance(t, Node) and t.is_named and may_be_test(t)))))
    atoms, negated, tests = [], [], []
    for tree in body:
        is_negated = isinstance(tree, Node) and tree.name == "not"
        atom = _as_atom(tree.arguments[0] if isinstance(tree, Node) and is_negated else tree)
        if atom is None or (may_be_test(atom) and bound.issuperset(variables(atom))):
            tests.append(tree)
        elif is_negated:
            negated.append(atom)
        else:
            atoms.append(atom)
    for node in walk(*tests):
        if isinstance(node, Node) and node.name[0] == "#":
            names_a_predicate = any(getattr(argument, "kind", "") == "word" for argument in node.arguments)
            if names_a_predicate or node in tests:
                raise refusal(f"graph function {node.name[:40]}", node.span)
        if isinstance(node, Node) and node.name in (*_COMPARISONS[1:], "in", "!in"):
            left, right = node.arguments
            if isinstance(left, Node) and left.name == "not" and getattr(right, "kind", "") != "boolean":
                raise refusal("negation of a condition without brackets", left.span, "write not(X > 1)")
    return SortedRule(_head(clause), tuple(atoms), tuple(negated), tuple(tests), clause.span)


def _head(clause: Clause) -> tuple[Node, ...]:
    if clause.body and [getattr(tree, "term", None) for tree in clause.head] == [FALSE]:
        return ()
    head = []
    for tree in clause.head:
        if atom := _as_atom(tree):
            head.append(atom)
        elif isinstance(tree, Node) and tree.name in ("=", "==") and clause.body:
            head.append(tree._replace(name="="))
        elif isinstance(tree, Node) and tree.name not in (*_COMPARISONS, "not"):
            raise refusal(f"`{tree.name[:40]}` in place of an atom", tree.span)
        else:
            message = (
                "a head is atoms and equalities, or #F alone" if clause.body else "only an atom can be a fact"
            )
            raise Rejected("bad-head", message, clause.span)
    return tuple(head)


class RuleLowering:
    """`shares_value` says whether the aggregate of this name may stand in the head itself.

    `is_pooled` says whether it must, because all rules and facts of the head's predicate feed it.
    """

    def __init__(
        self,
        rule: SortedRule,
        translator: Translator,
        writer: Writer,
        shares_value: Callable[[str], bool],
        is_pooled: Callable[[str], bool],
    ) -> None:
        self._rule, self._translator, self._writer, self._span = rule, translator, writer, rule.span
        self._shares_value, self._is_pooled = shares_value, is_pooled
        self._body: list[Part] = []
        self._waiting: list[Part] = []
        """The parts that lack a value so far."""
        self._bound: dict[Variable, None] = {}
        self.contributions: list[Contribution] = []
        """For each head with an aggregate's result that is the rule's own."""

    def _atom(self, node: Node) -> Atom:
        translator = self._translator
        return Atom(node.name, tuple([translator.named(translator.value(tree)) for tree in node.arguments]))

    def _test(self, tree: Tree) -> Test:
        if isinstance(tree, Node) and tree.name in _COMPARISONS:
            self._translator.check_booleans(tree)
            operator = "=" if tree.name == "==" else tree.name
            return Test(operator, tuple(map(self._translator.value, tree.arguments)))
        if isinstance(tree, Node) and tree.name == "not":
            return equation(self._translator.value(tree.arguments[0]), FALSE)
        if isinstance(tree, Leaf) and tree.kind not in ("variable", "boolean"):
            raise refusal(f"use of the value {tree.span.text[:40]} as a condition", tree.span)
        return equation(self._translator.value(tree), TRUE)

    def write(self, reader: ForeignReader) -> None:
        rule, translator = self._rule, self._translator
        atoms, negated = list(map(self._atom, rule.atoms)), [Negation(self._atom(n)) for n in rule.negated]
        tests, head_atoms = list(map(self._test, rule.tests)), list(map(self._atom, rule.head))
        head = [Condition("=", atom.terms) if atom.predicate == "=" else atom for atom in head_atoms]
        tests += [part for part in translator.parts if isinstance(part, Test)]
        elsewhere = Atom(
            "", (*variables_of(atoms), *variables(*rule.tests), *used(t for p in tests for t in p.terms))
        )
        for variable in set(variables_of(head_atoms)) - set(elsewhere.terms):
            if variable in variables(*rule.negated):
                message = f"{variable[1:]} is in the head, but in the body only under `not`"
                raise Rejected("unsafe-variable", message, self._span.narrowed_to(variable))
        local = with_local_negation([elsewhere, *negated], reader, self._span)
        parts: list[Part] = [*atoms, *(part for part in local if isinstance(part, Negation)), *tests]
        if not (translator.aggregations or translator.inventions or any(map(_divisors, tests))):
            self._writer.add(head, parts, self._span)
            return
        self._start(parts, late := self._after_aggregates(atoms, tests))
        pooled = self._pooled_place(head_atoms, late)
        if pooled is None:
            self._note_contributions(head_atoms, late)
        if translator.aggregations and self._aggregate(head_atoms):
            return
        for invention in translator.inventions:
            raise Rejected("unsafe-variable", f"an argument of {invention.name} has no value", invention.span)
        body = [*self._body, *self._waiting]
        if pooled is None:
            self._writer.add(head, body, self._span)
        else:
            predicate, terms = head_atoms[0]
            group = Atom(predicate, terms[:pooled] + terms[pooled + 1 :])
            best = apply(translator.aggregations[0].name, terms[pooled])
            self._writer.add_aggregate(group, pooled, best, body, self._span)

    def _pooled_place(self, head: Sequence[Atom], late: Collection[Variable]) -> int | None:
        """Where the head has a value that other rules may better, whatever this rule tests or adds on the way."""
        aggregations = self._translator.aggregations
        if len(aggregations) != 1 or len(head) != 1 or not self._is_pooled(aggregations[0].name):
            return None
        free = [index for index, term in enumerate(head[0].terms) if not self._has_values([term])]
        return free[0] if len(free) == 1 and head[0].terms[free[0]] in late else None

    def _note_contributions(self, head: Sequence[Atom], late: Collection[Variable]) -> None:
        for predicate, terms in head:
            if predicate != "=" and any(term in late for term in terms):
                group = {index: term for index, term in enumerate(terms) if self._has_values([term])}
                span = self._translator.aggregations[0].span
                self.contributions.append(Contribution(predicate, group, tuple(self._body), span))

    def _after_aggregates(self, atoms: Sequence[Atom], tests: Sequence[Test]) -> set[Variable]:
        """The variables that an aggregate gives their value, even if a test equates them with another."""
        late, bound = (
            {aggregation.result for aggregation in self._translator.aggregations},
            variables_of(atoms),
        )
        for _ in tests:
            for operator, (target, value) in tests:
                is_assigned = operator == "=" and target not in bound and not late.isdisjoint(used([value]))
                if is_assigned and isinstance(target, Variable):
                    late.add(target)
        return late

    def _start(self, parts: Sequence[Part], late: Collection[Variable] = ()) -> None:
        """Takes each part that has its values and no `late` variable, and those that may fail last."""
        self._body = [part for part in parts if isinstance(part, Atom)]
        self._waiting = [part for part in parts if not isinstance(part, Atom)]
        self._bound = dict.fromkeys(used(term for part in self._body for term in terms_of(part)))
        inventions = self._translator.inventions
        while True:
            early = (part for part in self._waiting if not any(v in late for v in used(terms_of(part))))
            ready = sorted(filter(self._is_ready, early), key=lambda part: bool(_divisors(part)))
            if ready:
                self._waiting.remove(ready[0])
                self._take(ready[0])
            elif invention := next((i for i in inventions if self._has_values(i.arguments)), None):
                inventions.remove(invention)
                self._invent(invention)
            else:
                return

    def _has_values(self, expressions: Sequence[Expression]) -> bool:
        return all(variable in self._bound for variable in used(expressions))

    def _is_ready(self, part: Part) -> bool:
        if isinstance(part, Test) and part.operator == "=":
            left, right = part.terms
            if isinstance(left, Variable) and self._has_values([right]):
                return True
            if isinstance(right, Variable) and self._has_values([left]):
                return True
        return self._has_values([t for t in terms_of(part) if not getattr(t, "is_anonymous", False)])

    def _take(self, part: Part) -> None:
        self._forbid_zero(_divisors(part))
        self._body.append(part)
        if not isinstance(part, Negation):
            self._bound |= dict.fromkeys(used(part.terms))

    def _forbid_zero(self, divisors: Sequence[Expression]) -> None:
        """Vadalog gives up at a division by zero, where `.wlog` would pass over the match."""
        for divisor in divisors:
            span, hint = self._translator.divisions[divisor], "test the divisor in the body, as in X != 0"
            error = Diagnostic("division-by-zero", "this divides by zero", span, hint)
            self._writer.abort_at([*self._body, equation(divisor, ZERO)], error, span)

    def _invent(self, invention: Invention) -> None:
        """All rules ask one existential rule for the function's value, so equal arguments give one value."""
        name, terms = f"skolem{invention.name}_{len(invention.arguments)}", []
        for index, argument in enumerate(invention.arguments):
            terms.append(Variable(f"{invention.result}_{index}") if isinstance(argument, Call) else argument)
            if isinstance(argument, Call):
                self._take(equation(terms[-1], argument))
        if name not in self._writer.statements.arities:
            columns = tuple([Variable(f"?Argument{index + 1}") for index in range(len(terms))])
            made = Atom(name, (*columns, Variable("?Value")))
            self._writer.add([made], [Atom(f"{name}#needed", columns)], self._span)
        if invention.result not in self._bound:  # Otherwise the rule only tests a value that it was given.
            self._writer.add([Atom(f"{name}#needed", tuple(terms))], self._body, self._span)
        self._take(Atom(name, (*terms, invention.result)))

    def _aggregate(self, head: Sequence[Atom]) -> bool:
        """Returns whether that has written the head too. If not, the body then reads the aggregates."""
        aggregations = self._translator.aggregations
        groups = [variable for variable in variables_of(head) if variable in self._bound]
        fixed = self._fixed_by(groups)
        later = [term for part in self._waiting for term in terms_of(part)]
        for variable in used([*later, *(t for i in self._translator.inventions for t in i.arguments)]):
            if variable in fixed and variable not in groups:
                groups.append(variable)
            elif variable in self._bound and variable not in groups:
                feature = f"use of {variable[1:]} beside an aggregate that is not grouped by it"
                raise refusal(feature, self._span.narrowed_to(variable), "put it in the head")
        for aggregation in aggregations:
            taken = [*aggregation.contributors, *([] if aggregation.value is None else [aggregation.value])]
            if not self._has_values(taken):
                message = "what this aggregate takes has no value before the aggregates of the rule"
                raise Rejected("unsafe-variable", message, aggregation.span, "bind it in a positive atom")
            self._forbid_zero(_divisors(Test("", tuple(taken))))
        stem = next((atom.predicate for atom in head if atom.predicate != "="), "check")
        rules = AggregateRules(self._writer, stem, groups, self._span)
        if (place := self._place_in_head(head, groups)) is not None:
            terms = head[0].terms[:place] + head[0].terms[place + 1 :]
            rules.in_head(aggregations[0], self._body, Atom(stem, terms), place)
            return True
        atoms = [rules.in_helper(aggregation, self._body) for aggregation in aggregations]
        self._start([*atoms, *self._waiting])
        return False

    def _fixed_by(self, groups: Sequence[Variable]) -> set[Variable]:
        """The variables that have one value in each group, so that grouping by them too changes nothing."""
        fixed = set(groups)
        for part in self._body:
            if isinstance(part, Test) and part.operator == "=" and fixed.issuperset(used(part.terms[1:])):
                fixed.update(term for term in part.terms[:1] if isinstance(term, Variable))
        return fixed

    def _place_in_head(self, head: Sequence[Atom], groups: Sequence[Variable]) -> int | None:
        """Of the only aggregate, if the rule does nothing with it but to put it there."""
        aggregation, *others = self._translator.aggregations
        if others or len(head) != 1 or head[0].predicate == "=" or self._translator.inventions or not groups:
            return None
        free = [
            i for i, term in enumerate(head[0].terms) if isinstance(term, Variable) and term not in groups
        ]
        if len(free) != 1 or not self._shares_value(aggregation.name) or aggregation.name in BUILT_AGGREGATES:
            return None
        term = head[0].terms[free[0]]
        wanted = [] if term == aggregation.result else [equation(term, aggregation.result)]
        return free[0] if self._waiting == wanted else None


def _divisors(part: Part) -> list[Expression]:
    """Those that may be zero."""
    found = [e.arguments[1] for e in inside(terms_of(part)) if isinstance(e, Call) and e.name == "/"]
    return [divisor for divisor in found if not isinstance(divisor, Constant) or divisor == ZERO]

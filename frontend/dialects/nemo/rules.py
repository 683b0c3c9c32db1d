"""Turns one rule or fact of Nemo into rules whose expressions are computed atoms."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.dialects.foreign import ForeignReader, with_local_negation
from wardlog.frontend.model import Atom, Condition, Term, Variable, variables_of
from wardlog.frontend.parsing.formulas import AGGREGATES, Call, Expression, Extractor, call
from wardlog.frontend.parsing.statements import Literal, Negation

from .functions import ORDERS, TESTS, function_named
from .negation import with_filtered_negation
from .program import NemoProgram
from .syntax import Fault, Item, Node, is_call
from .terms import Terms
from .values import TRUE


class RuleBuilder:
    def __init__(self, reader: ForeignReader, terms: Terms, program: NemoProgram, span: Span) -> None:
        self._reader, self._terms, self._program, self._span = reader, terms, program, span
        self._statements = reader.statements
        self._extractor = Extractor(self._statements.formulas)
        self._from_aggregate: list[tuple[Atom, list[Literal]]] = []
        """The rules that take the aggregate, and compute with it."""

    def add(self, heads: Sequence[Item], items: Sequence[Item] | None) -> None:
        errors = len(self._statements.errors)
        body = [self._literal(item) for item in items or ()]
        head = [self._head(item) for item in heads]
        body += self._extractor.atoms
        self._report(self._extractor)
        if self._from_aggregate and items is None:
            raise Fault(heads[0], "a fact cannot have an aggregate", "bad-call")
        self._check_variables(head, body, is_fact=items is None)
        body = with_filtered_negation(head, body, self._program, self._reader, self._span)
        body = with_local_negation(body, self._reader, self._span)
        if len(self._statements.errors) == errors:
            self._program.add(head, body, self._span)
            for atom, parts in self._from_aggregate:
                self._program.add([atom], parts, self._span)

    def _report(self, extractor: Extractor) -> None:
        for code, message, _, hint in extractor.faults:
            self._statements.error(code, message, self._span, hint)

    def _literal(self, item: Item) -> Literal:
        if not isinstance(item, Node):
            raise Fault(item, "expected an atom or a comparison, found a value", "syntax")
        if item.token.type == "OPERATOR":
            return self._comparison(item)
        if item.token.type == "NOT":
            return Negation(self._atom(*self._parts_of_atom(item.parts[0])))
        if function_named(item.token) in TESTS:
            return Condition("=", (self._extractor.term(self._terms.expression(item)), TRUE))
        return self._atom(*self._parts_of_atom(item))

    def _comparison(self, item: Node) -> Condition:
        operator, sides = str(item.token), [self._terms.expression(part) for part in item.parts]
        if operator in ORDERS and any(isinstance(side, Call) for side in sides):
            operator, sides = "=", [self._terms.applied(ORDERS[operator], sides, item), TRUE]
        elif isinstance(sides[0], Call):
            sides.reverse()  # `=` gives a value to a variable on either side of an expression.
        return Condition(operator, tuple(map(self._extractor.term, sides)))

    def _parts_of_atom(self, item: Item, *, in_head: bool = False) -> tuple[str, list[Expression]]:
        if not isinstance(item, Node) or not is_call(item):
            if in_head:
                raise Fault(item, "a head is one or more atoms", "bad-head")
            raise Fault(item, "expected an atom or a comparison, found a value", "syntax")
        if function_named(item.token) in TESTS:
            hint = None if in_head else f"write NOT({item.token}(...))"
            raise Fault(item, f"function {item.token} in place of an atom", hint=hint)
        predicate = self._reader.predicate_name(self._terms.iri(item.token))
        return predicate, [self._terms.expression(part, in_head=in_head) for part in item.parts]

    def _atom(self, predicate: str, arguments: Sequence[Expression]) -> Atom:
        return Atom(predicate, tuple(map(self._extractor.term, arguments)))

    def _head(self, item: Item) -> Atom:
        predicate, arguments = self._parts_of_atom(item, in_head=True)
        found = [part for argument in arguments for part in _leaves(argument) if isinstance(part, Call)]
        if not found:
            return self._atom(predicate, arguments)
        if len(found) > 1 or self._from_aggregate:
            raise Fault(item, "as in Nemo, a rule has one aggregate at most", "bad-call")
        return self._matches(predicate, arguments, found[0])

    def _matches(self, predicate: str, arguments: list[Expression], aggregate: Call) -> Atom:
        """The head that collects what the aggregate ranges over: the groups, its value and its variables.

        A group is the values of the other arguments, and of the variables in the aggregate's own argument.
        """
        arguments = [a if aggregate in _leaves(a) else self._extractor.term(a) for a in arguments]
        groups = [part for argument in arguments for part in _leaves(argument) if isinstance(part, Variable)]
        taken = tuple(map(self._extractor.term, aggregate.arguments))
        helper = self._program.helper_for(predicate, "terms")
        matches = Atom(helper, tuple(dict.fromkeys([*groups, *taken])))
        source: list[Literal] = [matches]
        value: Expression = call(aggregate.name, taken if aggregate.name == "count" else taken[:1])
        if not groups and aggregate.name in ("count", "nemo_sum"):
            # Where nothing matches, ours are 0, and Nemo has no row.
            taker = Extractor(self._statements.formulas)
            total = Atom(self._program.helper_for(predicate, "total"), (taker.term(value),))
            self._from_aggregate.append((total, [matches, *taker.atoms]))
            value = Variable("?total")
            some = tuple(self._reader.anonymous() for _ in matches.terms)
            source = [total._replace(terms=(value,)), matches._replace(terms=some)]
        extractor = Extractor(self._statements.formulas)
        head = Atom(predicate, tuple(extractor.term(_replaced(a, aggregate, value)) for a in arguments))
        self._from_aggregate.append((head, [*source, *extractor.atoms]))
        self._report(extractor)
        return matches

    def _check_variables(self, head: list[Atom], body: list[Literal], *, is_fact: bool) -> None:
        error, span = self._statements.error, self._span
        used = {term for part in body for term in (part.atom if isinstance(part, Negation) else part).terms}
        bound = {term for part in body if not isinstance(part, Negation) for term in part.terms}
        for variable in sorted(term for term in used if isinstance(term, Variable) and term[0] == "!"):
            error("unsafe-variable", f"{variable} may stand only in a head, and in no expression", span)
        values: set[Term] = {atom.terms[-1] for atom in self._extractor.atoms}
        for variable in variables_of([*head, *(self._extractor.atoms if is_fact else ())]):
            name = "_" if variable.is_anonymous else variable
            if is_fact and variable not in values:
                error("variable-in-fact", f"a fact cannot have the variable {name}", span)
            elif variable[0] == "!" and self._from_aggregate:
                error("bad-head", f"as in Nemo, a rule with an aggregate cannot invent {name}", span)
            elif variable[0] == "?" and variable not in bound:
                message, hint = f"{name} is in the head, but has no value", "a value to invent is written !X"
                error("unsafe-variable", message, span.narrowed_to(name), hint)


def _leaves(expression: Expression) -> list[Expression]:
    """Its terms and aggregates."""
    if isinstance(expression, Call) and expression.name not in AGGREGATES:
        return [leaf for argument in expression.arguments for leaf in _leaves(argument)]
    return [expression]


def _replaced(expression: Expression, old: Call, new: Expression) -> Expression:
    if expression == old:
        return new
    if isinstance(expression, Call):
        return call(expression.name, tuple(_replaced(part, old, new) for part in expression.arguments))
    return expression

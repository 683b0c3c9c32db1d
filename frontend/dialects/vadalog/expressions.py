"""Turns the expressions of one rule into calls of `.wlog`'s functions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import NamedTuple

from wardlog.frontend.diagnostics import Diagnostic, Span, warning
from wardlog.frontend.model import Constant, Term, Variable
from wardlog.frontend.parsing.formulas import Call, Expression
from wardlog.frontend.values.keys import decode

from .functions import (
    AGGREGATES,
    BUILT_AGGREGATES,
    FUNCTIONS,
    LACKING_AGGREGATES,
    NULL_TESTS,
    ONE,
    ZERO,
    apply,
    negated,
)
from .syntax import COLLECTIONS, CONTRIBUTORS, TRUE, Leaf, Node, Rejected, Tree, refusal
from .type_flow import INVENTED, NUMBERS, READ, Types, type_of
from .writer import Part, equation

_Guard = Callable[[], Expression] | None
"""Gives the condition under which Vadalog would evaluate an expression at all."""
_SOME_DAY = Constant("2000-01-01")
_ON_TRUTHS = ("not", "&&", "and", "nand", "implies", "||", "or", "nor")
_NOT_ON_TRUTHS = ("<", "<=", ">", ">=", "math:min", "math:max", "as_int", "as_long", "as_double")


class Aggregation(NamedTuple):
    name: str
    value: Expression | None
    contributors: tuple[Term, ...]
    result: Variable
    span: Span


class Invention(NamedTuple):
    """A Skolem function."""

    name: str
    arguments: tuple[Expression, ...]
    result: Variable
    span: Span


class Translator:
    """Aggregates and Skolem functions become variables, and are collected for rules of their own."""

    def __init__(
        self, types: Callable[[], Mapping[Term, Types]], must_be_monotone: Callable[[], bool]
    ) -> None:
        self._find_types, self._must_be_monotone = types, must_be_monotone
        self.parts: list[Part] = []
        self.aggregations: list[Aggregation] = []
        self.inventions: list[Invention] = []
        self.warnings: list[Diagnostic] = []
        self.divisions: dict[Expression, Span] = {}
        """By divisor, where it first divides."""
        self._variables = 0

    @cached_property
    def _known(self) -> Mapping[Term, Types]:
        return self._find_types()

    def _types(self, tree: Tree) -> Types:
        return type_of(tree, self._known) - {READ}

    def _fresh(self) -> Variable:
        self._variables += 1
        return Variable(f"?Part#{self._variables}")

    def named(self, expression: Expression) -> Term:
        if not isinstance(expression, Call):
            return expression
        self.parts.append(equation(variable := self._fresh(), expression))
        return variable

    def value(self, tree: Tree, guard: _Guard = None) -> Expression:
        if isinstance(tree, Leaf):
            return tree.term
        name, arguments, span, _ = tree
        if name in AGGREGATES:
            return self._aggregate(tree)
        if name[0] == "#":
            self.inventions.append(Invention(name, tuple(map(self.value, arguments)), self._fresh(), span))
            return self.inventions[-1].result
        if name not in FUNCTIONS:
            raise refusal(_feature(name), span)
        function = FUNCTIONS[name]
        if name == "+" and len(arguments) == 1:
            return self.value(arguments[0], guard)
        if not function.fewest <= len(arguments) <= function.most:
            wanted = " to ".join(map(str, dict.fromkeys(function[:2])))
            raise Rejected("bad-call", f"{name} takes {wanted} arguments, not {len(arguments)}", span)
        if name in ("in", "!in"):
            if not isinstance(members := arguments[1], Node) or members.name not in COLLECTIONS:
                raise refusal(f"`{name}` on anything but a written list or set", span)
            arguments = (arguments[0], *members.arguments)
        values = self._arguments(name, arguments, guard)
        self._check(tree._replace(arguments=arguments))
        if name == "+":
            return self._plus(tree, values)
        if name == "/":
            self.divisions.setdefault(values[1], span)
        if function.takes_text:
            count = 1 if name == "substring" else len(values)
            values[:count] = map(self._as_text, arguments[:count], values)
        return function.build(*values)

    def _arguments(self, name: str, arguments: tuple[Tree, ...], guard: _Guard) -> list[Expression]:
        """Functions here take all their arguments, so a branch that is not taken must not lack a value."""
        values: list[Expression] = []
        for index, argument in enumerate(arguments):
            inner = guard
            if index and name in ("if", "&&", "and", "nand", "implies", "||", "or", "nor"):
                is_negated = name in ("||", "or", "nor") or (name, index) == ("if", 2)
                inner = self._narrowed(guard, values[: 1 if name == "if" else index], is_negated)
            value = self.value(argument, inner)
            takes_truth = name in _ON_TRUTHS or (name, index) == ("if", 0)
            if guard and takes_truth and self._types(argument) != {"boolean"}:
                value = apply("vadalog_if", guard(), value, TRUE)
            elif guard and self._may_fail(name, index, argument):
                is_day = name == "date:diff" or (name.startswith("date:") and not index)
                harmless = _SOME_DAY if is_day else value if name == "date:format" else ONE
                value = apply("vadalog_if", guard(), value, harmless)
            values.append(value)
        return values

    def _may_fail(self, name: str, index: int, argument: Tree) -> bool:
        """Whether the function may lack a value because of this argument."""
        if name in ("+", "-", "*") or (name == "substring" and index):
            return not self._types(argument) <= NUMBERS
        if name == "/":
            return not isinstance(argument, Leaf) or argument.kind not in NUMBERS or argument.term == ZERO
        return name.startswith(("math:", "date:", "as_")) and name != "as_string"

    def _narrowed(self, outer: _Guard, tests: list[Expression], is_negated: bool) -> _Guard:
        @cache
        def guard() -> Expression:
            own = [negated(test) for test in tests] if is_negated else tests
            return self.named(apply("vadalog_and", outer() if outer else TRUE, *own))

        return guard

    def _check(self, node: Node) -> None:
        """Refuses what has no sure meaning, and warns where one of two meanings is taken."""
        name, arguments, span, _ = node
        types = [type_of(argument, self._known) for argument in arguments]
        if any(INVENTED in each for each in types):
            raise refusal(f"`{name}` on what may be an invented value", span, "test it in a rule of its own")
        if name in NULL_TESTS and READ in types[0]:
            raise refusal(f"{name} on a value from a data source", span)
        if name in ("+", "-") and any(each - {READ} == {"date"} for each in types):
            raise refusal(f"`{name}` on a date", span, "use date:add, date:sub or date:diff")
        self.check_booleans(node)
        terms = [argument.term if isinstance(argument, Leaf) else None for argument in arguments]
        if name in ("rlike", "date:format"):
            _check_pattern(name, terms[1], span)
        if name == "substring" and terms[1] != ZERO and len(terms) == 3:
            hint = (
                "the manual's text and example disagree on it; substring(substring(X, start), 0, length) runs"
            )
            raise refusal("substring with an end, and a start other than 0,", span, hint)
        if name == "substring" and terms[1] != ZERO:
            self._warn(
                "substring counts from 1 here, as in the manual's examples; its text says from 0", span
            )
        elif name == "index_of":
            self._warn("index_of counts from 0 here; the manual does not settle that", span)
        elif name == "/" and all("int" in each for each in types):
            message = "7 / 2 is 3.5 here, as in Vadalog's manual; vadalog-portable cuts it to 3"
            self._warn(message, span, "write as_double(A) / B, or as_int(A / as_double(B))")

    def check_booleans(self, node: Node) -> None:
        """The manual lets them be ordered and cast, but does not say how."""
        if node.name in _NOT_ON_TRUTHS and any(self._types(tree) == {"boolean"} for tree in node.arguments):
            raise refusal(f"`{node.name}` on a Boolean", node.span, "make it a number with if(B, 1, 0)")

    def _warn(self, message: str, span: Span, hint: str | None = None) -> None:
        self.warnings.append(warning("open-meaning", message, span, hint))

    def _as_text(self, tree: Tree, value: Expression) -> Expression:
        return apply("vadalog_double_text", value) if self._types(tree) == {"double"} else value

    def _plus(self, node: Node, values: list[Expression]) -> Call:
        types = [self._types(argument) for argument in node.arguments]
        if frozenset({"text"}) in types:
            return apply("concat", *map(self._as_text, node.arguments, values))
        if all(each <= NUMBERS for each in types):
            return apply("+", *values)
        if self._must_be_monotone():
            message = "in a recursion through an aggregate, `+` takes numbers only, and these may be text"
            self._warn(message, node.span, "a @mapping says that a column holds numbers")
            return apply("+", *values)
        return apply("vadalog_add", *values)

    def _aggregate(self, node: Node) -> Variable:
        name, arguments, contributors = AGGREGATES[node.name], list(node.arguments), []
        if arguments and isinstance(last := arguments[-1], Node) and last.name == CONTRIBUTORS:
            contributors = [self.named(self.value(tree)) for tree in last.arguments]
            arguments.pop()
        if name == "median" and len(arguments) == 2 and arguments.pop()[0] != "exact":
            raise refusal("approximate mmedian", node.span, 'write "exact"')
        if name in BUILT_AGGREGATES and self._must_be_monotone():
            raise refusal(f"aggregate {node.name} in a recursion", node.span)
        values = list(map(self.value, arguments))
        if len(values) > 1 or not (values or name == "count"):
            raise Rejected("bad-call", f"{node.name} takes one value, and perhaps <contributors>", node.span)
        if contributors and node.name in ("sum", "prod", "avg", "mavg", "mmedian"):
            raise refusal(f"{node.name} with contributors", node.span)
        value = None if name == "count" else values[0]
        kept = () if name in ("min", "max") else tuple(contributors)
        self.aggregations.append(Aggregation(name, value, kept, self._fresh(), node.span))
        return self.aggregations[-1].result


def _feature(name: str) -> str:
    if name in COLLECTIONS or name == CONTRIBUTORS:
        return COLLECTIONS.get(name, "list of contributors outside an aggregate")
    if name in LACKING_AGGREGATES:
        return f"aggregate {name}"
    return f"operator `{name}`" if name in "&|^" else f"function {name[:40]}"


def _check_pattern(name: str, pattern: Term | None, span: Span) -> None:
    from wardlog.frontend.values.vadalog.text import DATE_PATTERN, java_pattern

    text = str(decode(pattern)) if isinstance(pattern, Constant) else None
    if name == "date:format" and (text is None or not DATE_PATTERN.fullmatch(text)):
        raise refusal("date:format with other than a written pattern of yyyy, MM and dd", span)
    if name == "rlike" and text is not None and java_pattern(text) is None:
        raise refusal(f"pattern {text[:40]}", span)

"""From the items of a Nemo file to constants, variables and calls. What is constant is computed at once."""

from __future__ import annotations

from lark import Token

from wardlog.frontend.diagnostics import UnsupportedError
from wardlog.frontend.dialects.foreign import ForeignReader
from wardlog.frontend.model import Constant, Term, Variable
from wardlog.frontend.parsing.formulas import MAX_NESTING, Call, Expression, call
from wardlog.frontend.values.keys import encode, iri_key, literal_key, text_key

from .functions import AGGREGATES, OPERATORS, function_named
from .program import NemoProgram
from .syntax import Fault, Item, Node, Tagged, text_of
from .values import is_float, number_of, typed_key


class Terms:
    def __init__(self, reader: ForeignReader, program: NemoProgram) -> None:
        self._reader, self._program = reader, program
        self.base = ""
        self.values: dict[str, Expression] = {}
        """Of the parameters, and of the variables of one directive."""

    def iri(self, token: Token) -> str:
        if token.type == "PREFIXED":
            return self._reader.expand(token, lambda: self._reader.span_of(token))
        return token[1:-1] if token.type == "IRI" else self.base + token

    def expression(self, item: Item, *, in_head: bool = False) -> Expression:
        if not isinstance(item, Node):
            if isinstance(item, Token) and item.type in ("GLOBAL", "VARIABLE") and item in self.values:
                return self.values[item]
            try:
                term = self._term(item)
            except ValueError as error:
                raise Fault(item, str(error), "bad-value") from None
            self._program.has_floats |= isinstance(term, Constant) and is_float(term)
            return term
        token = item.token
        if item.depth > MAX_NESTING:
            raise Fault(item, f"an expression nests deeper than {MAX_NESTING}", "too-large")
        if token.type == "FUNCTION":
            return self._aggregate(item, in_head)
        if token.type in ("LPAR", "NOT", "OPERATOR"):
            raise Fault(item, "tuple" if token == "(" else f"use of `{token}` inside an expression")
        parts = [self.expression(part, in_head=in_head) for part in item.parts]
        if token.type == "FORMAT":
            texts = [self.applied("nemo_str", [part], item) for part in parts]
            return self.applied("nemo_concat", texts or [Constant(text_key(""))], item)
        if (name := OPERATORS.get(token) or function_named(token)) is None:
            raise Fault(item, f"function term {token[:40]}", hint="no built-in function has this name")
        return self.applied(name, parts, item)

    def applied(self, name: str, arguments: list[Expression], item: Node) -> Expression:
        from wardlog.frontend.values.functions import Undefined, find_function

        self._program.computes = True
        self._program.has_floats |= name == "nemo_float"
        function = find_function(name)
        assert function is not None
        if not function.fewest <= len(arguments) <= function.most:
            wanted = " to ".join(map(str, dict.fromkeys([function.fewest, function.most])))
            message = f"{item.token[:40]} takes {wanted} argument{'s' * (function.most > 1)}"
            raise Fault(item, f"{message}, not {len(arguments)}", "bad-call")
        if len(arguments) == 1 < function.most and name != "nemo_concat":
            return arguments[0]  # Nemo does not even look at its type.
        try:
            if all(isinstance(argument, Constant) for argument in arguments):
                return Constant(function.apply(*arguments))
            if name == "nemo_regex" and isinstance(arguments[1], Constant):
                function.apply(text_key(""), arguments[1])  # Refuses a pattern where it stands.
        except Undefined:
            pass
        except UnsupportedError as error:
            raise Fault(item, error.diagnostics[0].message, error.diagnostics[0].code) from None
        return call(name, tuple(arguments))

    def _aggregate(self, item: Node, in_head: bool) -> Call:
        if (name := AGGREGATES.get(item.token.lower())) is None:
            raise Fault(item, f"aggregate {item.token[:40]}", hint=f"there are {', '.join(AGGREGATES)}")
        if not in_head:
            raise Fault(item, f"{item.token} stands only in a head, and in no other aggregate", "bad-call")
        parts = tuple(map(self.expression, item.parts))
        if not parts or not all(isinstance(part, Variable) for part in parts[1:]):
            raise Fault(item, f"{item.token} takes a value, and then any number of variables", "bad-call")
        self._program.computes = True
        return call(name, parts)

    def _term(self, item: Token | Tagged) -> Term:
        if isinstance(item, Tagged):
            if item.tag.type == "LANGUAGE":
                return Constant(literal_key(text_of(item.text), language=item.tag[1:]))
            return Constant(typed_key(text_of(item.text), self.iri(item.tag)))
        if item.type == "GLOBAL":
            hint = f"declare it first: @parameter {item} = ... ."
            raise Fault(item, f"the parameter {item} has no value", "unknown-parameter", hint)
        if item.type == "NUMBER":
            return Constant(number_of(item))
        if item.type in ("VARIABLE", "EXISTENTIAL"):
            return Variable(item)
        if item.type == "ANONYMOUS":
            return self._reader.anonymous()
        if item.type == "STRING":
            return Constant(text_key(text_of(item)))
        return Constant(encode(item == "true") if item in ("true", "false") else iri_key(self.iri(item)))

"""Collects Nemo's statements until all are read, since a constant's key depends on the values it is joined with."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from wardlog.frontend.diagnostics import Diagnostic, Span
from wardlog.frontend.dialects.foreign import PositionClasses, places_in
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import (
    ORDER_OPERATORS,
    Atom,
    Condition,
    Constant,
    Presumption,
    Term,
    Variable,
    is_generated,
    variables_of,
)
from wardlog.frontend.parsing.formulas import Extractor, call
from wardlog.frontend.parsing.statements import Literal, Negation, Statements
from wardlog.frontend.values.order import NUMBERS, magnitude

from .functions import ORDERS
from .kinds import ComputedKinds
from .refusals import refuse_recursive_aggregates, refuse_tests_of_nulls
from .values import (
    DOUBLE,
    EXACT,
    FOREIGN,
    LEAST_NUMBER,
    OTHER,
    RDF_FORMATS,
    STRING,
    TRUE,
    converted,
    is_float,
    is_integer,
    is_plain_or_double,
    kind_of,
    number_kind,
    respelled,
)

_KINDS = {
    "any": {EXACT, OTHER},
    "int": {EXACT},
    "string": {STRING, OTHER},
    "double": {DOUBLE},
    "node": {OTHER},
    "object": {STRING, EXACT, OTHER},
}


class Import(NamedTuple):
    spec: InputSpec
    formats: tuple[str, ...]


class NemoProgram:
    def __init__(self, statements: Statements) -> None:
        self.statements = statements
        self.imports: list[Import] = []
        self.computes = False
        self.has_floats = False
        self._rules: list[tuple[Sequence[Atom], Sequence[Literal], Span]] = []
        self._arities: dict[str, int] = {}
        self._classes = PositionClasses()
        self._helpers = 0

    def add(self, head: Sequence[Atom], body: Sequence[Literal], span: Span) -> None:
        """Without a body, facts."""
        for part in (*head, *body):
            if not isinstance(part, Condition):
                atom = part.atom if isinstance(part, Negation) else part
                self._arities.setdefault(atom.predicate, len(atom.terms))
        self._rules.append((head, body, span))

    def helper_for(self, predicate: str, job: str) -> str:
        self._helpers += 1
        return f"{predicate}#{job}{self._helpers}"

    def finish(self, *, is_last: bool) -> tuple[Presumption, ...]:
        """`is_last` says that the rules of all other languages are among the statements already."""
        if self.computes and self.has_floats:
            self._rules = [(head, self._ordered_as_floats(body), span) for head, body, span in self._rules]
        for number, (head, body, _) in enumerate(self._rules):
            for place, constant in self._classes.link(number, [*head, *body]):
                self._classes.kinds(place).update(
                    filter(None, [kind_of(str(constant)), number_kind(str(constant))])
                )
        arities = {**self.statements.arities, **self._arities}
        imports = [
            Import(spec, formats or ("any",) * arities.get(spec.predicate, 0))
            for spec, formats in self.imports
        ]
        for spec, formats in imports:
            for position, form in enumerate(formats):
                self._classes.kinds((spec.predicate, position)).update(_KINDS.get(form, ()))
        for predicate, arity in (self.statements.arities if is_last else arities).items():
            for position in range(arity):
                self._classes.kinds((predicate, position)).add(FOREIGN)
        formulas = self.statements.formulas
        computed = [
            p for _, body, _ in self._rules for p in body if isinstance(p, Atom) and p.predicate in formulas
        ]
        kinds = ComputedKinds(computed, formulas, self._classes)
        for number, (head, body, span) in enumerate(self._rules):
            parts = [self._respelled(part, (number, index)) for index, part in enumerate([*head, *body])]
            atoms = [part for part in parts[: len(head)] if isinstance(part, Atom)]
            if body:
                body = [
                    new
                    for part in _on_numbers(parts[len(head) :])
                    for new in (kinds.respelled(part) if isinstance(part, Atom) else [part])
                ]
                self.statements.add_rule(_with_plain_variables(atoms, body), body, span, trust_spelling=True)
            else:
                for atom in atoms:
                    self.statements.add_fact(atom, span)
        for spec, formats in imports:
            self._import(spec, formats)
        own = {span for _, body, span in self._rules if body}
        refuse_tests_of_nulls(self.statements, own)
        if computed:
            refuse_recursive_aggregates(self.statements, own)
        return tuple(self._presumptions(kinds.plain))

    def _presumptions(self, plain: Mapping[str, str]) -> Iterator[Presumption]:
        """`--data` may add to any predicate, and on other values our aggregates are not Nemo's."""
        columns = [
            (predicate, column)
            for predicate, arity in (self._arities.items() if plain else ())
            if not is_generated(predicate)
            for column in range(arity)
        ]
        for head, body, span in self._rules:
            for atom in (part for part in body if isinstance(part, Atom) and part.predicate in plain):
                is_whole = plain[atom.predicate] == EXACT
                kind, holds = ("integers", is_integer) if is_whole else ("doubles", is_plain_or_double)
                message = f"Nemo's aggregate of {kind} is not supported with other data"
                hint = "aggregate DOUBLE(?x) or INT(?x), or read the file by @import"
                refusal = Diagnostic("unsupported-feature", message, span, hint)
                taken = self._classes.kinds((atom.predicate, 0))
                for place in columns:
                    if self._classes.kinds(place) is taken:
                        yield Presumption(*place, holds, refusal, head[0].predicate)

    def _ordered_as_floats(self, body: Sequence[Literal]) -> list[Literal]:
        """`<` goes by a float's digits, which are not quite its value."""
        extractor = Extractor(self.statements.formulas)
        parts = [
            Condition("=", (extractor.term(call(ORDERS[part.operator], part.terms)), TRUE))
            if isinstance(part, Condition) and part.operator in ORDERS
            else part
            for part in body
        ]
        return [*parts, *extractor.atoms]

    def _key(self, constant: str, place: Hashable) -> Constant:
        if self.computes and is_float(constant):  # It must equal a computed float of the same value.
            from wardlog.frontend.values.functions import Undefined, function_value

            with suppress(Undefined):
                constant = function_value("nemo_float", [constant])
        return Constant(respelled(constant, self._classes.kinds(place)))

    def _respelled(self, part: Literal, own: Hashable) -> Literal:
        terms = tuple(
            self._key(term, place) if isinstance(term, Constant) else term
            for place, term in places_in(part, own)
        )
        if isinstance(part, Negation):
            return Negation(part.atom._replace(terms=terms))
        return part._replace(terms=terms)

    def _import(self, spec: InputSpec, formats: tuple[str, ...]) -> None:
        assert spec.origin is not None
        if not formats:
            if spec.predicate in self.statements.outputs:
                message = f"nothing says how many arguments {spec.predicate} has"
                hint = "add format=(any, any), or the like"
                self.statements.error("bad-option", message, spec.origin, hint)
            self.statements.inputs.append(spec)
            return
        convert = tuple(
            partial(converted, form, frozenset(self._classes.kinds((spec.predicate, position))))
            for position, form in enumerate(formats)
        )
        types = tuple("auto" if form == "any" else "text" for form in formats)
        spec = replace(spec, types=None if formats[0] in RDF_FORMATS else types, convert=convert)
        self.statements.inputs.append(spec)


def _on_numbers(body: Sequence[Literal]) -> list[Literal]:
    """Nemo's order holds of numbers only, where Wardlog's also holds of texts and dates."""

    def is_numeric(term: Term) -> bool:
        return isinstance(term, Constant) and (magnitude(term) or (None,))[0] == NUMBERS

    orders = [part for part in body if isinstance(part, Condition) and part.operator in ORDER_OPERATORS]
    untyped = [order.terms[0] for order in orders if not any(map(is_numeric, order.terms))]
    return [*body, *(Condition(">=", (term, LEAST_NUMBER)) for term in untyped)]


def _with_plain_variables(head: Sequence[Atom], body: Sequence[Literal]) -> list[Atom]:
    """`!X` becomes `?X`, unless the rule has that too."""
    taken = {term for part in body if not isinstance(part, Negation) for term in part.terms}
    names: dict[Term, Term] = {
        variable: Variable(f"?{variable[1:]}{'#new' if '?' + variable[1:] in taken else ''}")
        for variable in variables_of(head)
        if variable[0] == "!"
    }
    return [atom.substituted(names) for atom in head]

"""Collects Nemo's statements until all are read, since a constant's key depends on the values it is joined with."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.diagnostics import Span
from wardlog.frontend.dialects.foreign import PositionClasses, places_in, refuse
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import ORDER_OPERATORS, Atom, Condition, Constant, Term, Variable, variables_of
from wardlog.frontend.parsing.statements import Literal, Negation, Statements
from wardlog.frontend.values.order import NUMBERS, magnitude

from .values import DOUBLE, EXACT, LEAST_NUMBER, STRING, cell_of, kind_of, rdf_key, respelled

RDF_FORMATS = ("node", "node", "object")

_KINDS = {"any": {EXACT}, "int": {EXACT}, "string": {STRING}, "double": {DOUBLE}, "object": {STRING, EXACT}}


class Import(NamedTuple):
    spec: InputSpec
    formats: tuple[str, ...]


class NemoProgram:
    def __init__(self, statements: Statements) -> None:
        self.statements = statements
        self.imports: list[Import] = []
        self._rules: list[tuple[Sequence[Atom], Sequence[Literal], Span]] = []
        self._arities: dict[str, int] = {}
        self._classes = PositionClasses()

    def add(self, head: Sequence[Atom], body: Sequence[Literal], span: Span) -> None:
        """Without a body, facts."""
        for place, constant in self._classes.link(len(self._rules), [*head, *body]):
            if kind := kind_of(str(constant)):
                self._classes.kinds(place).add(kind)
        for part in (*head, *body):
            if not isinstance(part, Condition):
                atom = part.atom if isinstance(part, Negation) else part
                self._arities.setdefault(atom.predicate, len(atom.terms))
        self._rules.append((head, body, span))

    def helper_for(self, predicate: str) -> str:
        """A new name for the head of the next rule."""
        return f"{predicate}#where{len(self._rules)}"

    def finish(self) -> None:
        arities = {**self.statements.arities, **self._arities}
        imports = [
            Import(spec, formats or ("any",) * arities.get(spec.predicate, 0))
            for spec, formats in self.imports
        ]
        for spec, formats in imports:
            for position, form in enumerate(formats):
                self._classes.kinds((spec.predicate, position)).update(_KINDS.get(form, ()))
        for number, (head, body, span) in enumerate(self._rules):
            parts = [self._respelled(part, (number, index)) for index, part in enumerate([*head, *body])]
            atoms = [part for part in parts[: len(head)] if isinstance(part, Atom)]
            if body:
                body = _on_numbers(parts[len(head) :])
                self.statements.add_rule(_with_plain_variables(atoms, body), body, span, trust_spelling=True)
            else:
                for atom in atoms:
                    self.statements.add_fact(atom, span)
        for spec, formats in imports:
            self._import(spec, formats)
        self._refuse_tests_of_nulls()

    def _respelled(self, part: Literal, own: Hashable) -> Literal:
        terms = tuple(
            Constant(respelled(term, self._classes.kinds(place))) if isinstance(term, Constant) else term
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
            _converter(form, self._classes.kinds((spec.predicate, position)))
            for position, form in enumerate(formats)
        )
        types = tuple("auto" if form == "any" else "text" for form in formats)
        spec = replace(spec, types=None if formats == RDF_FORMATS else types, convert=convert)
        self.statements.inputs.append(spec)

    def _refuse_tests_of_nulls(self) -> None:
        """Nemo invents a value only where none serves yet. Positive rules cannot tell; `~` and `!=` can."""
        program = self.statements.program()
        own = {span for _, body, span in self._rules if body}
        testing = [rule for rule in program.rules if (rule.negated or rule.conditions) and rule.origin in own]
        if not testing:
            return
        flow = NullFlow(program.rules)
        read = {atom.predicate for rule in program.statements for atom in rule.body + rule.negated}
        for rule in testing:
            tested = [term for c in rule.conditions if c.operator == "!=" for term in c.terms]
            held = flow.of(rule)
            for variable in (term for term in (*variables_of(rule.negated), *tested) if term in held):
                # A null that goes straight to an output only makes a row that is no answer.
                if any(atom.predicate in read or variable not in atom.terms for atom in rule.head):
                    assert rule.origin is not None and isinstance(variable, Variable)
                    feature = f"Nemo's `~` or `!=` on {variable}, which may be an invented value,"
                    hint = (
                        "the result would depend on the order of Nemo's restricted chase; test constants only"
                    )
                    refuse(self.statements, feature, rule.origin.narrowed_to(variable), hint)
                    break


def _converter(form: str, met: Set[str]) -> Callable[[str], str]:
    return lambda key: respelled(rdf_key(key) if form in RDF_FORMATS else cell_of(form, key), met)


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

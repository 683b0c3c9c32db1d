"""Expressions as the `.wlog` reader finds them, until the statement ends and they become atoms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import nearest_name_hint
from wardlog.frontend.model import Apply, Atom, Term, Variable, variables_in

MAX_NESTING = 100
NEMO_AGGREGATES = ("nemo_sum", "nemo_min", "nemo_max")
"""Only Python takes these, and in no recursion."""
AGGREGATES = ("count", "sum", "avg", "min", "max", *NEMO_AGGREGATES)
_SPELLING = frozenset({"nemo_str", "nemo_fullstr", "nemo_datatype"})
_GUARDS = frozenset(
    f"nemo_{name}"
    for name in [
        "isinteger",
        "isfloat",
        "isdouble",
        "isnumeric",
        "isiri",
        "isstring",
        "isnull",
        "and",
        "or",
        "not",
    ]
)


class Call(NamedTuple):
    """An atom, a function or an aggregate, depending on where it turns out to stand."""

    name: str
    arguments: tuple[Expression, ...]
    depth: int


Expression: TypeAlias = Term | Call


class Formula(NamedTuple):
    """What the last argument of a computed atom is, in terms of the others. An `int` picks one of those."""

    expression: Call
    is_aggregate: bool
    is_grouped: bool = False
    """The head has a variable to group by, even if `=` fixes it. Then no match means no row."""
    meets_missing: bool = False


def call(name: str, arguments: tuple[Expression, ...]) -> Call:
    depth = 1 + max([0, *(argument.depth for argument in arguments if isinstance(argument, Call))])
    # Past the limit only the depth is kept, so that nothing has to walk such a tree.
    return Call(name, arguments if depth <= MAX_NESTING else (), depth)


class Extractor:
    """Replaces each expression by a variable, and notes an atom that gives the variable its value."""

    def __init__(self, formulas: dict[str, Formula]) -> None:
        self._formulas = formulas
        self.atoms: list[Atom] = []
        self.faults: list[tuple[str, str, str, str | None]] = []
        """Code, message, the word to point at, and a hint."""

    def term(self, expression: Expression) -> Term:
        if not isinstance(expression, Call):
            return expression
        inputs: list[Term] = []
        if expression.depth > MAX_NESTING:
            self.faults.append(("too-large", f"an expression nests deeper than {MAX_NESTING}", "", None))
        elif expression.name in AGGREGATES:
            inputs = [self.term(argument) for argument in expression.arguments]
            if len(inputs) != 1 and expression.name != "count":
                self.faults.append(("bad-call", f"{expression.name} takes 1 argument", expression.name, None))
        else:
            expression = self._numbered(expression, inputs)
        number = len(self._formulas) + 1
        self._formulas[f"computed#{number}"] = Formula(expression, expression.name in AGGREGATES)
        self.atoms.append(Atom(f"computed#{number}", (*inputs, Variable(f"?Value#{number}"))))
        return self.atoms[-1].terms[-1]

    def _numbered(self, function: Call, inputs: list[Term]) -> Call:
        from wardlog.frontend.values.functions import FUNCTIONS, find_function

        name, count = function.name, len(function.arguments)
        if (builtin := find_function(name)) is None:
            hint = nearest_name_hint(name, [*FUNCTIONS, *AGGREGATES])
            hint = hint or "atoms do not nest; an existential variable takes the place of a function term"
            self.faults.append(("unknown-function", f"there is no function {name}", name, hint))
        elif not builtin.fewest <= count <= builtin.most:
            fewest, most, _ = builtin
            wanted = (
                f"{fewest} to {most} arguments" if fewest < most else f"{most} argument{'s' * (most > 1)}"
            )
            self.faults.append(("bad-call", f"{name} takes {wanted}, not {count}", name, None))
        arguments: list[Expression] = []
        for argument in function.arguments:
            if isinstance(argument, Call) and argument.name not in AGGREGATES:
                arguments.append(self._numbered(argument, inputs))
            elif isinstance(term := self.term(argument), Variable):
                inputs += [] if term in inputs else [term]
                arguments.append(inputs.index(term))
            else:
                arguments.append(term)
        return function._replace(arguments=tuple(arguments))


def _functions_in(expression: Expression) -> set[str]:
    if not isinstance(expression, Call):
        return set()
    return {expression.name}.union(*map(_functions_in, expression.arguments))


def due_first(ready: list[Atom], formulas: Mapping[str, Formula]) -> list[Atom]:
    """Nemo's `STR` refuses a blank node, so it waits for tests such as `isIri`, which may keep those out."""
    used = {atom: _functions_in(formulas[atom.predicate].expression) for atom in ready}
    if all(map(_SPELLING.isdisjoint, used.values())):
        return ready
    return [atom for atom in ready if used[atom] <= _GUARDS] or ready


def as_term(expression: Expression, inputs: Sequence[Term], source: str = "") -> Term:
    if isinstance(expression, Call):
        return Apply(
            expression.name, tuple([as_term(part, inputs, source) for part in expression.arguments]), source
        )
    return inputs[expression] if isinstance(expression, int) else expression


def computed_atom(formulas: dict[str, Formula], value: Apply, output: Term | None = None) -> Atom:
    """A new computed atom, for a rule that the compiler writes."""
    inputs = list(dict.fromkeys(variables_in(value.arguments)))

    def numbered(term: Term) -> Expression:
        if isinstance(term, Apply):
            return call(term.name, tuple(map(numbered, term.arguments)))
        return inputs.index(term) if isinstance(term, Variable) else term

    name = f"computed#{len(formulas) + 1}"
    formulas[name] = Formula(call(value.name, tuple(map(numbered, value.arguments))), False)
    return Atom(name, (*inputs, Variable(f"?Value#{len(formulas)}") if output is None else output))

"""The Soufflé target. Every value is a symbol; a null is one that names its rule and its arguments' ordinals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.passes.order_joins import join_order
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.model import (
    INTEGER_MARK,
    Aggregate,
    Apply,
    Atom,
    Condition,
    Constant,
    Rule,
    Skolem,
    Successor,
    Term,
    Variable,
    aggregate_of,
    variables_in,
)
from wardlog.frontend.values.keys import NULL_MARKER

from .groups import list_groups
from .naming import Identifiers, predicate_names, variable_names
from .rendering import Emitted, comment_text, origin_comment, render

_RESERVED = """
    as autoinc band bnot bor brie bshl bshr bshru btree btree_delete bxor cat choice contains count debug_delta
    eqrel false float inline input land lnot lor lxor magic match max mean min nil no_inline no_magic number ord
    output overridable printsize range recursive_iteration_cnt stateful strlen substr sum symbol to_float
    to_number to_string to_unsigned true unsigned
    linux unix i386 defined con prn aux nul
""".split()  # noqa: SIM905
"""Keywords, then macros of the C preprocessor and names that a file cannot have on Windows."""

_OPERATIONS = {
    **{name: f"({{}} {name} {{}})" for name in "+-*"},
    "div": "({} / {})",
    "rem": "({} % {})",
    "abs": "max({0}, 0 - {0})",
    "least": "min({}, {})",
    "greatest": "max({}, {})",
}

MAX_COLUMNS = 20
"""The interpreter has no wider relation. The last column then holds the rest: a record, or in an output, text."""


def emit_souffle(program: Lowered, notes: Sequence[str] = ()) -> Emitted:
    program = list_groups(program)
    ruleset = program.ruleset
    names = predicate_names(program, _RESERVED)
    recursive = recursive_predicates(ruleset.rules)
    relations = [_declaration(name, program, names) for name in program.arities]
    rules = [
        (
            *_RuleText(rule, names, rule.head[0].predicate in program.keyed).parts(
                rule.head[0].predicate in ruleset.outputs
            ),
            _plans(rule, recursive, program),
        )
        for rule in ruleset.rules
    ]
    source = render("souffle.dl.jinja", notes=map(comment_text, notes), relations=relations, rules=rules)
    return Emitted(source, {name: names(name) for name in (*ruleset.inputs, *ruleset.outputs)})


def _declaration(predicate: str, program: Lowered, names: Identifiers) -> dict[str, object]:
    types = ["number" if integer else "symbol" for integer in program.integers(predicate)]
    is_output = predicate in program.ruleset.outputs
    packed: list[str] = []
    if len(types) > MAX_COLUMNS:
        packed = [] if is_output else types[MAX_COLUMNS - 1 :]
        types[MAX_COLUMNS - 1 :] = [f"Rest_{names(predicate)}" if packed else "symbol"]
    is_input = predicate in program.ruleset.inputs
    return {
        "name": names(predicate),
        "types": types,
        "packed": packed,
        "is_input": is_input,
        "is_output": is_output,
        "outdone_by": _outdone_by(predicate, program),
    }


def _outdone_by(predicate: str, program: Lowered) -> str | None:
    """In a recursion, `min` and `max` are subsumption: a row goes once one with such a value has come."""
    if predicate not in program.keyed:
        return None
    aggregate = aggregate_of(program.ruleset.by_head()[predicate][0])
    return "<" if aggregate and aggregate.name == "min" else ">"


def _plans(rule: Rule, recursive: Mapping[str, int], program: Lowered) -> list[list[int]]:
    """Soufflé runs a recursive rule once for each recursive atom. Each version starts from the new rows."""
    component, sizes = recursive.get(rule.head[0].predicate), program.sizes
    if sizes is None or component is None or len(rule.body) < 2:
        return []
    deltas = [index for index, atom in enumerate(rule.body) if recursive.get(atom.predicate) == component]
    return [[index + 1 for index in join_order(rule, sizes, first, program.distinct)] for first in deltas]


class _RuleText:
    def __init__(self, rule: Rule, names: Identifiers, is_keyed: bool) -> None:
        self._rule, self._names = rule, names
        self._is_grouped = not is_keyed and aggregate_of(rule) is not None
        self._variables = variable_names(rule._replace(head=rule.body) if self._is_grouped else rule)
        self._aggregates: list[str] = []

    def parts(self, is_output: bool) -> tuple[str, str, list[str]]:
        rule = self._rule
        atoms = rule.body[:-1] if self._is_grouped else rule.body
        body = [*map(self._atom, atoms), *(f"!{self._atom(atom)}" for atom in rule.negated)]
        return (
            origin_comment(rule),
            self._atom(rule.head[0], is_output),
            [*body, *map(self._condition, rule.conditions), *self._aggregates],
        )

    def _atom(self, atom: Atom, is_output: bool = False) -> str:
        terms = [self._term(term) for term in atom.terms]
        if len(terms) > MAX_COLUMNS:
            rest, tab = terms[MAX_COLUMNS - 1 :], ', "\\t", '
            terms[MAX_COLUMNS - 1 :] = [f"cat({tab.join(rest)})" if is_output else f"[{', '.join(rest)}]"]
        return f"{self._names(atom.predicate)}({', '.join(terms)})"

    def _term(self, term: Term) -> str:
        if isinstance(term, Variable):
            return self._variables[term]
        if isinstance(term, Constant):
            # Two question marks could start a trigraph for the C preprocessor.
            pieces = [f'"{piece}"' for piece in term.replace("??", '?"?').replace("??", '?"?').split('"')]
            return pieces[0] if len(pieces) == 1 else f"cat({', '.join(pieces)})"
        if isinstance(term, Skolem):
            name = f'"{NULL_MARKER}{self._names(term.symbol)}"'
            # Ordinals keep the symbol short however deep the null is.
            ordinals = "".join(
                f', " ", to_string(ord({self._term(argument)}))' for argument in term.arguments
            )
            return f"cat({name}{ordinals})" if ordinals else name
        if isinstance(term, Apply):
            return _OPERATIONS[term.name].format(*map(self._term, term.arguments))
        if isinstance(term, Aggregate):
            return self._aggregate(term) if self._is_grouped else "".join(map(self._term, term.arguments))
        if isinstance(term, Successor):
            depths = [self._term(argument) for argument in term.arguments]
            return f"{depths[0]} + 1" if len(depths) == 1 else f"max({', '.join(depths)}) + 1"
        return str(term)

    def _aggregate(self, aggregate: Aggregate) -> str:
        """Each has local variables of its own. A leading underscore says that one is used once."""
        group, rows = self._rule.body
        number, taken = len(self._aggregates), set(variables_in(aggregate.arguments))
        for index, variable in enumerate(rows.terms):
            if variable not in group.terms:
                self._variables[variable] = f"{'' if variable in taken else '_'}local_{number}_{index}"
        name, value = f"all_{number}_", "".join(map(self._term, aggregate.arguments))
        self._aggregates.append(f"{name} = {aggregate.name} {value} : {{ {self._atom(rows)} }}")
        return name

    def _condition(self, condition: Condition) -> str:
        terms = [self._term(term) for term in condition.terms]
        if condition.operator == "constant":
            return f'substr({terms[0]}, 0, 1) != "{NULL_MARKER}"'
        return f" {condition.operator.removeprefix(INTEGER_MARK)} ".join(terms)

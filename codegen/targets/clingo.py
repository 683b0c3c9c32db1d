"""The clingo target. Constants are strings and nulls are function terms."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.codegen.lowering import Lowered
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
)

from .groups import list_groups
from .naming import Identifiers, predicate_names, variable_names
from .rendering import Emitted, comment_text, origin_comment, render

# clingo sorts every string before every term with arguments, and no such term before this one.
_FIRST_FUNCTION = "(0,)"
_OPERATIONS = {
    **{name: f"({{}} {name} {{}})" for name in "+-*"},
    "div": "({} / {})",
    "rem": "({} \\ {})",
    "abs": "|{}|",
    "least": "(({0} + {1} - |{0} - {1}|) / 2)",
    "greatest": "(({0} + {1} + |{0} - {1}|) / 2)",
}


def emit_clingo(program: Lowered, notes: Sequence[str] = (), *, number_nulls: bool = False) -> Emitted:
    """With `number_nulls`, outputs pass through `@key`, which the runner supplies to keep deep terms short."""
    program = list_groups(program)
    names = predicate_names(program, reserved=["not"])
    rules = [_RuleText(rule, names).parts() for rule in (*program.ruleset.rules, *program.disjunctions)]

    def declared(name: str) -> dict[str, object]:
        columns = [f"X{index}" for index in range(program.arities[name])]
        shown = [
            f"@key({column})" if number_nulls or (name, index) in program.null_columns else column
            for index, column in enumerate(columns)
        ]
        return {"name": names(name), "columns": columns, "shown": shown}

    source = render(
        "clingo.lp.jinja",
        notes=map(comment_text, notes),
        is_disjunctive=bool(program.disjunctions),
        rules=rules,
        inputs=map(declared, program.ruleset.inputs),
        outputs=map(declared, program.ruleset.outputs),
    )
    return Emitted(
        source, {name: names(name) for name in (*program.ruleset.inputs, *program.ruleset.outputs)}
    )


class _RuleText:
    def __init__(self, rule: Rule, names: Identifiers) -> None:
        self._rule, self._names = rule, names
        # An aggregate is over a set of tuples, so it names every column.
        self._aggregates = bool(rule.head and aggregate_of(rule))
        self._variables = variable_names(rule._replace(head=rule.body) if self._aggregates else rule)
        self._assignments: list[str] = []
        self._parts: dict[Term, str] = {}

    def parts(self) -> tuple[str, str, list[str]]:
        rule = self._rule
        head = " | ".join(map(self._atom, rule.head))
        atoms = rule.body[:-1] if self._aggregates else rule.body
        body = [*map(self._atom, atoms), *(f"not {self._atom(atom)}" for atom in rule.negated)]
        return origin_comment(rule), head, [*body, *map(self._condition, rule.conditions), *self._assignments]

    def _atom(self, atom: Atom) -> str:
        name = self._names(atom.predicate)
        return f"{name}({','.join([self._term(term) for term in atom.terms])})" if atom.terms else name

    def _term(self, term: Term) -> str:
        if isinstance(term, Variable):
            return self._variables[term]
        if isinstance(term, Constant):
            return f'"{term}"'
        if isinstance(term, Skolem):
            return f"{self._names(term.symbol)}({','.join(map(self._term, term.arguments)) or 0})"
        if isinstance(term, Apply):
            operand = self._named if term.name in ("least", "greatest") else self._term
            return _OPERATIONS[term.name].format(*map(operand, term.arguments))
        if isinstance(term, Aggregate):
            rows, name = self._rule.body[-1], f"ALL{len(self._assignments)}"
            weighted = ",".join([*map(self._term, (*term.arguments, *rows.terms))] or "0")
            self._assignments.append(f"{name} = #{term.name} {{ {weighted} : {self._atom(rows)} }}")
            return name
        if isinstance(term, Successor):
            deepest, *others = map(self._term, term.arguments)
            for other in others:
                # clingo has no max outside aggregates, which are slow in recursion.
                name = f"MAX{len(self._assignments)}"
                self._assignments.append(f"{name} = ({deepest}+{other}+|{deepest}-{other}|)/2")
                deepest = name
            return f"{deepest}+1"
        return str(term)

    def _named(self, term: Term) -> str:
        """For an operand that is written twice, which would else double the text at each level."""
        if not isinstance(term, Apply):
            return self._term(term)
        if term not in self._parts:
            value = self._term(term)
            self._parts[term] = f"PART{len(self._assignments)}"
            self._assignments.append(f"{self._parts[term]} = {value}")
        return self._parts[term]

    def _condition(self, condition: Condition) -> str:
        terms = [self._term(term) for term in condition.terms]
        if condition.operator == "constant":
            return f"{terms[0]} < {_FIRST_FUNCTION}"
        return f" {condition.operator.removeprefix(INTEGER_MARK)} ".join(terms)

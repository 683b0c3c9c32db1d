"""Prints rules so that what is distinct in the model stays distinct in the text.

The compiler's own names hold a `#`, which prints as `_`. That could give one the spelling of a user's name.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count

from .analysis.choices import refuse_choices
from .model import (
    Atom,
    Constant,
    Equality,
    Program,
    Rule,
    Skolem,
    Term,
    Variable,
    name_text,
    term_text,
    variables_in,
)


def apart(names: Iterable[str], spell: Callable[[str], str]) -> dict[str, str]:
    """A distinct spelling for each name. Users' names keep theirs."""
    spellings = {name: name for name in names}
    made = [name for name in spellings if spell(name) != name]
    taken = set(spellings)
    for name in made:
        choices = (spell(name) + (f"_{number}" if number > 1 else "") for number in count(1))
        spellings[name] = next(choice for choice in choices if choice not in taken)
        taken.add(spellings[name])
    return spellings


def _variable_spellings(rule: Rule, equated: Sequence[Term] = ()) -> dict[Term, Term]:
    parts = (*rule.head, *rule.body, *rule.negated, *rule.conditions)
    uses = Counter(variables_in([*(term for _, terms in parts for term in terms), *equated]))
    named = [variable for variable, times in uses.items() if times > 1 or not variable.is_anonymous]

    def spell(name: str) -> str:
        return "?Any" if Variable(name).is_anonymous else term_text(Variable(name))

    return {Variable(old): Variable(new) for old, new in apart(named, spell).items()}


def _symbols(rules: Iterable[Rule]) -> list[str]:
    atoms = [atom for rule in rules for atom in (*rule.head, *rule.body, *rule.negated)]
    functions = [term.symbol for atom in atoms for term in atom.terms if isinstance(term, Skolem)]
    return [*(atom.predicate for atom in atoms), *functions]


def _respelled(rule: Rule, names: Mapping[str, str], variables: Mapping[Term, Term]) -> Rule:
    def renamed(atom: Atom) -> Atom:
        terms = [t._replace(symbol=names[t.symbol]) if isinstance(t, Skolem) else t for t in atom.terms]
        return Atom(names[atom.predicate], tuple(terms))

    head, body, negated = (tuple(map(renamed, atoms)) for atoms in (rule.head, rule.body, rule.negated))
    return Rule(head, body, negated, rule.conditions).substituted(variables)


def rules_text(rules: Sequence[Rule]) -> str:
    """
    >>> x, other = Variable("?X_2"), Variable("?X#2")
    >>> print(rules_text([Rule((Atom("p#part", (x,)),), (Atom("p_part", (x, other)),))]))
    p_part(?X_2, ?X_2_2) -> p_part_2(?X_2) .
    """
    names = apart(_symbols(rules), name_text)
    return "\n".join(str(_respelled(rule, names, _variable_spellings(rule))) for rule in rules)


def program_text(program: Program) -> str:
    """Source that reads back as the same program."""
    refuse_choices(program.rules, "in the rule file of an ontology", "leave out --rules")
    names = apart([*program.facts, *_symbols(program.statements), *program.outputs], name_text)
    lines = [
        f"{Atom(names[name], tuple(map(Constant, row)))} ."
        for name, rows in program.facts.items()
        for row in rows
    ]
    lines += [
        str(_respelled(rule, names, _variable_spellings(rule)))
        for rule in (*program.rules, *program.constraints)
    ]
    for when, *sides in program.equalities:
        variables = _variable_spellings(when, sides)
        lines.append(str(Equality(_respelled(when, names, variables), *(variables.get(t, t) for t in sides))))
    return "\n".join([*lines, *(f"@output {names[name]} ." for name in program.outputs)])

"""Puts computations into the rules, once no nulls are left in them.

Up to here a computation is an output, its argument, and an input, its result. A function becomes an assignment
before the optimiser runs. An aggregate stays apart until after it, since the optimiser may drop columns and rows
that an aggregate would count.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from wardlog.codegen.passes.drop_unused import drop_unused
from wardlog.codegen.passes.state_goals import answer_predicate
from wardlog.codegen.ruleset import Input, RuleSet, numbered_variables
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.model import (
    ASSIGN,
    Aggregate,
    Atom,
    Computation,
    Condition,
    Constant,
    Function,
    Grouping,
    Monotone,
    Rule,
    Term,
    Variable,
    aggregate_of,
    substitute,
    variables_in,
    variables_of,
)

LATEST = "#latest"
"""Ends the name of the table with the latest value of each term of a sum."""


def inline_functions(
    ruleset: RuleSet, computations: Sequence[Computation], asked: Collection[str]
) -> RuleSet:
    """`asked` are the outputs that stay, even if they are arguments."""
    functions = {c.result: (c, c.formula) for c in computations if isinstance(c.formula, Function)}
    tables = {name: source for name, source in ruleset.inputs.items() if source.predicate in functions}
    whole = {name: functions[source.predicate][1] for name, source in tables.items() if _is_whole(source)}
    rules = [_with_assignments(rule, whole) for rule in ruleset.rules]
    value = Variable("?Value#")
    for name, source in tables.items():
        computation, (parameters, expression) = functions[source.predicate]
        head = Atom(name, tuple([(*parameters, value)[column] for column in source.columns]))
        body = (Atom(_rows_of(computation), parameters),)
        rules.append(Rule((head,), body, (), (Condition(ASSIGN, (value, expression)),), computation.origin))
    return _joined_up(
        ruleset.with_rules(rules), [computation for computation, _ in functions.values()], asked
    )


def _is_whole(source: Input) -> bool:
    return len(source.columns) == source.width


def _rows_of(computation: Computation) -> str:
    return f"{computation.argument}#rows"


def _with_assignments(rule: Rule, functions: Mapping[str, Function]) -> Rule:
    """An atom stays if nothing else in the body binds its inputs."""
    waiting = [atom for atom in rule.body if atom.predicate in functions]
    if not waiting:
        return rule
    bound = set(variables_of(atom for atom in rule.body if atom not in waiting))
    assignments = []
    while ready := [atom for atom in waiting if bound.issuperset(variables_in(atom.terms[:-1]))]:
        for atom in ready:
            parameters, expression = functions[atom.predicate]
            [value] = substitute([expression], dict(zip(parameters, atom.terms, strict=False)))
            assignments.append(Condition(ASSIGN, (atom.terms[-1], value)))
            bound.update(variables_of([atom]))
            waiting.remove(atom)
    body = tuple([atom for atom in rule.body if atom.predicate not in functions or atom in waiting])
    return rule._replace(body=body, conditions=(*assignments, *rule.conditions))


def _joined_up(ruleset: RuleSet, computations: Sequence[Computation], asked: Collection[str]) -> RuleSet:
    """Their arguments are no longer outputs, nor their results inputs."""
    arguments = {
        answer_predicate(computation.argument): _rows_of(computation) for computation in computations
    }
    results = {name for computation in computations for name in computation.predicates}
    rules = [_renamed(rule, arguments) for rule in ruleset.rules]
    for output in arguments.keys() & set(asked):
        columns = numbered_variables(ruleset.outputs[output])
        rules.append(Rule((Atom(output, columns),), (Atom(arguments[output], columns),)))
    inputs = {name: source for name, source in ruleset.inputs.items() if source.predicate not in results}
    outputs = {
        name: arity for name, arity in ruleset.outputs.items() if name not in arguments or name in asked
    }
    return drop_unused(RuleSet(tuple(rules), inputs, outputs))


def _renamed(rule: Rule, names: Mapping[str, str]) -> Rule:
    head, body, negated = (
        tuple([Atom(names.get(name, name), terms) for name, terms in atoms]) for atoms in rule[:3]
    )
    return rule._replace(head=head, body=body, negated=negated)


def inline_aggregates(
    ruleset: RuleSet, computations: Sequence[Computation], asked: Collection[str]
) -> RuleSet:
    """Each aggregate gets a rule whose body is one atom. Only `min` and `max` in a recursion take whole bodies."""
    aggregates = [
        computation for computation in computations if not isinstance(computation.formula, Function)
    ]
    rules: list[Rule] = []
    tables: dict[str, str] = {}
    for computation in aggregates:
        columns = numbered_variables(ruleset.outputs[answer_predicate(computation.argument)])
        argument, table = Atom(_rows_of(computation), columns), f"{computation.result}#all"
        formula = computation.formula
        assert isinstance(formula, Grouping | Monotone)
        written = (
            _grouped(formula, argument, table, computation.result)
            if isinstance(formula, Grouping)
            else _monotone(formula, argument, table, computation.result)
        )
        rules += [rule._replace(origin=computation.origin) for rule in written]
        tables |= dict.fromkeys(computation.predicates, table)
    renaming = {}
    for name, source in ruleset.inputs.items():
        if source.predicate in tables and _is_whole(source):
            renaming[name] = tables[source.predicate]
        elif source.predicate in tables:
            columns = numbered_variables(source.width)
            head = Atom(name, tuple([columns[column] for column in source.columns]))
            rules.append(Rule((head,), (Atom(tables[source.predicate], columns),)))
    rules += [_renamed(rule, renaming) for rule in ruleset.rules]
    return _fuse_extremes(_joined_up(ruleset.with_rules(rules), aggregates, asked))


def _grouped(grouping: Grouping, argument: Atom, table: str, source: str) -> Iterator[Rule]:
    columns = argument.terms
    group = columns[: grouping.width]
    values = numbered_variables(len(grouping.aggregates), "Value")
    over_matches: dict[Term, Term] = {}
    parts: list[Atom] = []
    for value, (name, places) in zip(values, grouping.aggregates, strict=True):
        taken = tuple(dict.fromkeys([*group, *(columns[place] for place in places)]))
        if name != "count" or len(taken) == len(columns):
            over_matches[value] = Aggregate(name, () if name == "count" else (columns[places[0]],), source)
            continue
        distinct = Atom(f"{table}#distinct{len(parts)}", taken)
        parts.append(Atom(f"{table}#count{len(parts)}", (*group, value)))
        yield Rule((distinct,), (argument,))
        yield Rule((parts[-1].substituted({value: Aggregate(name, (), source)}),), (distinct,))
    if over_matches:
        part = Atom(f"{table}#matches" if parts else table, (*group, *over_matches))
        yield Rule((part.substituted(over_matches),), (argument,))
        parts += [part] if parts else []
    if parts:
        yield Rule((Atom(table, (*group, *values)),), tuple(parts))
    if not grouping.needs_a_match and all(name in ("count", "sum") for name, _ in grouping.aggregates):
        matched = Atom(f"{table}#matched", ())
        yield Rule((matched,), (argument,))
        yield Rule((Atom(table, (Constant("0"),) * len(values)),), (), (matched,))


def _monotone(monotone: Monotone, argument: Atom, table: str, source: str) -> Iterator[Rule]:
    *rest, value = argument.terms
    if monotone.terms_move:
        latest = Atom(table + LATEST, argument.terms)
        yield Rule((Atom(latest.predicate, (*rest, Aggregate("max", (value,), source))),), (argument,))
        argument = latest
    yield Rule(
        (Atom(table, (*rest[: monotone.width], Aggregate(monotone.name, (value,), source))),), (argument,)
    )


def _fuse_extremes(ruleset: RuleSet) -> RuleSet:
    """In a recursion, a value that is outdone need never be stored."""
    recursive = recursive_predicates(ruleset.rules)
    readers = Counter(atom.predicate for rule in ruleset.rules for atom in rule.body)
    extremes = {
        rule.body[0].predicate: rule.head[0]
        for rule in ruleset.rules
        if (aggregate := aggregate_of(rule)) and aggregate.name in ("min", "max")
        if rule.head[0].predicate in recursive and readers[rule.body[0].predicate] == 1
    }
    rules = []
    for rule in ruleset.rules:
        if head := extremes.get(rule.head[0].predicate):
            terms = rule.head[0].terms
            rules.append(
                rule._replace(
                    head=(head.substituted(dict(zip(numbered_variables(len(terms)), terms, strict=True))),)
                )
            )
        elif not (aggregate_of(rule) and rule.body[0].predicate in extremes):
            rules.append(rule)
    return ruleset.with_rules(rules)

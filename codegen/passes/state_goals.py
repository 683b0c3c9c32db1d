"""Turns a program and its queries into a rule set with inputs and outputs."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from wardlog.codegen.ruleset import Input, RuleSet, numbered_variables
from wardlog.frontend.model import Atom, Program, Rule, is_constant, variables_of


def answer_predicate(query: str) -> str:
    return f"{query}#answer"


def state_goals(
    program: Program,
    queries: Mapping[str, int],
    checks: Sequence[Rule],
    populated: Collection[str],
    nulls: bool,
) -> RuleSet:
    """`queries` have their arities. The heads of `checks` become outputs too. `populated` have facts."""
    arities = {**program.arities, **{program.labels.get(name, name): n for name, n in queries.items()}}
    read = {atom.predicate for rule in (*program.rules, *checks) for atom in rule.body + rule.negated}
    derived = {atom.predicate for rule in program.rules for atom in rule.head}
    rules = [*program.rules, *checks]
    inputs = {}
    for predicate, arity in arities.items():
        if predicate in populated:
            relation = f"{predicate}#data" if predicate in derived else predicate
            inputs[relation] = Input.whole(predicate, arity)
            if relation != predicate:
                variables = numbered_variables(arity)
                rules.append(Rule((Atom(predicate, variables),), (Atom(relation, variables),)))

    # Where a query's own rules can demand constants, nulls never need to reach its head.
    asked = {program.labels.get(query, query): query for query in queries}
    for index, rule in enumerate(rules):
        head = rule.head[0].predicate
        if head in asked and head not in read and len(rule.head) == 1 and not rule.existentials:
            rules[index] = _answer(rule, asked[head], nulls)
    remaining = {*inputs, *(atom.predicate for rule in rules for atom in rule.head)}
    for predicate, query in asked.items():
        if predicate in remaining:
            everything = (Atom(predicate, numbered_variables(queries[query])),)
            rules.append(_answer(Rule(everything, everything), query, nulls))
    outputs = {answer_predicate(query): arity for query, arity in queries.items()}
    outputs |= {check.head[0].predicate: len(check.head[0].terms) for check in checks}
    return RuleSet(tuple(rules), inputs, outputs)


def _answer(rule: Rule, query: str, nulls: bool) -> Rule:
    tests = () if nulls else tuple(map(is_constant, variables_of(rule.head)))
    head = Atom(answer_predicate(query), rule.head[0].terms)
    return rule._replace(head=(head,), conditions=rule.conditions + tests)

"""Exports an ontology: as a rule file, or for one SQL query over a table for each class and property."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import printable, unsupported_error
from wardlog.frontend.model import Atom, Program, Rule, Variable
from wardlog.frontend.owl.translate.writer import Writer
from wardlog.frontend.owl.vocabulary import THING
from wardlog.frontend.printing import program_text
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.workspace import Workspace

_TERM = "term#owl"


def without_the_graph(program: Program, data: Dataset) -> Dataset:
    """For a program that reads one table for each class and property."""
    checked = [atom.predicate for rule in program.constraints for atom in rule.body]
    if "triple" in reachable(dependencies(program.rules), [*program.outputs, *checked]):
        message = (
            "this needs the triples of a graph, and one SQL query has a table for each class and property"
        )
        hint = "name each property; leave out rules on triple/3, and paths that may be empty"
        raise unsupported_error("unsupported-rewriting", message, hint=hint)
    return Dataset({name: data.sources[name] for name in data.sources if name in program.facts})


def rule_file(program: Program, data: Dataset, workspace: Workspace, notes: Sequence[str]) -> str:
    """Source that Wardlog reads back. It takes the individuals from triple/3."""
    if program.computations:
        first = program.computations[0]
        message = f"{first.description} is computed, which the rules of an ontology cannot show"
        raise unsupported_error("unsupported-export", message, first.origin, "leave out --rules")
    facts = dict(program.facts)
    for name in sorted(name for name in data.sources if "#" in name):
        facts[name] = data.rows(name, program.arities[name], workspace)
    rules = tuple(map(_without_constant_tests, program.rules))
    constraints = tuple(map(_without_constant_tests, program.constraints))
    program = replace(program, facts=facts, rules=rules, constraints=constraints)
    program = _without_idle_thing(_able_to_match(program))
    if any(atom.predicate == _TERM for rule in program.statements for atom in rule.body):
        ends = Variable("?X"), Variable("?P"), Variable("?Y")
        terms = Rule(tuple([Atom(_TERM, (end,)) for end in ends[::2]]), (Atom("triple", ends),))
        program = replace(program, rules=(*program.rules, terms))
    return "".join([*(f"% {printable(note)}\n" for note in notes), program_text(program), "\n"])


def _without_constant_tests(rule: Rule) -> Rule:
    """The language has no test for a constant, but the terms of the graph are just those."""
    terms = [Atom(_TERM, test.terms) for test in rule.conditions if test.operator == "constant"]
    others = tuple([test for test in rule.conditions if test.operator != "constant"])
    return rule._replace(body=(*rule.body, *terms), conditions=others)


def _without_idle_thing(program: Program) -> Program:
    """Most ontologies never ask what is an owl:Thing."""
    thing = Writer().name(THING, "class")
    read = {atom.predicate for rule in program.statements for atom in rule.body + rule.negated}
    if thing in read:
        return program
    program = replace(program, rules=tuple([r for r in program.rules if r.head[0].predicate != thing]))
    read = {atom.predicate for rule in program.statements for atom in rule.body + rule.negated}
    kept = {name: rows for name, rows in program.facts.items() if name in read or "#owl" not in name}
    return replace(program, facts=kept)


def _able_to_match(program: Program) -> Program:
    """Without the rules that read a helper that nothing fills."""
    filled = {_TERM, *(name for name, rows in program.facts.items() if rows)}

    def has_rows(atom: Atom) -> bool:
        return atom.predicate in filled or "#" not in atom.predicate

    def able(rules: Sequence[Rule]) -> tuple[Rule, ...]:
        return tuple([rule for rule in rules if all(map(has_rows, rule.body))])

    while new := {atom.predicate for rule in able(program.rules) for atom in rule.head} - filled:
        filled |= new

    def tidied(rules: Sequence[Rule]) -> tuple[Rule, ...]:
        return tuple([rule._replace(negated=tuple(filter(has_rows, rule.negated))) for rule in able(rules)])

    equalities = tuple([equality for equality in program.equalities if able([equality.when])])
    rules, constraints = tidied(program.rules), tidied(program.constraints)
    return replace(program, rules=rules, constraints=constraints, equalities=equalities)

"""First-order rewriting: a query and its rules as one SQL query, to run where the data already is."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from wardlog.codegen.optimise import optimise
from wardlog.codegen.passes.drop_unused import drop_unused
from wardlog.codegen.passes.state_goals import answer_predicate
from wardlog.codegen.problem import state_problem
from wardlog.codegen.ruleset import RuleSet
from wardlog.codegen.targets.sql.single_query import UserTable, single_queries
from wardlog.codegen.targets.sql.unfold_recursion import unfold_recursion
from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Atom, Constant, Program, Rule, name_text
from wardlog.frontend.owl.forms import ONTOLOGY_SOURCE
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.planning.context import Context
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.postgres.source import PostgresSource
from wardlog.runners.sources.typed.sqlite import SqliteSource


def rewrite(
    program: Program, queries: Mapping[str, int], stored: Collection[str], data: Dataset, context: Context
) -> str:
    """`stored` are the predicates that have a table. The program's own facts go into the query."""
    if isinstance(program, LoadedProgram) and program.may_be_missing:
        message = "one SQL query gives no row with a NULL, which missing=null would keep"
        raise unsupported_error(
            "unsupported-rewriting", message, None, "leave that option out; a NULL joins nothing"
        )
    facts = [
        Rule((Atom(name, tuple(map(Constant, row))),), ())
        for name, rows in program.facts.items()
        for row in rows
    ]
    program = replace(program, rules=(*program.rules, *facts), facts={})
    problem = state_problem(program, queries, stored, nulls=False)
    if problem.merges:
        message = "this equality rule merges nulls, which no SQL query can do"
        origin = next(iter(problem.merges.values())).when.origin
        raise unsupported_error("unsupported-rewriting", message, origin)
    strategy = replace(context, options=replace(context.options, strategy="fold")).strategy_for(problem)

    def optimised(ruleset: RuleSet) -> RuleSet:
        # Magic sets would add recursion.
        steps = list(optimise(ruleset, {"magic-sets", *context.options.disabled}))
        return steps[-1][1] if steps else ruleset

    unfolded = unfold_recursion(optimised(strategy.at_depth(0)), context.workspace.checkpoint)
    ruleset = optimised(drop_unused(unfolded))
    derived = ruleset.by_head()
    idle = {output for output in problem.constraints if output not in derived}
    ruleset = replace(ruleset, outputs={name: n for name, n in ruleset.outputs.items() if name not in idle})
    titles = {answer_predicate(query): name_text(query) for query in queries}
    titles |= {
        output: f"If this gives a row, {_named(rule)} is broken, and the answers mean nothing."
        for output, rule in problem.constraints.items()
    }
    read = {source.predicate for source in ruleset.inputs.values()}
    tables = {name: _table(program, name, data) if name in read else UserTable(name) for name in stored}
    return single_queries(ruleset, tables, titles)


def _named(rule: Rule) -> str:
    if rule.origin and rule.origin.source.name == ONTOLOGY_SOURCE:
        return f"the axiom {rule.origin.text}"
    return f"the rule at {rule.origin}"


def _table(program: Program, predicate: str, data: Dataset) -> UserTable:
    specs = [spec for spec in program.inputs if spec.predicate == predicate]
    sources = [getattr(source, "original", source) for source in data.sources.get(predicate, ())]
    arity = program.arities.get(predicate)
    on_servers = [source for source in sources if isinstance(source, PostgresSource)]
    if len({spec.table for spec in specs if spec.table}) > 1 or len(on_servers) > 1:
        message = f"{predicate} is read from several tables, and one SQL query gives it one"
        origin = specs[-1].origin if specs else None
        raise unsupported_error("unsupported-rewriting", message, origin, "give it a view that unites them")
    spec = specs[0] if specs else InputSpec(predicate)
    if numbered := next((other for other in specs if other.numbered), None):
        message = f"the rows of {predicate} have no numbers in one SQL query"
        raise unsupported_error("unsupported-rewriting", message, numbered.origin, "use a key of the table")
    if on_servers:  # It knows the schema, and the letter case of each name.
        relation = on_servers[0].relation
        return UserTable(relation.name, on_servers[0].argument_names(arity), relation.schema)
    columns = [column for column in spec.columns or () if isinstance(column, str)]
    if spec.columns and len(columns) != (len(spec.columns) if arity is None else arity):
        message = "for one SQL query, `columns` must name one column for each argument"
        raise unsupported_error("unsupported-rewriting", message, spec.origin)
    if spec.table and "." in spec.table and not any(isinstance(source, SqliteSource) for source in sources):
        schema, name = spec.table.split(".", 1)
        return UserTable(name, columns or None, schema)
    return UserTable(
        spec.table or (predicate[1:-1] if predicate.startswith("<") else predicate), columns or None
    )

"""Warnings for a query that is valid, but likely not what was meant."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from wardlog.codegen.ruleset import Input
from wardlog.frontend.diagnostics import Diagnostic, nearest_name_hint, warning
from wardlog.frontend.model import Rule
from wardlog.frontend.sparql.algebra import Query, in_scope, is_named, mentioned
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import RemoteTable
from wardlog.runners.workspace.workspace import Workspace


def never_bound(query: Query) -> list[Diagnostic]:
    select = query.select
    bound = {*in_scope(select.pattern), *select.keys, *select.aggregates, *select.bindings}
    bound.update(select.values.variables if select.values else ())
    ordered = (variable for expression, _ in select.order for variable in mentioned(expression))
    used = dict.fromkeys([*select.variables, *ordered]) if query.form == "select" else {}
    unbound = {name: nearest_name_hint(name, bound) for name in used if is_named(name) and name not in bound}
    place = select.span.narrowed_to
    return [
        warning("never-bound", f"nothing binds {name}", place(name), hint) for name, hint in unbound.items()
    ]


def empty_default_graph(data: Dataset, workspace: Workspace) -> list[Diagnostic]:
    """For files that were read, and had no triple outside named graphs."""
    tables = data.tables(Input.whole("triple", 3), workspace)
    if not tables or any(isinstance(table, RemoteTable) or len(table) for table in tables):
        return []
    hint = "GRAPH or FROM reaches named graphs; in JSON-LD, a key that no @context defines gives no triple"
    return [warning("no-data", "the files have no triple in the default graph", None, hint)]


def absent_graphs(added: Sequence[Rule], filled: Collection[str]) -> list[Diagnostic]:
    """`added` are the query's rules, and `filled` the predicates that have data or rules."""
    advice = {
        "quad": ("there are no named graphs", "give one with --graph IRI=FILE, or a TriG file with --data"),
        "triple": ("the default graph is empty", "give RDF files with --data"),
    }
    empty = {atom.predicate for rule in added for atom in rule.body}.difference(filled)
    return [
        warning("no-data", message, None, hint) for name, (message, hint) in advice.items() if name in empty
    ]

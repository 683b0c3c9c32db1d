"""`compile --target sparql`: a query for each output, and the facts as RDF."""

from __future__ import annotations

from collections.abc import Mapping

from wardlog.codegen.targets.sparql import emit_facts, emit_query, refusal
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import usage_error
from wardlog.frontend.model import Program, Rule
from wardlog.planning.outcome import column_names
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.out_folder import OutFolder, file_names
from wardlog.runners.workspace.workspace import Workspace


def export_sparql(
    program: Program, queries: Mapping[str, int], data: Dataset, out: OutFolder | None, workspace: Workspace
) -> str:
    """Returns the queries. Without `out` there must be just one, and the facts are in it."""
    for check in program.checks:
        raise refusal("a constraint or an equality rule", check.origin, "a query cannot say `inconsistent`")
    if not queries or (out is None and len(queries) > 1):
        message = f"a SPARQL query gives one table, and there are {len(queries)} to give"
        raise usage_error(message, "choose one with --query, or write a file for each with --out")
    predicates = {query: program.labels.get(query, query) for query in queries}
    arities = {**program.arities, **{predicates[query]: arity for query, arity in queries.items()}}
    graph = dependencies(program.rules)
    stored = sorted(reachable(graph, predicates.values()).intersection(data.sources))
    facts = {name: data.rows(name, arities[name], workspace) for name in stored}
    inlined = {name: rows for name, rows in facts.items() if rows and out is None}
    texts = {}
    for query, predicate in predicates.items():
        rules = _defining(program, reachable(graph, [predicate]))
        columns = column_names(program, query, queries[query])
        texts[query] = emit_query(predicate, columns, rules, facts, inlined)
    if out is not None:
        with out.atomic_write() as folder:
            (folder / "facts.ttl").write_bytes(emit_facts(facts).encode())
            for query, file in file_names(texts, "rq").items():
                (folder / file).write_bytes(texts[query].encode())
    return "\n".join(texts.values())


def _defining(program: Program, predicates: set[str]) -> list[Rule]:
    rules = (r._replace(head=tuple([a for a in r.head if a.predicate in predicates])) for r in program.rules)
    return [rule for rule in rules if rule.head]

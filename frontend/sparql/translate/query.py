"""Translates a SPARQL query into a Datalog program."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from zlib import crc32

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.staging import links
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import program_error
from wardlog.frontend.model import Atom, Program, Variable, is_constant, name_text, variables_of
from wardlog.frontend.sparql.algebra import UNBOUND, Call, Query, is_named
from wardlog.frontend.sparql.evaluate.expressions import Evaluators
from wardlog.frontend.sparql.read.parser import within_limits

from . import modifiers
from .graphs import Graphs
from .relations import Builder, Relation, Row, is_bound
from .selects import Selects

TRIPLE = (Variable("?subject"), Variable("?predicate"), Variable("?object"))


@dataclass(frozen=True)
class Translation:
    program: Program
    """The user's rules and the query's. Its one output is the answer."""
    variables: tuple[str, ...]
    places: tuple[int, ...]
    """The column of each variable. The other columns tell apart the copies of a solution."""
    ordered: bool
    """Whether the order in which the last computation yields its rows is the answer's."""
    first_rows: int | None
    """If the last computation looks only at the least rows of its argument, how many."""
    notes: tuple[str, ...]
    """For someone who reads the rules."""
    patterns: Set[str]
    """The predicates of its basic graph patterns."""


def translate(query: Query, rules: Program, graphs: Graphs, blank_prefix: str | None = None) -> Translation:
    """New blank nodes are numbered after `blank_prefix`, which by default depends on the query's text alone."""
    select = query.select
    build = Builder(select.span)
    evaluators = Evaluators(query.base, blank_prefix or f"q{crc32(select.span.source.text.encode()):08x}n")
    if query.graphs:
        graphs = graphs._replace(declared=[clause.iri for clause in query.graphs if clause.named])
    selects = Selects(build, graphs, evaluators, closed=bool(query.graphs))
    first_rows = None
    if query.form == "ask":
        select = replace(select, order=[], limit=0 if select.limit == 0 else None)
    with within_limits(select.span):
        relation = selects.unsliced(select, selects.top)
        if select.offset or select.limit is not None:
            if query.form == "select" and select.distinct and (build.computations or rules.computations):
                relation = modifiers.distinct_as_printed(build, relation)
            if query.form == "select" and select.limit is not None and not build.is_computed(relation):
                first_rows = select.offset + select.limit
            is_ask = query.form == "ask"
            relation = modifiers.sliced(build, relation, select.offset, select.limit, only_counts=is_ask)
        build.span = select.span
        answer, variables = _answer(query, relation, selects)
    places = tuple([answer.places[variable] for variable in variables])
    names = tuple([variable[1:] for variable in variables])
    program = _program(rules, build, answer.predicate)
    notes = _notes(query, answer, variables)
    notes += [f"{name_text(n)} holds {len(rows):,} rows from the query." for n, rows in build.facts.items()]
    return Translation(program, names, places, answer.ordered, first_rows, tuple(notes), build.patterns)


def _notes(query: Query, answer: Relation, variables: Sequence[Variable]) -> list[str]:
    columns = ", ".join(column if column in variables else "_" for column in answer.columns)
    notes = [f"The answer is {name_text(answer.predicate)}_answer({columns})."]
    if len(variables) < len(answer.columns):
        notes.append("Each row is one copy of a solution; the columns marked _ tell the copies apart.")
    if query.form == "construct":
        notes.append(
            "A row that is not an RDF triple, such as one with a literal for its subject, is no part of it."
        )
    return [*notes, f"Where a variable has no value, its column holds the key {UNBOUND}."]


def _answer(query: Query, relation: Relation, selects: Selects) -> tuple[Relation, Sequence[Variable]]:
    build, variables = selects.build, query.select.variables
    if query.form == "construct":
        return _constructed(query, relation, selects), TRIPLE
    if query.form == "describe":
        return _described(query, relation, selects), TRIPLE
    variables = variables if query.form == "select" else ()
    if build.is_computed(relation):
        if query.form == "ask":
            relation = modifiers.distinct(build, build.hiding(relation, keep=()))
        return relation, variables
    others = [column for column in relation.columns if column not in variables and query.form == "select"]
    return build.narrowed(relation, [*variables, *others], "solution"), variables


def _constructed(query: Query, relation: Relation, selects: Selects) -> Relation:
    build = selects.build
    graph = build.relation("constructed", TRIPLE)
    triples = [tuple([node for node in triple if isinstance(node, str)]) for triple in query.template]
    heads = [Atom(graph.predicate, terms) for terms in triples]
    new_nodes = {node: Call("BNODE", (), build.span) for node in variables_of(heads) if not is_named(node)}
    relation = selects.extended(relation, new_nodes, selects.top)
    for head in heads:
        if set(relation.columns).issuperset(variables := variables_of([head])):
            build.rule(head, [relation.atom], (), [is_bound(v) for v in variables if v in relation.unsure])
    return graph


def _blank_nodes(rows: Sequence[Row]) -> Iterable[Row]:
    return (row for row in rows if row[0].startswith("_:"))


def _described(query: Query, relation: Relation, selects: Selects) -> Relation:
    """The concise bounded description: the triples about each resource, and about the blank nodes they lead to."""
    build, (subject, verb, object) = selects.build, TRIPLE
    wanted, graph = build.relation("described", [subject]), build.relation("description", TRIPLE)
    for node in query.described:
        if not isinstance(node, Variable):
            build.rule(Atom(wanted.predicate, (node,)), ())
        elif node in relation.columns:
            build.rule(Atom(wanted.predicate, (node,)), [relation.atom], (), [is_bound(node)])
    triple = selects.graphs.matcher.atom(subject, verb, object, None)
    subjects = build.relation("subject", [subject])
    build.rule(subjects.atom, [triple], (), [is_constant(subject)])
    blank = build.computed(subjects, [object], _blank_nodes, "DESCRIBE", row_by_row=True, apart_by=[subject])
    build.rule(graph.atom, [wanted.atom, triple], (), map(is_constant, TRIPLE))
    build.rule(Atom(wanted.predicate, (object,)), [graph.atom, blank.atom])
    return graph


def require_rdf_arities(rules: Program, needed: Mapping[str, int]) -> None:
    for name in ("triple", "quad"):
        if name in needed and (used := rules.arities.get(name, needed[name])) != needed[name]:
            message = f"the rules use {name} with {used} arguments, but SPARQL needs {needed[name]}"
            hint = "the default graph is triple(S, P, O), and the named graphs are quad(S, P, O, G)"
            raise program_error("arity-mismatch", message, hint=hint)


def _program(rules: Program, build: Builder, answer: str) -> Program:
    own = Program(tuple(build.rules), computations=tuple(build.computations.values()))
    needed = reachable(dependencies([*own.rules, *links(own)]), [answer])
    arities = {name: arity for name, arity in build.arities.items() if name in needed}
    require_rdf_arities(rules, arities)
    return replace(
        rules,
        rules=(*rules.rules, *(rule for rule in own.rules if rule.head[0].predicate in needed)),
        facts={**rules.facts, **{name: rows for name, rows in build.facts.items() if name in needed}},
        outputs=(answer,),
        labels={},
        arities={**rules.arities, **arities},
        computations=(*rules.computations, *(c for c in own.computations if c.result in needed)),
    )

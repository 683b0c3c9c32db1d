"""The regime `owl2rl`.

Rules that are specialised to the ontology hold only while no more names become equal and no more axioms follow.
So each round asks the engine for those, and takes them into the graph, until there are none. What takes too many
rounds, or cannot be specialised, goes to the general rules.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from wardlog.codegen.targets.sql.select import column_names
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.staging import links
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import unsupported_error, warning
from wardlog.frontend.model import Atom, Constant, Monotone, Program
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import ONTOLOGY_SOURCE
from wardlog.frontend.owl.graph import Purpose, Row
from wardlog.frontend.owl.rl.clashes import clash, write_clashes, write_constraints
from wardlog.frontend.owl.rl.equality import Equality
from wardlog.frontend.owl.rl.general import ALIAS, General
from wardlog.frontend.owl.rl.literals import equal_spellings
from wardlog.frontend.owl.rl.patterns import WRITTEN, Closure, Patterns, literals_in
from wardlog.frontend.owl.rl.probes import Probes
from wardlog.frontend.owl.rl.schema import AXIOMATIC_TRIPLES, Irregular, Schema
from wardlog.frontend.owl.rl.specialised import Specialised
from wardlog.frontend.owl.translate.writer import LITERALS, P, Writer, X, Y, triple
from wardlog.frontend.values.keys import decode, encode
from wardlog.planning.evaluation import evaluate, evaluate_exactly
from wardlog.planning.outcome import Outcome, Violation
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable, Table, is_bulk

from .rdfs import file_warnings
from .regime import Regime, with_facts
from .stored_graph import StoredGraph

_MAX_ROUNDS = 12
_TERMS = "written_term#rl"


def _needed(program: Program, goals: Collection[str]) -> set[str]:
    return set(reachable(dependencies([*program.rules, *links(program)]), goals))


class Owl2Rl(Regime):
    has_rewriting = False

    def with_own_rules(self, program: Program) -> tuple[Program, Dataset]:
        if any(name == "triple" for name, _ in program.moving):
            message = "under owl2rl, triple cannot carry the value of an aggregate through its recursion"
            hint = "let the recursion use a predicate of its own"
            raise unsupported_error("unsupported-feature", message, hint=hint)
        self._equality = Equality()
        self._derived: set[Row] = set()
        self._loose_literals: set[str] = set()
        """Those that are, or may be, the object of no triple."""
        self._writes = any(atom.predicate == "triple" for rule in program.rules for atom in rule.head)
        if self.purpose is Purpose.READ:
            writer = Writer()
            General(writer, "triple").write(None)
            write_constraints(writer)
            self.notes = ["These rules match literals by their spelling, and check no datatype."]
            return writer.added_to(program), self.data
        if self.purpose is Purpose.RUN:
            try:
                return self._specialised(program)
            except Irregular as reason:
                self.context.observer.decision(f"the general rules of OWL 2 RL: {reason}")
            if self._equality.has_equal_reserved:
                self._merge_reserved_names(program)
        return self._general(program)

    def _read_graph(self, program: Program) -> None:
        """Finds the equal terms. For a run, it puts their representatives into the graph."""
        self.context.observer.phase("translating the ontology")
        workspace, equality, is_run = self.context.workspace, self._equality, self.purpose is Purpose.RUN
        added = MemoryTable([*AXIOMATIC_TRIPLES, *sorted(self._derived)], 3)
        self._data = self.data.extended({"triple": added}) if is_run else self.data
        self._graph = self._as_stated = graph = StoredGraph(self._data, workspace)
        typed = graph.typed_literals() | self._loose_literals
        groups = equal_spellings(typed | literals_in(program))
        others = {key for group in groups for key in group} - typed
        equality.set_spellings(groups, typed | (graph.objects(others) if others else set()))
        if is_run:
            equality.merge_stated(graph)
        if is_run and (renaming := equality.renaming):
            self._data = graph.renamed(renaming, self._data)
            self._graph = StoredGraph(self._data, workspace)
        self.dropped, self.remarks = file_warnings(self._graph.schema, graph)

    def _spellings(self) -> list[Row]:
        """A value keeps the spelling that its subject has it in, also for a wider property."""
        if not self._equality.respelled:
            return []
        properties, rows = Schema(self._graph.schema, self.context.workspace.checkpoint).properties, set()
        for stated in self._as_stated.triples_with_objects(self._equality.respelled):
            subject, verb, value = map(self._equality.representative, stated)
            rows |= {(subject, wider, value, stated[2]) for wider in (verb, *properties.above(verb))}
        return sorted(rows)

    def _assembled(self, program: Program, closure: Closure) -> tuple[Program, Dataset]:
        program = Patterns(closure, self._equality, self._spellings()).reading_closure(program)
        if isinstance(closure, Specialised):
            closure.finish()
        closure.writer.table(LITERALS, zip(sorted(self._loose_literals)))
        write_constraints(closure.writer)
        program = closure.writer.added_to(program)
        return program, self._as_stated.with_kinds(program, self._data)

    def _inconsistent(self, program: Program, rule: str, terms: Row) -> tuple[Program, Dataset]:
        writer = Writer()
        writer.fact(clash(rule, *map(Constant, terms)))
        write_constraints(writer)
        return writer.added_to(program), self.data

    def _specialised(self, program: Program) -> tuple[Program, Dataset]:
        for _ in range(_MAX_ROUNDS):
            self._read_graph(program)
            if self._equality.different_values:
                return self._inconsistent(program, "dt-diff", self._equality.different_values)
            self._require_regular(program)
            is_generalised = not self.well_formed or any(v.is_literal(row[0]) for row in self._derived)
            rules = Specialised(
                Writer(), self._graph, self.context.workspace.checkpoint, has_literal_subjects=is_generalised
            )
            write_clashes(rules)
            probes = Probes(rules)
            whole, data = self._assembled(program, rules)
            asked = {**probes.outputs, **({WRITTEN: 3} if self._writes else {})}
            if not asked:
                return whole, data
            goals = [*whole.outputs, *(atom.predicate for check in whole.checks for atom in check.body)]
            twice = _needed(whole, asked) & _needed(whole, goals)
            kept = {name: arity for name, arity in rules.computed.items() if name in twice}
            tables = self._tables(whole, {**asked, **kept}, data)
            rows = {
                name: self._in_groups(tables[name]) if name in probes.groups else tables[name].rows()
                for name in asked
            }
            equal, triples, ill_typed = probes.findings(rows)
            if ill_typed:
                return self._inconsistent(program, "dt-not-type", min(ill_typed))
            known = {*self._graph.schema, *(self._by_representatives(row) for row in self._derived)}
            new = (triples - known) | (set(rows.get(WRITTEN, ())) - self._derived)
            merges = [self._equality.merge(*pair) for pair in equal]
            if not new and not any(merges):
                rest = tuple([rule for rule in whole.rules if kept.keys().isdisjoint(dict(rule.head))])
                return replace(whole, rules=rest), data.replaced({name: tables[name] for name in kept})
            self._derived |= new
            self._loose_literals |= {key for row in new for key in row[:2] if v.is_literal(key)}
        raise Irregular("each round finds more")

    def _in_groups(self, table: Table) -> Sequence[Row]:
        """At least the rows that differ from another in the last column alone."""
        if not is_bulk(table):
            return table.rows()
        workspace, shared = self.context.workspace, ", ".join(column_names(table.arity - 1))
        query = f"SELECT * FROM ({table.query(workspace)}) QUALIFY count(*) OVER (PARTITION BY {shared}) > 1"
        return workspace.database.rows(query)

    def _by_representatives(self, row: Row) -> Row:
        return tuple(map(self._equality.representative, row))

    def _require_regular(self, program: Program) -> None:
        if self._equality.has_unmerged:
            raise Irregular("a literal is the same as another term, or two reserved names are")
        needed = _needed(program, ["triple"])
        if any(rule.existentials and not needed.isdisjoint(dict(rule.head)) for rule in program.rules):
            raise Irregular("the rules may put invented values into the graph")
        if any(c.result in needed and isinstance(c.formula, Monotone) for c in program.computations):
            raise Irregular("the graph depends on an aggregate in a recursion")

    def _tables(self, program: Program, asked: Mapping[str, int], data: Dataset) -> Mapping[str, Table]:
        unchecked = replace(program, constraints=(), equalities=())
        outcome = evaluate_exactly(unchecked, asked, with_facts(program, self.rules, data), self.context)
        if outcome.status != "complete":
            raise Irregular("the rules may derive more triples than were found")
        return outcome.tables

    def _merge_reserved_names(self, program: Program) -> None:
        """Such a merge often causes dozens more, for which the general rules would copy each triple many times."""
        self._equality.merges_reserved = True
        for _ in range(_MAX_ROUNDS):
            self._read_graph(program)
            rules = General(Writer(), "triple")
            rules.write((), self._equality.aliases)
            rules.stop_copying()
            alone = rules.writer.added_to(Program())
            found = evaluate_exactly(
                alone, {ALIAS: 2}, with_facts(alone, Program(), self._data), self.context
            )
            pairs = [pair for pair in found.tables[ALIAS].rows() if not any(map(v.is_literal, pair))]
            if not pairs:
                return
            for pair in pairs:
                self._equality.merge(*pair)

    def _general(self, program: Program) -> tuple[Program, Dataset]:
        """The user's rules may bring in literals, whose values may then let them derive more."""
        if self.purpose is not Purpose.RUN:
            self.notes = [
                "What is known of literals and blank nodes is for this data. For other data, compile again."
            ]
        for _ in range(_MAX_ROUNDS):
            self._read_graph(program)
            stated = self._as_stated.literals(self._as_stated.verbs) | self._loose_literals
            rules, renaming = General(Writer()), self._equality.renaming
            rules.write(set(map(self._equality.representative, stated)), self._equality.aliases)
            rules.writer.rule(Atom(WRITTEN, (X, P, Y)), triple(X, P, Y))
            rules.feed(WRITTEN, renaming if self._writes or self.purpose is not Purpose.RUN else {})
            for term in (X, P, Y) if self._writes else ():
                rules.writer.rule(Atom(_TERMS, (term,)), Atom(WRITTEN, (X, P, Y)))
            whole, data = self._assembled(program, rules)
            if not self._writes:
                return whole, data
            unchecked = replace(whole, constraints=())
            outcome = evaluate(unchecked, {_TERMS: 1}, with_facts(whole, self.rules, data), self.context)
            if outcome.status == "inconsistent":
                return whole, data
            new = {key for (key,) in outcome.tables[_TERMS].rows() if v.is_literal(key)} - stated
            if not new and outcome.status == "complete":
                return whole, data
            if not new:
                break
            self._loose_literals |= new
        self.dropped = [
            *self.dropped,
            warning("undecided", "the rules may bring more literals into the graph"),
        ]
        return whole, data

    def with_clash_checked(self, outcome: Outcome) -> Outcome:
        return replace(outcome, violations=tuple(map(self._located, outcome.violations)))

    def _located(self, violation: Violation) -> Violation:
        """Adds what helps to find the terms in the data: another name of each, or a triple with the literal."""
        if violation.file != ONTOLOGY_SOURCE:
            return violation
        aliases = {kept: name for name, kept in reversed(self._equality.aliases.items())}
        keys = {variable: encode(value) for variable, value in violation.values.items() if value is not None}
        more = {
            f"another name of {variable}": aliases[key] for variable, key in keys.items() if key in aliases
        }
        if violation.rule.startswith("dt-") and "?x" in keys:
            for subject, verb, _ in self._uses(keys["?x"], keys.get("?y")):
                more |= {"a subject with ?x": subject, "its property": verb}
        return replace(
            violation, values={**violation.values, **{name: decode(key) for name, key in more.items()}}
        )

    def _uses(self, literal: str, rival: str | None) -> list[Row]:
        """One triple with this object, or none. That of a subject with both values is the likeliest cause."""
        rows = self._graph.triples_with_objects({literal, rival or literal})
        shared = {row[:2] for row in rows if row[2] == rival}
        return sorted(
            (row for row in rows if row[2] == literal), key=lambda row: (row[:2] not in shared, row)
        )[:1]

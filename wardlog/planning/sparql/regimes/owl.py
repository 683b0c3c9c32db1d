"""The regimes `owl2ql`, `owl2el` and `owl`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from wardlog.frontend.diagnostics import Diagnostic, LimitError, UnsupportedError, unsupported_error, warning
from wardlog.frontend.model import Atom, Constant, Program, is_constant
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.datatypes import has_known_value
from wardlog.frontend.owl.forms import ONTOLOGY_SOURCE
from wardlog.frontend.owl.graph import Purpose, Row
from wardlog.frontend.owl.translate.built_ins import built_ins
from wardlog.frontend.owl.translate.method import Method
from wardlog.frontend.owl.translate.relevance import cannot_matter
from wardlog.frontend.owl.translate.theory import Task
from wardlog.frontend.owl.translate.translator import Translator
from wardlog.frontend.owl.translate.writer import P, Writer, X, Y
from wardlog.frontend.values.keys import decode, encode
from wardlog.planning.evaluation import evaluate
from wardlog.planning.outcome import Outcome, Violation
from wardlog.planning.owl.model_search import ModelSearch
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.resources import time_limit_error

from .regime import Regime, with_facts
from .stored_graph import StoredGraph

_INVENTED = Constant("'invented")
"""No value has this key, since that text needs no quote."""
_DERIVED, _BLAMED, _NAMED = "derived#owl", "blamed#owl", "not_invented#owl"
_RELEVANCE_SECONDS = 8.0
_COUNTING = ("FunctionalProperty", "InverseFunctionalProperty", "MaxCardinality", "ExactCardinality")


class Owl(Regime):
    def with_own_rules(self, program: Program) -> tuple[Program, Dataset]:
        """Where rules derive triples, these may be axioms, which may imply what lets the rules derive more."""
        workspace = self.context.workspace
        derives = any(atom.predicate == "triple" for rule in program.rules for atom in rule.head)
        derived: set[Row] = set()
        warnings: list[Diagnostic] = []
        used = built_ins(self.select, self.rules)
        search = ModelSearch(self.context)
        while True:
            self.context.observer.phase("translating the ontology")
            graph = StoredGraph(self.data, workspace, derived)
            task = Task(program, graph, self.name, self.purpose, workspace.checkpoint, search)
            self._translator = Translator(task, used)
            self.context.observer.decision(f"the ontology goes to {self._translator.method.value}")
            whole = self._translator.program
            self._extended_data = graph.with_kinds(whole, self.data)
            if not derives or derived >= (found := self._derived_triples(len(program.rules), warnings)):
                break
            derived |= found
        if self._left_out_cannot_matter():
            self._translator.omissions.forget_axioms()
        self.dropped = [*self._translator.omissions.warnings(), *warnings[-1:]]
        self.remarks, self.notes = self._translator.omissions.remarks, self._translator.notes
        if self.purpose is Purpose.TABLES and self._translator.identity.aliases:
            message = "owl:sameAs is not supported in one SQL query over your own tables"
            raise unsupported_error("unsupported-rewriting", message)
        return whole, self._extended_data

    def _left_out_cannot_matter(self) -> bool:
        """To know it only improves the status, so it gets a short time."""
        translator, workspace = self._translator, self.context.workspace
        omissions = translator.omissions
        may_be_whole = omissions.axioms and translator.is_fully_read and not omissions.has_other_doubts
        if not may_be_whole or self.purpose is not Purpose.RUN or self.name == "owl":
            return False
        self.context.observer.phase("checking whether the axioms that were left out can matter")
        seconds = min(_RELEVANCE_SECONDS, workspace.seconds_left() / 3)
        try:
            with workspace.time_budget(seconds, time_limit_error(seconds)):
                return cannot_matter(translator)
        except (LimitError, UnsupportedError):
            return False  # If the limit is the user's, the run meets it too.

    def _ask(self, writer: Writer, queries: Mapping[str, int]) -> Outcome:
        program = writer.added_to(replace(self._translator.program, constraints=()))
        data = with_facts(program, self.rules, self._extended_data)
        return evaluate(program, queries, data, self.context)

    def _derived_triples(self, own_rules: int, warnings: list[Diagnostic]) -> set[Row]:
        """With `#` for each invented value."""
        writer = Writer()
        for rule in self._translator.program.rules[:own_rules]:
            for atom in (atom for atom in rule.head if atom.predicate == "triple"):
                writer.rules.append(rule._replace(head=(Atom("written#owl", atom.terms),)))
        written = Atom("written#owl", (X, P, Y))
        for term in written.terms:
            writer.rule(Atom(_NAMED, (term,)), written, conditions=[is_constant(term)])
        for mask in range(8):
            nulls = [term for place, term in enumerate(written.terms) if mask >> place & 1]
            head = Atom(_DERIVED, written.terms).substituted(dict.fromkeys(nulls, _INVENTED))
            writer.rule(head, written, negated=[Atom(_NAMED, (term,)) for term in nulls])
        outcome = self._ask(writer, {_DERIVED: 3})
        if outcome.status == "inconsistent":
            return set()
        if outcome.status == "incomplete":
            warnings.append(warning("undecided", "the rules may derive more triples, and so more axioms"))
        found = outcome.tables[_DERIVED].rows()
        rows = {tuple(["#" if key == _INVENTED else key for key in row]) for row in found}
        for subject, verb, object in rows:
            is_schema = verb == "#" or v.is_schema_verb(verb)
            is_schema |= verb == v.TYPE and (object == "#" or v.is_schema_class(object))
            if self.name == "owl" and "#" in (subject, verb, object):
                message = "under owl, rules cannot derive a triple with an invented value in it"
                hint = "say it with owl:someValuesFrom, or use --entailment owl2el"
                raise unsupported_error("unsupported-invented-axiom", message, hint=hint)
            if is_schema and "#" in (subject, verb, object):
                message = "the rules derive an axiom, a class or a property with an invented value in it"
                hint = "state it in the data, with a blank node for the invented value"
                raise unsupported_error("unsupported-invented-axiom", message, hint=hint)
        return rows

    def with_clash_checked(self, outcome: Outcome) -> Outcome:
        """Refuses a clash that is not proved, and names an individual for each that is."""
        own = [violation for violation in outcome.violations if violation.file == ONTOLOGY_SOURCE]
        unproved = [] if self._translator.method is Method.REASONER else list(filter(_may_be_one_value, own))
        if unproved and len(unproved) == len(outcome.violations):
            message = f"cannot tell whether two values are one, as this axiom needs:\n    {unproved[0].rule}"
            hint = "one is a blank node, or a literal of a datatype that Wardlog cannot compare"
            raise unsupported_error("unsupported-identity", message, hint=hint)
        proved = [violation for violation in outcome.violations if violation not in unproved]
        return replace(outcome, violations=tuple([self._blamed(x) if x in own else x for x in proved]))

    def _blamed(self, violation: Violation) -> Violation:
        """Follows the links from the invented individual that breaks an axiom back to a named one."""
        if not violation.values or any(value is not None for value in violation.values.values()):
            return violation
        writer, encoding = Writer(), self._translator.encoding
        for rule in self._translator.program.constraints:
            if rule.origin and str(rule.origin) == f"{violation.file}:{violation.line}":
                writer.rules.append(rule._replace(head=(Atom(_BLAMED, rule.body[0].terms[:1]),)))
        for role in {demand.role for demand in encoding.normal.demands}:
            link = encoding.link(role, X, Y)
            writer.rule(Atom(_NAMED, (Y,)), link, conditions=[is_constant(Y)])
            writer.rule(Atom(_BLAMED, (X,)), link, Atom(_BLAMED, (Y,)), negated=[Atom(_NAMED, (Y,))])
        try:
            names = self._ask(writer, {_BLAMED: 1}).tables.get(_BLAMED) if writer.rules else None
        except (LimitError, UnsupportedError):
            return violation  # The inconsistency is proved; only its example is missing.
        if not names:
            return violation
        individual = decode(min(names.rows())[0])
        return replace(violation, values={**violation.values, "the individual that needs it": individual})


def _may_be_one_value(violation: Violation) -> bool:
    if not any(f"{kind}(" in violation.rule for kind in _COUNTING):
        return False
    keys = [encode(value) for name, value in violation.values.items() if value is not None and name != "?X"]
    return len(keys) > 1 and any(
        v.is_blank(key) or (v.is_literal(key) and not has_known_value(key)) for key in keys
    )

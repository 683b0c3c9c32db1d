"""The regime `rdfs`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from wardlog.frontend.diagnostics import Diagnostic, warning
from wardlog.frontend.model import Atom, Computation, Constant, Program, Rule, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Graph, Purpose, Row
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.read.axioms import CHARACTERISTICS
from wardlog.frontend.owl.read.imports import report_imports
from wardlog.frontend.owl.translate.patterns import MATCHED
from wardlog.frontend.owl.translate.rdfs import Specialised, can_specialise, write_library
from wardlog.frontend.owl.translate.writer import BLANKS, LITERALS, P, Writer, X, Y, triple
from wardlog.runners.sources.dataset import Dataset

from .regime import Regime
from .stored_graph import StoredGraph

_NO_AXIOM = {v.IMPORTS, v.VERSION} | (
    v.STRUCTURE - v.keys("owl", "onProperty intersectionOf unionOf oneOf complementOf")
)


def _literals(rows: Sequence[Row]) -> Iterable[Row]:
    return (row for row in rows if v.is_literal(row[0]))


class Rdfs(Regime):
    has_rewriting = False

    def with_own_rules(self, program: Program) -> tuple[Program, Dataset]:
        writer = Writer()
        graph = StoredGraph(self.data, self.context.workspace)
        self.dropped, missing = file_warnings(graph.schema, graph)
        self.remarks = [*missing, *_owl_remarks(graph.schema)]
        touching = {a.predicate for r in self.rules.statements for a in r.head + r.body + r.negated}
        patterns = [a.terms for rule in program.rules for a in rule.body if a.predicate == MATCHED]
        if patterns and "triple" not in touching and can_specialise(graph.schema, patterns):
            special = Specialised(writer, graph, is_whole=self.purpose is Purpose.RUN)
            rules = [_matched_by(special.atom, rule) for rule in program.rules]
        else:
            write_library(writer, graph)
            rules = list(map(_reading_rdf_triples, program.rules))
        program = replace(program, rules=tuple(rules))
        if any(atom.predicate == "triple" for rule in self.rules.rules for atom in rule.head):
            # Rules can bring in literals that the graph lacks.
            writer.rule(Atom("object#rdfs", (Y,)), triple(X, P, Y))
            what = "the list of literals"
            finding = Computation("object#rdfs", LITERALS, _literals, what, True, apart_by=(0,))
            program = replace(program, computations=(*program.computations, finding))
            program = writer.added_to(replace(program, arities={**program.arities, LITERALS: 1}))
            return program, graph.with_kinds(program, self.data, [BLANKS])
        program = writer.added_to(program)
        if LITERALS in program.arities:
            self.notes = [
                "What is known of literals and blank nodes is for this data. For other data, compile again."
            ]
        return program, graph.with_kinds(program, self.data)


def _matched_by(atom_for: Callable[..., Atom], rule: Rule) -> Rule:
    return rule._replace(body=tuple([atom_for(*a.terms) if a.predicate == MATCHED else a for a in rule.body]))


def _reading_rdf_triples(rule: Rule) -> Rule:
    """The library also derives triples about literals, or with a blank node for a property, which are no answers."""
    patterns = [atom.terms for atom in rule.body if atom.predicate == MATCHED]
    subjects = [
        s for s, _, _ in patterns if isinstance(s, Variable) or (isinstance(s, Constant) and v.is_literal(s))
    ]
    negated = [Atom(LITERALS, (subject,)) for subject in dict.fromkeys(subjects)]
    verbs = dict.fromkeys(verb for _, verb, _ in patterns if isinstance(verb, Variable))
    negated += [Atom(kind, (verb,)) for verb in verbs for kind in (LITERALS, BLANKS)]
    return _matched_by(triple, rule)._replace(negated=(*rule.negated, *negated))


def file_warnings(schema: Sequence[Row], graph: Graph) -> tuple[list[Diagnostic], list[Diagnostic]]:
    """What was lost in reading the files, and the missing imports, which cost no answer where they mean nothing."""
    omissions = Omissions()
    report_imports(schema, graph.files, omissions)
    missing = [found for found in omissions.warnings() if found.code == "missing-import"]
    return [found for found in omissions.warnings() if found not in missing], missing


def _owl_remarks(schema: Sequence[Row]) -> list[Diagnostic]:
    """RDFS gives OWL's terms no meaning, so the answers are complete without it. But the user may expect one."""
    kinds: dict[str, list[Row]] = {}
    for row in schema:
        if row[1] == v.TYPE and row[2] in CHARACTERISTICS:
            kinds.setdefault(row[2], []).append(row)
        elif row[1].startswith(v.NAMESPACES["owl"]) and row[1] not in _NO_AXIOM:
            kinds.setdefault(row[1], []).append(row)
    if not kinds:
        return []
    lines = [
        f"    {v.short(kind)}: {len(rows):,}, such as {' '.join(map(v.short, rows[0]))}"
        for kind, rows in sorted(kinds.items())
    ]
    message = "\n".join(["under rdfs, these triples of OWL imply nothing:", *lines])
    hint = "--entailment owl2rl or owl gives them their meaning, and so do owl2ql and owl2el in part"
    return [warning("owl-under-rdfs", message, None, hint)]

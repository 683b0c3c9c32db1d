"""The base of the entailment regimes, which is simple entailment: the triples as they are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from wardlog.frontend.diagnostics import Diagnostic, unsupported_error
from wardlog.frontend.model import Atom, Program, Term
from wardlog.frontend.owl.graph import Purpose
from wardlog.frontend.owl.translate.patterns import MATCHED
from wardlog.frontend.sparql.algebra import Select
from wardlog.frontend.sparql.translate.graphs import Matcher, Stated
from wardlog.planning.context import Context
from wardlog.planning.outcome import Outcome
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable


@dataclass
class Regime:
    name: str
    rules: Program
    data: Dataset
    """After FROM: `triple` is the query's default graph."""
    well_formed: bool
    """Whether no triple, given or derived by `rules`, has a literal for its subject or property."""
    context: Context
    purpose: Purpose
    select: Select | None = None
    """The query, if there is one."""
    dropped: Sequence[Diagnostic] = ()
    """Warnings for what the regime cannot take into account. `with_own_rules` fills this and the next two."""
    remarks: Sequence[Diagnostic] = ()
    """The warnings that leave the answers complete."""
    notes: Sequence[str] = ()
    """What a reader of the compiled source must know."""
    has_rewriting: ClassVar[bool] = True
    """Whether a query can become one SQL query over the user's own tables."""

    def matcher(self) -> Matcher:
        """Asked for an atom for each triple pattern, while the query is translated."""
        if self.purpose is Purpose.TABLES and not self.has_rewriting:
            message = f"one SQL query over your own tables is not supported under {self.name}"
            hint = "--entailment owl2ql also covers subclasses, subproperties, domains and ranges"
            raise unsupported_error("unsupported-rewriting", message, hint=hint)
        return Stated(self.well_formed) if self.name == "simple" else DeferredMatcher(self.well_formed)

    def with_own_rules(self, program: Program) -> tuple[Program, Dataset]:
        """Adds, to the user's rules and the query's, whatever defines the atoms that the matcher gave."""
        return program, self.data

    def with_clash_checked(self, outcome: Outcome) -> Outcome:
        """An inconsistent outcome, with what more the regime can say of it."""
        return outcome


def with_facts(program: Program, given: Program, data: Dataset) -> Dataset:
    """Adds the facts that `program` has beyond those `given`, which are in the data already."""
    added = {name: rows for name, rows in program.facts.items() if rows is not given.facts.get(name)}
    return data.extended({name: MemoryTable(rows, program.arities[name]) for name, rows in added.items()})


class DeferredMatcher(NamedTuple):
    """For a regime that decides what a pattern means once it has seen the whole query."""

    well_formed: bool

    def atom(self, subject: Term, verb: Term, object: Term, graph: Term | None) -> Atom:
        if graph is not None:
            message = (
                "GRAPH is not supported under an entailment regime, which reasons over the default graph"
            )
            hint = "FROM makes named graphs the default graph"
            raise unsupported_error("unsupported-pattern", message, hint=hint)
        return Atom(MATCHED, (subject, verb, object))

"""Negated atoms and inequalities. The search assumes them, and an ordinary run confirms them before they are shown.

That run is asked about just these atoms. A null is described to it by the rule and the values that made it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from wardlog.frontend.model import Atom, Condition, Program, Rule, Term, Variable
from wardlog.frontend.values.keys import is_null
from wardlog.frontend.values.order import holds
from wardlog.planning.context import Context
from wardlog.planning.evaluation import evaluate
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable, Row

from .given import Given
from .nulls import Nulls
from .plans import NEGATION, Clause

DISTINCT = "distinct"
"""Two keys differ as they stand, whatever may be merged later."""

Claim: TypeAlias = tuple[str, str, Row]
"""An operator, the predicate if that is NEGATION, and the values."""

_NAMED, _CONFIRMED = "named#null", "confirmed#claim"


class Assumptions:
    def __init__(self, program: Program, data: Dataset, given: Given, nulls: Nulls, context: Context) -> None:
        """The program has only those equality rules that merge nulls."""
        self._program, self._given, self._nulls, self._context = program, given, nulls, context
        self._data = data
        self._derived = {atom.predicate for rule in program.rules for atom in rule.head}
        self._derived.update(computation.result for computation in program.computations)
        self.pending: dict[Claim, None] = {}
        self.unconfirmed: set[Claim] = set()
        self._confirmed: set[Claim] = set()

    def allow(self, operator: str, predicate: str, row: Row) -> bool:
        if operator == DISTINCT:
            return row[0] != row[1]
        may_change = bool(self._program.equalities) and any(map(is_null, row))
        if operator == NEGATION:
            if self._given.has(predicate, row):
                return False
            if predicate not in self._derived and not may_change:
                return True
        elif not (verdict := holds(operator, *row)) or operator != "!=" or not may_change:
            return verdict
        claim = (operator, predicate, row)
        if claim in self.unconfirmed:
            return False
        if claim not in self._confirmed:
            self.pending[claim] = None
        return True

    def settle(self) -> bool:
        """Returns whether all pending claims were confirmed."""
        claims, self.pending = list(self.pending), {}
        if not claims:
            return True
        self._context.observer.phase(f"confirming {len(claims):,} negated atoms and inequalities")
        rows = self._run(_ClaimQuery(claims, self._nulls))
        self._confirmed.update(claims[int(number)] for (number,) in rows)
        self.unconfirmed.update(claim for claim in claims if claim not in self._confirmed)
        return self._confirmed.issuperset(claims)

    def _run(self, query: _ClaimQuery) -> Sequence[Row]:
        program = self._program
        tables = {name: MemoryTable(rows, len(rows[0])) for name, rows in query.facts.items()}
        program = replace(
            program,
            rules=(*(query.logged_rules.get(id(rule), rule) for rule in program.rules), *query.rules),
            constraints=(),
            arities={**program.arities, **{name: table.arity for name, table in tables.items()}},
        )
        while True:
            outcome = evaluate(program, {_CONFIRMED: 1}, self._data.extended(tables), self._context)
            if outcome.status != "inconsistent":
                return outcome.tables[_CONFIRMED].rows()
            # An equality rule cannot change a test that it depends on, so its clash is explained without it.
            broken = {(violation.file, violation.line) for violation in outcome.violations}
            kept = [e for e in program.equalities if place_of(e.when) not in broken]
            if len(kept) == len(program.equalities):
                return ()
            program = replace(program, equalities=tuple(kept))


def place_of(rule: Rule) -> tuple[str, int] | None:
    return (rule.origin.source.name, rule.origin.line) if rule.origin else None


class _ClaimQuery:
    """Rules and facts under which _CONFIRMED has the number of each claim that holds."""

    def __init__(self, claims: Sequence[Claim], nulls: Nulls) -> None:
        self.rules: list[Rule] = []
        self.facts: dict[str, list[Row]] = {}
        self.logged_rules: dict[int, Rule] = {}
        """By the identity of an existential rule, the same rule with a head atom that shows its nulls."""
        self._tables: dict[tuple[object, ...], str] = {}
        number = Variable("?Claim")
        for index, (operator, predicate, row) in enumerate(claims):
            maker, places = _common_firing(row, nulls)
            for body, values in self._add_row(
                (operator, predicate, maker, places), row, (number,), (str(index),)
            ):
                if maker is not None:
                    # It always holds. It is the guard that lets blocking decide the claim.
                    logged = [
                        Variable(f"?Made#{i}") if at is None else values[at] for i, at in enumerate(places)
                    ]
                    body += (Atom(self._log(maker), tuple(logged)),)
                negated = (Atom(predicate, values),) if operator == NEGATION else ()
                conditions = () if negated else (Condition(operator, values),)
                self.rules.append(Rule((Atom(_CONFIRMED, (number,)),), body, negated, conditions))
        queue = list(dict.fromkeys(key for _, _, row in claims for key in row if is_null(key)))
        seen = set(queue)
        for null in queue:
            term = nulls.skolem_terms[null]
            name = Variable("?Name#")
            kind = (term.clause, term.position)
            for body, values in self._add_row(kind, term.arguments, (name,), (_name(null),)):
                made = term.clause.existentials
                head = Atom(_NAMED, (name, made[term.position]))
                self.rules.append(Rule((head,), (*body, Atom(self._log(term.clause), values + made))))
            queue += [key for key in dict.fromkeys(term.arguments) if is_null(key) and key not in seen]
            seen.update(term.arguments)

    def _add_row(
        self, kind: tuple[object, ...], row: Row, labels: tuple[Term, ...], label_keys: Row
    ) -> Iterator[tuple[tuple[Atom, ...], tuple[Term, ...]]]:
        """Adds a row to its table. For a new table, yields a body that reads it, and the variables for the row."""
        firsts = tuple([row.index(key) if is_null(key) else None for key in row])
        table = self._tables.setdefault((*kind, firsts), f"asked#{len(self._tables)}")
        if table not in self.facts:
            values = tuple([Variable(f"?Value#{i if at is None else at}") for i, at in enumerate(firsts)])
            stored = [values[i] if at is None else Variable(f"?Name#{at}") for i, at in enumerate(firsts)]
            named = [Atom(_NAMED, (stored[i], values[i])) for i, at in enumerate(firsts) if at == i]
            yield (Atom(table, (*labels, *stored)), *named), values
        self.facts.setdefault(table, []).append((*label_keys, *(_name(k) if is_null(k) else k for k in row)))

    def _log(self, clause: Clause) -> str:
        rule = clause.rule
        if id(rule) not in self.logged_rules:
            log = Atom(f"made#{len(self.logged_rules)}", clause.arguments + clause.existentials)
            self.logged_rules[id(rule)] = rule._replace(head=(*rule.head, log))
        return self.logged_rules[id(rule)].head[-1].predicate


def _common_firing(row: Row, nulls: Nulls) -> tuple[Clause | None, tuple[int | None, ...]]:
    """A clause that made one of several nulls beside all the others, and where in the row its values stand."""
    wanted = set(filter(is_null, row))
    for null in sorted(wanted) if len(wanted) > 1 else ():
        term = nulls.skolem_terms[null]
        values = term.arguments + nulls.of(term.clause, term.arguments)
        if wanted.issubset(values):
            return term.clause, tuple([row.index(key) if key in wanted else None for key in values])
    return None, ()


def _name(null: str) -> str:
    return f"null{null[1:]}"

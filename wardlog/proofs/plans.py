"""Join plans for the proof search: one for each rule and adornment (the arguments that are known, and wanted)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from wardlog.frontend.model import Atom, Rule, Term, Variable, variables_in, variables_of
from wardlog.frontend.rows import Picker, picker

NEGATION = "not"


def _terms_of(rule: Rule) -> list[Term]:
    return [term for _, terms in (*rule.body, *rule.head, *rule.negated, *rule.conditions) for term in terms]


class Clause:
    """A rule whose terms are numbered. A match is a list of keys, in which "" is a value not known yet."""

    def __init__(self, rule: Rule, arguments: Sequence[Variable] | None) -> None:
        self.rule = rule
        self.existentials = rule.existentials
        self.arguments = tuple(rule.frontier if arguments is None else arguments)
        """The variables that its nulls depend on."""
        terms = dict.fromkeys(_terms_of(rule))
        self.slots = {term: slot for slot, term in enumerate(terms)}
        self.blank = ["" if isinstance(term, Variable) else str(term) for term in terms]

    def pick(self, terms: Sequence[Term]) -> Picker:
        return picker([self.slots[term] for term in terms])


@dataclass(eq=False, slots=True)
class Call:
    """Rows that differ only at positions that are neither known nor wanted answer it equally well."""

    predicate: str
    known: tuple[int, ...]
    wanted: tuple[int, ...]
    barred: int | None
    """A rule that the rows must not come from."""
    pick_known: Picker
    pick_wanted: Picker
    plans: list[Plan] | None = None
    wider: Call | None = None
    """If a known value is one that rules cannot work back from, the call that leaves it open."""


class Test(NamedTuple):
    operator: str
    predicate: str
    pick: Picker


@dataclass(eq=False, slots=True)
class Stage:
    """Runs its tests, then matches one atom. The last stage has no atom, and derives the head."""

    plan: Plan
    tests: Sequence[Test]
    pick_live: Picker | None
    """Where a variable has just served its purpose, those that remain. Matches that agree on them are one."""
    atom: int = -1
    call: Call | None = None
    is_given: bool = False
    pick_known: Picker = field(default=picker(()))
    binds: Sequence[tuple[int, int]] = ()
    repeats: Sequence[tuple[int, int]] = ()
    next: Stage | None = None


class Plan:
    first: Stage

    def __init__(self, clause: Clause, head: Atom, call: Call) -> None:
        self.clause = clause
        known = [head.terms[position] for position in call.known]
        self.inputs = [clause.slots[term] for term in known]
        nulls = [(clause.slots[t], clause.existentials.index(t)) for t in known if t in clause.existentials]
        self.known_null = nulls[0] if nulls else None
        """The slot of an existential variable whose value is asked about, and its place among them."""
        self.argument_slots = [clause.slots[variable] for variable in clause.arguments]
        self.null_slots = [clause.slots[variable] for variable in clause.existentials]
        self.pick_arguments, self.pick_head = clause.pick(clause.arguments), clause.pick(head.terms)


class Planner:
    def __init__(
        self,
        rules: Sequence[Rule],
        arguments: Mapping[int, Sequence[Variable]],
        size: Callable[[str], int],
        functions: Collection[str],
        tallied: Mapping[str, str],
    ) -> None:
        """The `functions` need their inputs. `tallied` has the aggregate that each passing predicate takes."""
        self._functions, self.tallied = functions, tallied
        self.computes = bool(functions or tallied)
        self._forwards: set[tuple[str, int]] = set()
        """The positions whose values can only be computed, and not traced back."""
        self._rules, self._arguments, self._size = rules, arguments, size
        self._writers: dict[str, list[tuple[int, Atom]]] = {}
        for number, rule in enumerate(rules):
            for atom in rule.head:
                self._writers.setdefault(atom.predicate, []).append((number, atom))
            if self.computes:
                self._forwards.update(self._computed_positions(rule))
        self._clauses: dict[int, Clause] = {}
        self._calls: dict[tuple[object, ...], Call] = {}

    def _computed_positions(self, rule: Rule) -> list[tuple[str, int]]:
        if rule.head[0].predicate in self.tallied:
            return [(rule.head[0].predicate, len(rule.head[0].terms) - 1)]
        functions = [atom for atom in rule.body if atom.predicate in self._functions]
        stored = variables_of(a for a in rule.body if a not in functions and a.predicate not in self._writers)
        outputs = {atom.terms[-1] for atom in functions}
        derived = set(variables_of(a for a in rule.body if a.predicate in self._writers)).difference(stored)
        if derived.isdisjoint(variables_in(term for atom in functions for term in atom.terms[:-1])):
            return []
        return [(name, i) for name, terms in rule.head for i, term in enumerate(terms) if term in outputs]

    def call(
        self, predicate: str, known: Sequence[int] = (), wanted: Sequence[int] = (), barred: int | None = None
    ) -> Call:
        key = (predicate, tuple(known), tuple(wanted), barred)
        if key not in self._calls:
            self._calls[key] = Call(*key, picker(known), picker(wanted))
            if computed := {position for position in known if (predicate, position) in self._forwards}:
                rest = [position for position in known if position not in computed]
                self._calls[key].wider = self.call(predicate, rest, sorted({*wanted, *computed}), barred)
        return self._calls[key]

    def plans(self, call: Call) -> list[Plan]:
        if call.plans is None:
            writers = self._writers.get(call.predicate, ())
            call.plans = [self._plan(number, head, call) for number, head in writers if number != call.barred]
        return call.plans

    def _plan(self, number: int, head: Atom, call: Call) -> Plan:
        """Orders the body greedily, and runs each test at the first stage at which its variables are known."""
        if number not in self._clauses:
            self._clauses[number] = Clause(self._rules[number], self._arguments.get(number))
        clause = self._clauses[number]
        plan, rule = Plan(clause, head, call), clause.rule
        known = set(variables_in(head.terms[position] for position in call.known))
        wanted = set(variables_in(head.terms[position] for position in call.wanted))
        if head.predicate in self.tallied:
            wanted.update(variables_of(rule.body))  # Each contributor counts.
        for variables in (known, wanted):
            if not variables.isdisjoint(clause.existentials):
                variables.update(clause.arguments)
        checks = [(operator, "", terms) for operator, terms in rule.conditions]
        checks += [(NEGATION, predicate, terms) for predicate, terms in rule.negated]
        tests = [(Test(op, name, clause.pick(terms)), {*variables_in(terms)}) for op, name, terms in checks]
        left = dict(enumerate(rule.body))
        links = _links_of_a_closure(rule)
        live: set[Variable] = set()  # Those that the call fixes are the same in all its matches.
        if plan.known_null:
            live.update(clause.arguments)  # After merges, one value may have been made from several.
        stages: list[Stage] = []
        while True:
            due = [test for test, variables in tests if variables <= known]
            tests = [entry for entry in tests if not entry[1] <= known]
            later = wanted.union(variables_of(left.values()), *(variables for _, variables in tests))
            narrowed = bool(stages and left and live - later)
            live &= later
            stages.append(Stage(plan, due, clause.pick(sorted(live)) if narrowed else None))
            if not left:
                break
            stage = stages[-1]
            stage.atom = min(left, key=lambda index: self._cost(left[index], known))
            atom = left.pop(stage.atom)
            later = wanted.union(variables_of(left.values()), *(variables for _, variables in tests))
            barred = number if stage.atom in links and left.keys().isdisjoint(links) else None
            self._match(stage, atom, known, later, barred)
            live |= {v for v in variables_of([atom]) if v not in known and (stage.is_given or v in later)}
            known.update(variables_of([atom]))
        for stage, following in pairwise(stages):
            stage.next = following
        plan.first = stages[0]
        return plan

    def _cost(self, atom: Atom, known: Collection[Variable]) -> tuple[object, ...]:
        """Tests first, then atoms that join what is known; of those, data before what must be derived."""
        if atom.predicate in self._functions:
            is_ready = all(variable in known for variable in variables_in(atom.terms[:-1]))
            return (-1 if is_ready else 4,)
        unknown = sum(isinstance(term, Variable) and term not in known for term in atom.terms)
        joined = sum(term in known for term in atom.terms)
        derived = atom.predicate in self._writers
        reach = 0 if not unknown else 1 if joined else 2 if unknown < len(atom.terms) else 3
        return reach, derived, -joined, self._size(atom.predicate)

    def _match(
        self, stage: Stage, atom: Atom, known: set[Variable], later: set[Variable], barred: int | None
    ) -> None:
        clause, counts = stage.plan.clause, Counter(atom.terms)
        open_ = {i: t for i, t in enumerate(atom.terms) if isinstance(t, Variable) and t not in known}
        fixed = [position for position in range(len(atom.terms)) if position not in open_]
        wanted = [position for position, term in open_.items() if term in later or counts[term] > 1]
        stage.call = self.call(atom.predicate, fixed, wanted, barred)
        stage.is_given = atom.predicate not in self._writers
        stage.pick_known = clause.pick([atom.terms[position] for position in fixed])
        stage.binds = [(position, clause.slots[term]) for position, term in open_.items()]
        stage.repeats = [(position, slot) for position, slot in stage.binds if counts[open_[position]] > 1]


def _links_of_a_closure(rule: Rule) -> tuple[int, ...]:
    """The two body atoms of a rule that says that its head is transitive.

    One of them can always be a link that this rule did not make, which spares a search of all pairs of paths.
    """
    if len(rule.head) != 1:
        return ()
    head = rule.head[0]
    links = {index: atom for index, atom in enumerate(rule.body) if atom.predicate == head.predicate}
    changes = [
        [(own, term) for own, term in zip(head.terms, atom.terms, strict=True) if own != term]
        for atom in links.values()
    ]
    if [len(change) for change in changes] != [1, 1] or changes[0][0][1] != changes[1][0][1]:
        return ()
    chain = {*changes[0][0], *changes[1][0]}
    uses = Counter(_terms_of(rule))
    plain = len(chain) == 3 and all(isinstance(term, Variable) and uses[term] == 2 for term in chain)
    return tuple(links) if plain else ()

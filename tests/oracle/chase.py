"""The stratified canonical model, by a Skolem chase that goes deeper until it ends or settles."""

import operator
from collections import namedtuple

from tests.oracle.classes import affected_positions, harmful, strata
from tests.oracle.store import Null, OutOfWork, Store, depth_of, has_null
from tests.oracle.syntax import variables

Expected = namedtuple("Expected", "status certainty answers sure depth")

# Constraints and equality rules count as deriving these two, so that one dependency graph serves.
FALSE, EQUAL = "<false>", "<equal>"
ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
STABLE_LEVELS, STABLE_DEPTH = 3, 5


def expected(program, max_depth=24, max_work=40_000, patience=6):
    """What a program means, as far as a bounded chase can tell.

    status     consistent, inconsistent or unknown.
    certainty  exact: the chase ended, or what was cut cannot matter.
               stable: it was cut, nothing changed over at least three more levels, and no negation or
               inequality could tell nulls apart. Very probably the truth.
               unknown: only `sure` says anything, and `answers` repeats it.
    answers    query name to set of rows; the sets are empty if the program is inconsistent.
    sure       the answers that hold at any depth, unless the program is inconsistent.
    depth      the null depth of the last chase that fitted into `max_work`.

    `max_work` counts the rows touched, over all depths. `patience` is the number of levels without
    change after which to stop. Raise all three limits to re-examine a stable result.
    """
    analysis = Analysis(program)
    nothing = {name: set() for name in program.query_names}
    last, picture, since, depth = None, None, 0, 1
    while True:
        try:
            last = Chase(analysis, min(depth, max_depth), max_work)
        except OutOfWork:
            break
        if last.circular:
            return Expected("unknown", "unknown", nothing, nothing, last.max_depth)
        incomplete, unsound = analysis.doubts(last.cut)
        if last.violated - unsound:
            return Expected("inconsistent", "exact", nothing, nothing, last.max_depth)
        answers = last.answers()
        if incomplete.isdisjoint([FALSE, EQUAL, *answers]):
            return Expected("consistent", "exact", answers, last.answers(), last.max_depth)
        previous, picture = picture, last.picture()
        if picture != previous:
            since = last.max_depth
        if depth >= max_depth or depth - since >= patience:
            break
        max_work = last.store.work
        depth += 1 + depth // 6

    status = "unknown" if any(step.writes & {FALSE, EQUAL} for step in analysis.steps) else "consistent"
    if last is None:
        return Expected(status, "unknown", nothing, nothing, 0)
    sure = {name: set() if name in unsound else set(rows) for name, rows in answers.items()}
    if last.saw_null or last.max_depth < max(since + STABLE_LEVELS, STABLE_DEPTH):
        return Expected(status, "unknown", sure, sure, last.max_depth)
    if last.violated:
        return Expected("inconsistent", "stable", nothing, nothing, last.max_depth)
    return Expected("consistent", "stable", answers, sure, last.max_depth)


def compare(op, left, right):
    if op in ORDER:
        return type(left) is type(right) and type(left) is not Null and ORDER[op](left, right)
    return (left == right) == (op == "=")


class Step:
    """One rule, with what the chase needs to know about it."""

    def __init__(self, number, rule, affected, merging):
        self.number, self.kind, self.head = number, rule.kind, rule.head
        self.positive, self.negative, self.comparisons = rule.positive, rule.negative, rule.comparisons
        self.existentials = rule.existentials
        self.frontier = [v for v in variables(rule.head) if v not in self.existentials]
        self.reads = {a.pred for a in self.positive + self.negative}
        self.writes = {a.pred for a in rule.head_atoms} or {FALSE if rule.kind == "constraint" else EQUAL}
        self.negates = {a.pred for a in self.negative}
        self.constants_only = ()

        # Variables through which a negation or inequality can tell nulls apart. Without merging, no
        # null equals a constant or stands in an unaffected position: such tests treat all nulls alike.
        nullable = harmful(rule, affected)
        seen = {t for a in self.negative for i, t in enumerate(a.args) if merging or (a.pred, i) in affected}
        for test in self.comparisons:
            if test.op == "!=" and (merging or nullable.issuperset(test.args)):
                seen.update(test.args)
        self.exposed = seen & nullable
        if merging and (nullable or self.existentials):
            self.reads.add(EQUAL)
        if merging and self.exposed:
            self.negates.add(EQUAL)


class Analysis:
    """The rules of a program in the order in which they run, and what depends on what."""

    def __init__(self, program):
        self.program = program
        levels = strata(program.rules)
        if levels is None:
            raise ValueError("the program is not stratified")
        affected = affected_positions(program.rules)
        merging = bool(program.of_kind("equality"))
        self.steps = [Step(i, rule, affected, merging) for i, rule in enumerate(program.rules)]

        # What the equality rules need runs first, so that all other negations read the merged facts.
        feeds_merges = {EQUAL}
        for _ in self.steps:
            feeds_merges.update(*(s.reads for s in self.steps if s.writes & feeds_merges))
        read = set().union(*(s.reads for s in self.steps))
        oblivious = any(s.exposed for s in self.steps)
        stages = {}
        for step, level in zip(self.steps, levels, strict=True):
            step.skolem_args = variables(step.positive) if oblivious and step.existentials else step.frontier
            step.wanted = list(dict.fromkeys(step.skolem_args + variables(step.negative + step.comparisons)))
            step.feeds_merges = bool(step.writes & feeds_merges)
            final = step.kind in ("query", "constraint") and not step.writes & read
            if final:
                step.constants_only = set(step.frontier)
            stages.setdefault((not step.feeds_merges, final, level), []).append(step)
        self.stages = [stages[key] for key in sorted(stages)]

    def downstream(self, preds):
        preds = set(preds)
        for _ in self.steps:
            preds.update(*(s.writes for s in self.steps if s.reads & preds))
        return preds

    def doubts(self, cut):
        """The predicates that may lack facts after a cut, and those that may hold wrong ones."""
        incomplete = self.downstream(cut)
        return incomplete, self.downstream(p for s in self.steps if s.negates & incomplete for p in s.writes)


class Chase:
    """The model with nulls no deeper than `max_depth`. Raises OutOfWork past `work` rows touched."""

    def __init__(self, analysis, max_depth, work):
        self.program, self.max_depth = analysis.program, max_depth
        self.store = Store(((fact.pred, fact.args) for fact in self.program.facts), work)
        self.skolems = {}  # (symbol, arguments) -> value
        self.merged = {}  # null -> the value it became
        self.cut = set()  # predicates that the depth limit kept a fact from
        self.violated = set()  # FALSE, EQUAL or both
        self.saw_null = False
        self.absent, self.unequal = [], []  # what was assumed while merges could still happen
        active = []
        for stage in analysis.stages:
            active += stage  # a merge can wake the rules of a lower stratum
            self.saturate(stage, active)
        # A merge that undoes an assumption made on the way to the merges leaves no defined meaning.
        self.circular = any((pred, self.current(row)) in self.store for pred, row in self.absent) or any(
            self.find(left) == self.find(right) for left, right in self.unequal
        )

    def answers(self):
        rows = self.store.rows
        return {q: {row for row in rows.get(q, ()) if not has_null(row)} for q in self.program.query_names}

    def picture(self):
        """All facts with their nulls blanked: new ones show progress long before an answer does."""
        facts = {(pred, *[None if type(v) is Null else v for v in row]) for pred, row in self.store}
        return facts, self.violated

    def saturate(self, stage, active):
        jobs = [(step, step.positive, None) for step in stage]
        while jobs:
            facts, equal, new = [], [], {}
            for step, atoms, first_rows in jobs:
                for row in self.store.join(atoms, step.wanted, first_rows, step.constants_only):
                    self.fire(step, dict(zip(step.wanted, row, strict=True)), facts, equal)
            self.store.spend(len(facts))
            facts = [fact for fact in facts if self.store.add(*fact)]
            if equal:
                facts = self.merge(equal, facts)
            for pred, row in facts:
                new.setdefault(pred, []).append(row)
            jobs = [
                (step, [atom, *step.positive[:i], *step.positive[i + 1 :]], new[atom.pred])
                for step in active
                for i, atom in enumerate(step.positive)
                if atom.pred in new
            ]

    def fire(self, step, binding, facts, equal):
        def values(terms):
            return tuple(map(binding.get, terms, terms))

        if step.exposed and has_null(values(step.exposed)):
            self.saw_null = True
        if step.comparisons and not all(compare(c.op, *values(c.args)) for c in step.comparisons):
            return
        if step.negative and any((a.pred, values(a.args)) in self.store for a in step.negative):
            return
        if step.feeds_merges:
            self.absent += [(a.pred, values(a.args)) for a in step.negative]
            self.unequal += [values(c.args) for c in step.comparisons if c.op == "!="]
        if step.existentials:
            args = values(step.skolem_args)
            depth = depth_of(args) + 1
            for var in step.existentials:
                symbol = (step.number, var.name)
                if (symbol, args) not in self.skolems:
                    if depth > self.max_depth:
                        self.cut |= step.writes
                        return
                    self.skolems[symbol, args] = Null(symbol, depth)
                binding[var] = self.skolems[symbol, args]
        if step.kind == "constraint":
            self.violated.add(FALSE)
        elif step.kind == "equality":
            equal += [values(c.args) for c in step.head]
        else:
            facts += [(a.pred, values(a.args)) for a in step.head]

    def find(self, value):
        while value in self.merged:
            value = self.merged[value]
        return value

    def current(self, row):
        return tuple(map(self.find, row))

    def union(self, pair):
        keep, drop = sorted(self.current(pair), key=lambda value: depth_of([value]))
        if keep == drop:
            return False
        if type(drop) is not Null:
            self.violated.add(EQUAL)
            return False
        self.merged[drop] = keep
        return True

    def merge(self, pairs, new_facts):
        """Make the pairs equal, with congruence. Returns the facts that rules have yet to see."""
        before = len(self.merged)
        while [pair for pair in pairs if self.union(pair)]:
            self.store.spend(len(self.skolems))
            old, self.skolems, pairs = self.skolems, {}, []
            for (symbol, args), value in old.items():
                value = self.find(value)
                first = self.skolems.setdefault((symbol, self.current(args)), value)
                if first != value:
                    pairs.append((first, value))
        if len(self.merged) == before:
            return new_facts
        old = list(self.store)
        self.store.spend(len(old))
        seen = set(old).difference(new_facts)
        self.store.reset((pred, self.current(row)) for pred, row in old)
        return [fact for fact in self.store if fact not in seen]

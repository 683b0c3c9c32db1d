"""Random programs in which things happen.

Rules drawn blindly seldom fire. So a program grows rule by rule, and each body is a connected piece of the
model so far with its values turned into variables. Queries are drawn the same way, with a preference for
those that tell the model from a plausible wrong one.
"""

import random

from tests.oracle.chase import ORDER, Analysis, Chase
from tests.oracle.classes import affected_positions, harmful, has_ward, is_guarded, is_triq, is_warded, strata
from tests.oracle.store import Null, OutOfWork, Store, depth_of, has_null
from tests.oracle.syntax import Atom, Comparison, Program, Rule, Var, parse, substitute, variables

FAMILIES = ("datalog", "warded", "guarded", "triq", "arbitrary", "keys")

# A rule is refused if the chase outgrows this, which keeps most programs within the oracle's reach.
DEPTH, WORK = 5, 1500

VARIABLES = [Var(name) for name in "XYZWUVABCDEFGHIJ"]
FRESH = [Var("N"), Var("M")]

# Shapes that optimisers look for and that chance seldom builds. All of them define p0.
MOTIFS = [
    "e(?X, ?Y) -> p0(?X, ?Y) . p0(?X, ?Y), e(?Y, ?Z) -> p0(?X, ?Z) .",
    "e(?X, ?Y) -> p0(?X, ?Y) . e(?X, ?Y), p0(?Y, ?Z) -> p0(?X, ?Z) .",
    "e(?X, ?Y) -> p0(?X, ?Y) . p0(?X, ?Y), p0(?Y, ?Z) -> p0(?X, ?Z) .",
    "e(?X, ?Y) -> p0(?X, ?Y) . p0(?X, ?Y) -> p0(?Y, ?X) . p0(?X, ?Y), p0(?Y, ?Z) -> p0(?X, ?Z) .",
    "u(?X) -> p0(?X, ?X) . e(?A, ?X), p0(?A, ?B), e(?B, ?Y) -> p0(?X, ?Y) .",
    "e(?X, ?Y) -> p0(?X, ?Y) . p0(?X, ?Y), e(?Y, ?Z) -> p1(?X, ?Z) . p1(?X, ?Y), e(?Y, ?Z) -> p0(?X, ?Z) .",
]
TRIPLE_MOTIFS = [
    "triple(?X, a, ?Y) -> p0(?X, ?Y) . p0(?X, ?Y), triple(?Y, b, ?Z) -> triple(?X, a, ?Z) .",
    "triple(?X, a, ?Y), triple(?Y, a, ?Z) -> triple(?X, a, ?Z) . triple(?X, a, ?Y) -> p0(?Y, ?X) .",
    "triple(?X, ?P, ?Y), e(?P, ?Q) -> triple(?X, ?Q, ?Y) . triple(?X, b, ?Y) -> p0(?X, ?Y) .",
]


def generate(family, seed):
    if family not in FAMILIES:
        raise ValueError(f"unknown family {family!r}")
    rng = random.Random(f"{family} {seed}")
    while True:
        program = Builder(family, rng).build()
        if program:
            return program


def collapsed(facts, depth):
    """The facts with all nulls of one Skolem symbol made one, from `depth` down."""
    shared = {}

    def image(value):
        return shared.setdefault(value.symbol, value) if depth_of([value]) >= depth else value

    return list(dict.fromkeys((pred, tuple(map(image, row))) for pred, row in facts))


def matches(rule, facts):
    """The answers of a rule's positive body, or None if they take too long to find."""
    wanted = variables(rule.head)
    try:
        return set(Store(facts, WORK).join(rule.positive, wanted, constants_only=wanted))
    except OutOfWork:
        return None


class Builder:
    def __init__(self, family, rng):
        self.family, self.rng = family, rng
        self.datalog = family == "datalog"
        self.constants = list("abcdef"[: rng.randint(4, 6)])
        if self.chance(0.6 if self.datalog else 0.1):
            self.constants[3:] = rng.sample([-3, 0, 2, 7, 10], len(self.constants) - 3)
        # The p predicates recurse freely, g stays null-free, and the r predicates may negate both.
        self.arity = {"e": 2, "u": 1, "p0": 2, "p1": 2, "p2": 1, "p3": rng.choice([1, 2, 3, 3])}
        self.lower = ["p0", "p1", "p2", "p3"]
        self.arity |= {"g": rng.choice([0, 0, 1] if self.datalog else [1, 1, 2]), "r0": rng.randint(1, 2)}
        self.arity["r1"] = rng.randint(0 if self.datalog else 1, 3)
        self.negation = self.chance({"arbitrary": 0.8, "triq": 0.85, "keys": 0.3}.get(family, 0.55))
        self.may_fail = self.chance(0.15)
        # Negation over nulls has a known result only if the chase ends, while keys tend to end it anyway.
        self.finite = family in ("arbitrary", "triq") and self.chance(0.7 if self.negation else 0.2)
        self.infinite = family == "keys" and not self.negation and self.chance(0.7)
        self.facts, self.rules, self.model, self.cut = [], [], [], False

    def chance(self, probability):
        return self.rng.random() < probability

    def build(self):
        rng = self.rng
        self.add_facts()
        if self.datalog:
            motifs = TRIPLE_MOTIFS if "triple" in self.arity and self.chance(0.6) else MOTIFS
            self.rules += parse(rng.choice(motifs)).rules
        self.model = list(self.chase(self.rules, 20 * WORK).store)

        size = rng.randint(7 if self.negation else 5, 9)
        last = [self.ground_rule] * self.chance(0.7 if self.negation else 0.2)
        last += [self.upper_rule] * rng.randint(1, 2) * self.negation
        if self.datalog:
            last += [self.redundant_rule] * rng.randint(0, 2)
        elif self.family == "keys":
            last[:0] = [self.equality] * rng.randint(1, 2) + [self.rule] * rng.randint(0, 1)
        first = [] if self.datalog else [self.seed_rule, self.chain_rule]
        middle = [self.rule] * (size - len(self.rules) - len(first) - len(last))
        for make in (first + middle + last)[: 9 - len(self.rules)]:
            self.grow(make)
        if len(self.rules) < 4 or (self.family == "keys" and all(r.kind == "rule" for r in self.rules)):
            return None
        if self.family == "guarded" and self.all_have_wards() and self.chance(0.8):
            return None
        if len(self.rules) < 9 and self.chance(0.2):
            self.add_constraint()
        queries = [self.query(f"q{i}", rivals) for i, rivals in enumerate(self.rivals())]
        return Program(tuple(self.facts), (*self.rules, *queries)) if all(queries) else None

    def add_facts(self):
        rng, values = self.rng, self.constants
        path = rng.sample(values, len(values))
        facts = [
            Atom("e", (path[i], path[i + 1])) for i in range(len(path) - 1) if i == 0 or self.chance(0.8)
        ]
        facts += [Atom("u", (value,)) for value in rng.sample(values, rng.randint(1, 3))]
        extra = rng.randint(2, 4) if self.family == "keys" else rng.randint(0, 2)
        for pred in ["e"] * rng.randint(0, 2) + rng.choices(self.lower, k=extra):
            facts.append(Atom(pred, tuple(rng.choices(values, k=self.arity[pred]))))
        if self.datalog and self.chance(0.45):
            self.arity["triple"] = 3
            self.lower.append("triple")
            for _ in range(rng.randint(4, 7)):
                facts.append(Atom("triple", (rng.choice(values), rng.choice("aabbc"), rng.choice(values))))
        self.facts = list(dict.fromkeys(facts))

    def chase(self, rules, work=WORK):
        return Chase(Analysis(Program(self.facts, rules)), DEPTH, work)

    def all_have_wards(self):
        affected = affected_positions(self.rules)
        return all(has_ward(rule, affected) for rule in self.rules)

    def allowed(self, rule):
        rules = [*self.rules, rule]
        in_class = {"warded": is_warded, "guarded": is_guarded, "triq": is_triq}.get(self.family, bool)
        return in_class(rules) and strata(rules, heads_together=True) is not None

    def grow(self, make):
        """Add a rule from `make`, nearly always one that changes the model."""
        idle = make == self.redundant_rule or self.chance(0.25 if make == self.equality else 0.08)
        for _ in range(15):
            rule = make()
            if rule is None or (rule in self.rules and not self.datalog) or not self.allowed(rule):
                continue
            try:
                chase = self.chase([*self.rules, rule])
            except OutOfWork:
                continue
            model = list(chase.store)
            if chase.circular or (chase.violated and not self.may_fail):
                continue
            if (self.finite and chase.cut) or (self.infinite and self.cut and not chase.cut):
                continue
            if idle or len(model) != len(self.model):
                self.rules.append(rule)
                self.model, self.cut = model, bool(chase.cut)
                return

    def pick(self, facts):
        """A fact, most often one with nulls. Each predicate is as likely as any other."""
        if self.chance(0.85):
            facts = [fact for fact in facts if has_null(fact[1])] or facts
        pred = self.rng.choice(list(dict.fromkeys(pred for pred, _ in facts)))
        return self.rng.choice([fact for fact in facts if fact[0] == pred])

    def sample(self, facts, size, guarded=False):
        """Up to `size` connected facts. If `guarded`, the first holds all their values."""
        wide = [fact for fact in facts if len(set(fact[1])) > 1] if guarded and size > 1 else []
        chosen = [self.pick(wide or facts)]
        while len(chosen) < size:
            values = {v for _, row in chosen for v in row}
            nulls = {v for v in values if type(v) is Null}
            rest = [
                fact for fact in facts if fact not in chosen and (not guarded or values.issuperset(fact[1]))
            ]
            near = [fact for fact in rest if not nulls.isdisjoint(fact[1])] if self.chance(0.8) else []
            near = near or [fact for fact in rest if not values.isdisjoint(fact[1])]
            if not near or self.chance(0.05):
                near = rest
            if not near:
                break
            chosen.append(self.pick(near))
        return chosen

    def generalise(self, facts):
        """Atoms that match the facts, and the value that each variable stands for."""
        names, value_of, atoms = {}, {}, []
        for pred, row in facts:
            args = []
            for i, value in enumerate(row):
                keep = 0.85 if (pred, i) == ("triple", 1) else 0.12 if self.datalog else 0.06
                if type(value) is not Null and self.chance(keep):
                    args.append(value)
                    continue
                if value not in names or self.chance(0.4 if value in row[:i] else 0.04):
                    names[value] = VARIABLES[len(value_of)]
                    value_of[names[value]] = value
                args.append(names[value])
            atoms.append(Atom(pred, tuple(args)))
        return list(dict.fromkeys(atoms)), value_of

    def body(self, facts, sizes):
        size = self.rng.choice(sizes)
        if self.family == "warded" and self.chance(0.25):
            # A join on a null beside the ward: the two parts may share only constants.
            ward = self.pick(facts)
            apart = [f for f in facts if not any(type(v) is Null and v in ward[1] for v in f[1])]
            return self.generalise([ward, *self.sample(apart or facts, 2)])
        return self.generalise(self.sample(facts, size, guarded=self.family == "guarded"))

    def conditions(self, value_of, negation):
        """Perhaps a negated atom and perhaps a comparison, over bound variables."""
        rng, found, bound = self.rng, [], list(value_of)
        if self.negation and self.chance(negation):
            if self.family == "warded":
                value_of = {var: value for var, value in value_of.items() if type(value) is not Null}
            # Negate something that holds of the sampled match, so that the negation has work to do.
            name = {value: var for var, value in value_of.items()}
            true = [(pred, row) for pred, row in self.model if all(v in name for v in row)]
            true += [fact for fact in true if fact[0] == "g"] * 3
            if true and self.chance(0.85):
                pred, row = rng.choice(true)
                found.append(Atom(pred, tuple(name[v] for v in row), True))
            else:
                pred = rng.choice(list(dict.fromkeys(pred for pred, _ in self.model)))
                args = rng.choices(list(value_of) or self.constants, k=self.arity[pred])
                found.append(Atom(pred, tuple(args), True))
        odds = {"warded": 0.12, "keys": 0.1 * self.negation, "guarded": 0}
        if bound and self.chance(odds.get(self.family, 0.2)):
            left = rng.choice(bound)
            others = [v for v in bound if v != left]
            right = rng.choice(others if others and self.chance(0.65) else self.constants)
            op = rng.choice(list(ORDER)) if self.chance(0.7 if self.datalog else 0.15) else "!="
            found.append(Comparison(op, (left, right)))
        return found

    def finish(self, atoms, conditions, head, kind="rule"):
        if any(isinstance(x, Atom) and x._replace(negated=False) in atoms for x in conditions):
            return None
        return Rule((*atoms, *conditions), tuple(dict.fromkeys(head)), kind)

    def head_atom(self, pred, terms, required=()):
        rng, arity = self.rng, self.arity[pred]
        args = list(required[:arity])
        while len(args) < arity:
            unused = [t for t in terms if t not in args]
            if not terms or self.chance(0.07):
                args.append(rng.choice(self.constants))
            else:
                args.append(rng.choice(unused if unused and self.chance(0.9) else terms))
        rng.shuffle(args)
        if pred == "triple" and self.chance(0.85):
            args[1] = rng.choice("abc")
        return Atom(pred, tuple(args))

    def head(self, preds, atoms, value_of, existential):
        rng, terms = self.rng, list(value_of)
        if self.family == "warded":
            nullable = harmful(Rule(atoms, ()), affected_positions(self.rules))
            terms = [v for v in terms if v not in nullable or v in atoms[0].args]
        if not existential:
            count = 1 if self.datalog or self.chance(0.75) else 2
            return [self.head_atom(pred, terms) for pred in rng.choices(preds, k=count)]
        # The first atom ties the new null to an old one, which is what makes chases deep.
        fresh = FRESH[: 2 if self.chance(0.12) else 1]
        nulls = [v for v in terms if type(value_of[v]) is Null]
        link = rng.sample(nulls or terms, 1) if terms and self.chance(0.95) else []
        wide = [pred for pred in preds if self.arity[pred] > 1] or preds
        head = [self.head_atom(rng.choice(wide), terms + fresh, fresh[:1] + link)]
        for pred in rng.choices(preds, k=rng.choice([0, 1, 1, 1, 2])):
            head.append(self.head_atom(pred, terms + fresh, fresh[-1:]))
        return head

    def lower_facts(self):
        return [fact for fact in self.model if fact[0] not in ("r0", "r1")]

    def seed_rule(self):
        atoms, value_of = self.generalise(self.sample([f for f in self.model if f[0] in ("e", "u")], 1))
        return self.finish(atoms, [], self.head(self.lower, atoms, value_of, True))

    def chain_rule(self):
        atoms, value_of = self.body(self.model, [1, 1, 2])
        head = self.head(self.lower, atoms, value_of, True)
        if not self.finite and self.chance(0.75):
            # The new null takes the place of an old one, so that the rule can fire again.
            nulls = [t for t in atoms[0].args if type(value_of.get(t)) is Null]
            if nulls:
                head[1:2] = substitute(atoms[:1], {self.rng.choice(nulls): FRESH[0]})
        return self.finish(atoms, [], head)

    def rule(self):
        atoms, value_of = self.body(self.lower_facts(), [1, 2, 2, 2, 3])
        head = self.head(self.lower, atoms, value_of, not self.datalog and self.chance(0.25))
        return self.finish(atoms, self.conditions(value_of, 0.15), head)

    def ground_rule(self):
        """Something null-free to negate, which may still take nulls to derive."""
        atoms, value_of = self.body(self.lower_facts(), [1, 2, 2])
        nullable = harmful(Rule(atoms, ()), affected_positions(self.rules))
        return self.finish(atoms, [], [self.head_atom("g", [v for v in value_of if v not in nullable])])

    def upper_rule(self):
        atoms, value_of = self.body(self.model, [1, 1, 2])
        head = self.head(["r0", "r1"], atoms, value_of, not self.datalog and self.chance(0.25))
        return self.finish(atoms, self.conditions(value_of, 1), head)

    def redundant_rule(self):
        """A copy rule, a duplicate of a rule, or a special case of one."""
        rng = self.rng
        rule = rng.choice(self.rules)
        used = variables(rule.body)
        if self.chance(0.4) or not used:
            source, target = rng.sample(list(self.arity), 2)
            if self.arity[source] != self.arity[target]:
                return None
            args = tuple(VARIABLES[: self.arity[source]])
            return Rule((Atom(source, args),), (Atom(target, args if self.chance(0.7) else args[::-1]),))
        if self.chance(0.35):
            return rule._replace(body=(*rule.body, self.head_atom(self.pick(self.model)[0], used)))
        mapping = dict(zip(used, rng.sample(VARIABLES, len(used)), strict=True))
        if self.chance(0.4):
            mapping[rng.choice(used)] = rng.choice([*mapping.values(), rng.choice(self.constants)])
        return Rule(substitute(rule.body, mapping), substitute(rule.head, mapping))

    def equality(self):
        rng = self.rng
        if self.chance(0.65):
            pred, row = self.pick(self.model)
            if len(row) < 2:
                return None
            # A key, or a functional dependency that leaves the third column free.
            places = rng.sample(range(len(row)), len(row))
            one = VARIABLES[: len(row)]
            two = list(one)
            for i, var in zip(places[: rng.randint(1, len(row) - 1)], VARIABLES[3:], strict=False):
                two[i] = var
            atoms = [Atom(pred, tuple(one)), Atom(pred, tuple(two))]
            return self.finish(atoms, [], [Comparison("=", (one[places[0]], two[places[0]]))], "equality")
        atoms, value_of = self.body(self.model, [1, 2, 2, 3])
        if len(value_of) < 2:
            return None
        head = [Comparison("=", tuple(rng.sample(list(value_of), 2)))]
        return self.finish(atoms, self.conditions(value_of, 0.3), head, "equality")

    def add_constraint(self):
        """Mostly a near miss: a body that would match if nulls were confused, or with a small change."""
        facts = collapsed(self.model, 1)
        for _ in range(15):
            atoms, _ = self.body(facts, [2, 2, 3])
            rule = Rule(tuple(self.perturb(atoms) if self.chance(0.4) else atoms), (), "constraint")
            if self.allowed(rule) and (self.may_fail or matches(rule, self.model) == set()):
                self.rules.append(rule)
                return

    def perturb(self, atoms):
        rng, used = self.rng, variables(atoms)
        if len(used) > 1 and self.chance(0.5):
            return list(dict.fromkeys(substitute(atoms, dict([rng.sample(used, 2)]))))
        i = rng.randrange(len(atoms))
        alike = [pred for pred, row in self.model if len(row) == len(atoms[i].args)]
        other = Atom(
            rng.choice(alike or [atoms[i].pred]), tuple(rng.sample(atoms[i].args, len(atoms[i].args)))
        )
        return [*atoms[:i], other, *atoms[i + 1 :]]

    def rivals(self):
        """For each query: the facts to draw it from, and a wrong model that it should expose."""
        model = self.model
        if self.datalog:
            rivals = [(model, self.model_of([]))] * 2
        else:
            confused = collapsed(model, self.rng.randint(1, 2))
            rivals = [(model, [fact for fact in model if depth_of(fact[1]) < 2]), (confused, confused)]
        if self.family == "keys":
            rivals.append((model, self.model_of([r for r in self.rules if r.kind == "rule"])))
        if self.negation:
            careless = self.model_of([r._replace(body=(*r.positive, *r.comparisons)) for r in self.rules])
            rivals.append((careless or model, careless))
        return [*rivals, (model, None), (model, None)][: max(len(rivals), self.rng.randint(3, 4))]

    def model_of(self, rules):
        try:
            return list(self.chase(rules).store)
        except OutOfWork:
            return None

    def query(self, name, rivals):
        rng, (source, wrong), best = self.rng, rivals, None
        for attempt in range(14):
            # Facts near the constants give answers; deeper ones give only Boolean queries.
            limit = rng.choice([2, 2, 3, DEPTH])
            facts = [fact for fact in source if depth_of(fact[1]) <= limit]
            size = rng.choice([1, 1, 2, 2, 3] if self.datalog else [1, 2, 2, 3, 3, 3, 4, 4])
            atoms, value_of = self.generalise(self.sample(facts, size))
            if self.chance(0.3 if wrong else 0.5):
                atoms = self.perturb(atoms)
            ground = [v for v in variables(atoms) if type(value_of[v]) is not Null]
            if self.datalog and len(ground) > 1 and self.chance(0.5):
                bound = ground.pop(rng.randrange(len(ground)))
                atoms = list(substitute(atoms, {bound: value_of[bound]}))
            value_of = {v: value_of[v] for v in variables(atoms)}
            if self.chance(0.1):
                ground = list(value_of)
            if not ground and attempt < 7:
                continue
            out = rng.sample(ground, min(len(ground), rng.choice([0, 1, 1, 1, 1, 2, 2, 2, 3])))
            rule = self.finish(atoms, self.conditions(value_of, 0.15), [Atom(name, tuple(out))], "query")
            right = matches(rule, self.model) if rule and self.allowed(rule) else None
            if right is not None:
                best = rule
                if wrong is None or right != matches(rule, wrong):
                    break
        return best

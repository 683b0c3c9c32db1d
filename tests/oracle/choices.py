"""Programs with choices, and their models by brute force: a chase that tries every branch of every choice.

The head of a rule of kind `choice` is its branches. The chase is cut at a depth. A leaf that was not cut is a model.
One that was cut lies within some, and if nothing is broken in it, may or may not be the start of one.
"""

import operator
import random
from collections import namedtuple

from tests.oracle.syntax import Atom, Comparison, Program, Rule, Var, render, variables

Null = namedtuple("Null", "maker arguments depth")
Sum = namedtuple("Sum", "left right")
Truth = namedtuple("Truth", "sure possible may_be_consistent is_consistent")
"""By query, the rows of all leaves, and those of all models found; `possible` is None if there is none."""

FAMILIES = ("plain", "layered", "numbers", "inventing", "endless", "counting", "negating")
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
X, Y, Z, N = map(Var, "XYZN")


class TooManyWays(Exception):
    pass


def text_of(program):
    def line(rule):
        if rule.kind == "choice":
            heads = [line(Rule(rule.body, branch)).split(" -> ") for branch in rule.head]
            return f"{heads[0][0]} -> {' | '.join(head for _, head in heads)}".removeprefix(" -> ")
        if rule.kind == "count":
            return f"{line(Rule(rule.body, ())).removesuffix('false')}{rule.head[0].pred}(?X, count())"
        plain = [x for x in rule.body if not isinstance(x.args[-1] if x.args else None, Sum)]
        sums = [
            f", ?{x.args[0].name} = ?{x.args[1].left.name} + {x.args[1].right}"
            for x in rule.body
            if x not in plain
        ]
        text = render(Program((), (rule._replace(body=plain),))).removesuffix(" .\n")
        return text + "".join(sums) if rule.kind == "query" else text.replace(" -> ", "".join(sums) + " -> ")

    return render(Program(program.facts, ())) + "".join(f"{line(rule)} .\n" for rule in program.rules)


def _holds(op, left, right):
    if op in _ORDER:
        return type(left) is type(right) and not isinstance(left, Null) and _ORDER[op](left, right)
    return (left == right) == (op == "=")


def _matches(rule, world):
    found = [{}]
    for atom in rule.positive:
        extended = []
        for match in found:
            for row in world.get(atom.pred, ()):
                new = dict(match)
                if all(
                    (new.setdefault(t, v) if isinstance(t, Var) else t) == v
                    for t, v in zip(atom.args, row, strict=True)
                ):
                    extended.append(new)
        found = extended
    for op, (left, right) in rule.comparisons:
        if isinstance(right, Sum):
            found = [
                {**m, left: m[right.left] + right.right} for m in found if isinstance(m[right.left], int)
            ]
        else:
            found = [m for m in found if _holds(op, m.get(left, left), m.get(right, right))]
    return [m for m in found if not any(_row(atom, m) in world.get(atom.pred, ()) for atom in rule.negative)]


def _row(atom, match):
    return tuple(match[term] if isinstance(term, Var) else term for term in atom.args)


class _Search:
    """`layers` are lists of rules. Each is finished before the next, and only the last depends on a choice."""

    def __init__(self, layers, depth, work):
        self.layers, self.depth, self.work = layers, depth, work

    def fire(self, maker, head, match, world):
        """Returns whether the chase was cut here."""
        if fresh := [v for v in variables(head) if v not in match]:
            depth = 1 + max([0, *(v.depth for v in match.values() if isinstance(v, Null))])
            if depth > self.depth:
                return True
            match = {**match, **{v: Null((maker, v), tuple(match.values()), depth) for v in fresh}}
        for atom in head:
            world.setdefault(atom.pred, set()).add(_row(atom, match))
        return False

    def saturate(self, rules, world):
        is_cut, size = False, None
        while size != (size := sum(map(len, world.values()))):
            self.work -= size
            if self.work < 0:
                raise TooManyWays
            for rule in rules:
                found = _matches(rule, world) if rule.kind in ("rule", "query", "count") else ()
                for match in found:
                    if rule.kind == "count":
                        match = {**match, N: sum(other[X] == match[X] for other in found)}
                    is_cut |= self.fire(rule, rule.head, match, world)
        return is_cut

    def leaves(self, world, made=frozenset(), is_cut=False):
        rules = self.layers[-1]
        is_cut |= self.saturate(rules, world)
        for rule in rules:
            for match in _matches(rule, world) if rule.kind in ("constraint", "equality") else ():
                if not rule.head or len(set(_row(rule.head[0], match))) > 1:
                    return
        for rule in (rule for rule in rules if rule.kind == "choice"):
            frontier = variables([atom for branch in rule.head for atom in branch])
            for match in _matches(rule, world):
                match = {v: match[v] for v in frontier if v in match}
                if (key := (rule, tuple(match.values()))) not in made:
                    for number, branch in enumerate(rule.head):
                        copy = {name: set(rows) for name, rows in world.items()}
                        cut = self.fire((rule, number), branch, match, copy)
                        yield from self.leaves(copy, made | {key}, is_cut or cut)
                    return
        yield world, is_cut


def truth_of(facts, layers, depth=3, work=60_000):
    """Raises TooManyWays."""
    search, world = _Search(layers, depth, work), {}
    for fact in facts:
        world.setdefault(fact.pred, set()).add(fact.args)
    if any(search.saturate(layer, world) for layer in layers[:-1]):
        raise TooManyWays
    queries = [rule.head[0].pred for rule in layers[-1] if rule.kind == "query"]

    def common(worlds):
        return (
            {
                query: {
                    row
                    for row in set.intersection(*(world.get(query, set()) for world in worlds))
                    if not any(isinstance(value, Null) for value in row)
                }
                for query in queries
            }
            if worlds
            else None
        )

    leaves = list(search.leaves(world))
    models = [world for world, is_cut in leaves if not is_cut]
    return Truth(common([world for world, _ in leaves]), common(models), bool(leaves), bool(models))


def generate(family, seed):
    """The facts, and the layers of rules. Users may name predicates as the solver names its own."""
    rng = random.Random(f"{family}{seed}")
    values = [1, 2, 3] if family == "numbers" else rng.choice([["a", "b"], ["a", "b", 1]])
    invents = family in ("inventing", "endless", "counting", "negating")
    given, low = {"d": 1, "e": 2}, {}
    high = {"goal": 1, "flaw": 1, "case": 1, "r": 2, "s": 2, "z": 0}

    def atom(among, terms):
        name = rng.choice([name for name in among for _ in range(1 + 2 * bool(among[name]))])
        pick = [rng.choice(terms if terms and rng.random() < 0.93 else values) for _ in range(among[name])]
        return Atom(name, tuple(pick))

    def body(among, sizes, negatable, first=None):
        atoms = [atom(first or among, [X, Y])]
        atoms += [
            atom(among, [*variables(atoms), Z][: rng.choice([2, 3])]) for _ in range(rng.choice(sizes) - 1)
        ]
        bound = variables(atoms)
        if bound and negatable and rng.random() < (0.7 if family == "negating" else 0.3):
            atoms.append(atom(negatable, bound)._replace(negated=True))
        if bound and rng.random() < (0.5 if family in ("numbers", "counting") else 0.15):
            left = rng.choice(bound)
            others = [v for v in bound if v != left] * 3
            op = "!=" if family == "counting" else rng.choice(["!=", "!=", *_ORDER])
            atoms.append(Comparison(op, (left, rng.choice([*others, *values]))))
        if bound and family == "numbers" and rng.random() < 0.4:
            atoms += [Comparison("<", (bound[0], 4)), Comparison("=", (N, Sum(bound[0], 1)))]
        return tuple(atoms)

    def head(among, parts, chance):
        bound = [v for v in variables(parts) if v != N or family == "numbers"]
        if invents and bound and rng.random() < chance:
            link = Atom(rng.choice([name for name in among if among[name] == 2]), (rng.choice(bound), N))
            return (link, *([atom(among, [N])] if rng.random() < 0.7 else []))
        return tuple(atom(among, bound) for _ in range(rng.choice([1, 1, 1, 2])))

    facts = [atom(given, []) for _ in range(rng.randint(2, 4))] + [Atom("d", (values[0],))]
    facts += [atom(high, []) for _ in range(rng.randint(0, 2))]
    if family == "negating":  # Constants in the columns that nulls reach too.
        facts += [atom({"r": 2, "s": 2}, []) for _ in range(3)]
    layers = []
    for number in range(0 if family == "plain" else rng.randint(0, 2)):
        own, earlier = {f"l{number}": 1, f"m{number}": 2}, given | low
        parts = [body(earlier, [1, 1, 2], earlier) for _ in range(rng.randint(1, 2))]
        layers.append([Rule(each, head(own, each, 0.6)) for each in parts])
        low |= own
    if family in ("layered", "numbers") and rng.random() < 0.5:
        layers.append([Rule((Atom("e", (X, Y)),), (Atom("c", (X, N)),), "count")])
        low["c"] = 2
    below = given | low
    negatable = {} if family == "plain" else below
    rules, filled = [], {}

    def add(rule, atoms):
        rules.append(rule)
        filled.update({a.pred: len(a.args) for a in atoms})

    for number in range(rng.randint(1, 3)):
        parts = body(below | (filled if number else {}), [1, 1, 2], negatable) if rng.random() < 0.9 else ()
        branches = tuple(
            head(high, parts, 0.6 if family == "negating" else 0.3) for _ in range(rng.choice([2, 2, 2, 3]))
        )
        add(Rule(parts, branches, "choice"), sum(branches, ()))
        if rng.random() < 0.6:  # All branches lead to one thing, as they must for a proof by cases.
            shared = [v for v in variables(parts) if all(v in branch[0].args for branch in branches)]
            target = atom(high, shared)
            for branch in branches:
                add(Rule(branch[:1], (target,)), [target])
    for _ in range(rng.randint(0, 3)):
        parts = body(below | filled, [1, 2], negatable, filled)
        add(Rule(parts, atoms := head(high, parts, 0.35)), atoms)
    if family == "endless":
        name = rng.choice(["goal", "flaw", "case"])
        add(Rule((Atom(name, (X,)),), atoms := (Atom("r", (X, N)), Atom(name, (N,)))), atoms)
    for _ in range(rng.choice([0, 1, 1, 2])):
        rules.append(Rule(body(below | filled, [1, 2, 2], negatable, filled), (), "constraint"))
    if not invents and rng.random() < 0.2:
        rules.append(Rule((Atom("r", (X, Y)), Atom("r", (X, Z))), (Comparison("=", (Y, Z)),), "equality"))
    for number in range(3 if family == "negating" else 0):  # Tests on the column that nulls reach.
        link = Atom(rng.choice("rs"), (X, Y))
        test = rng.choice([atom(below, [Y])._replace(negated=True), atom(high | low, [X, Y, Z])])
        rules.append(Rule((link, test), (Atom(f"p{number}", (X,)),), "query"))
    for number in range(rng.randint(2, 4)):
        for _ in range(rng.choice([1, 1, 2])):
            parts = body(below | filled, [1, 1, 2, 3], negatable, filled)
            row = tuple((variables(parts) or values)[:1]) if number % 2 else ()
            rules.append(Rule(parts, (Atom(f"q{number}", row),), "query"))
    return tuple(facts), [*layers, rules]

"""Generators of recursions through numbers."""

from decimal import Context, Decimal

from .number_expressions import ORDERS, SMALL, near


class _Graph:
    """Weighted edges `e`, a weight `w` for some nodes, and marks `s` and `bad`."""

    def __init__(self, rng, *, acyclic=False, signed=False):
        self.rng = rng
        self.nodes = rng.choice([list("abcdef"), list("123456"), ["a", "2", '"3"', "<urn:d>", '"é%"', "0.5"]])
        large = [w.lstrip("-") for w in near(rng, rng.choice([29, 30, 30, 31, 63, 63, 127]))]
        self.weights = rng.choice([SMALL, SMALL, SMALL[1:4], ["0.5", "0.25", "0.1", "1", "2.5", "0"], large])
        weights = [*self.weights, "-1", "-2"] if signed else self.weights
        pairs = [rng.choices(range(6), k=2) for _ in range(rng.randint(5, 11))] + [[0, 1]]
        pairs = [sorted(pair) for pair in pairs if pair[0] != pair[1]] if acyclic else pairs
        self.start = self.nodes[0]
        self.facts = [
            *(f"e({self.nodes[a]}, {self.nodes[b]}, {rng.choice(weights)}) ." for a, b in pairs),
            *(f"w({node}, {rng.choice(weights)}) ." for node in [self.start, *rng.choices(self.nodes, k=5)]),
            *(f"s({node}) ." for node in (self.start, rng.choice(self.nodes))),
            f"bad({rng.choice(self.nodes[1:])}) .",
        ]

    def weight(self):
        return self.rng.choice(self.weights)

    def maybe(self, text):
        return text if self.rng.random() < 0.3 else ""

    def edge(self):
        extra = ["not bad(?Y)", "?X != ?Y", "?W > 0", "not e(?Y, ?X, _)", "w(?Y, _)", "not w(?Y, ?W + 1)"]
        return "e(?X, ?Y, ?W)" + self.maybe(f", {self.rng.choice(extra)}")

    def program(self, rules, outputs="v", *, around=True):
        """`rules` derive v(node, value). What is put around them reads it."""
        rng, limit = self.rng, self.weight()
        test = f"?D {rng.choice([*ORDERS, '=', '!='])} {limit}"
        later = [
            f"q(?X) <- v(?X, ?D), {test} .",
            "missing(?X) <- w(?X, _), not v(?X, _) .",
            "other(?X, ?D) <- w(?X, ?D), not v(?X, ?D) .",
            f"all({rng.choice(['sum', 'min', 'max', 'avg', 'count'])}(?D), count()) <- v(_, ?D) .",
            "same(?X, ?Y) <- v(?X, ?D), v(?Y, ?D), ?X != ?Y .",
            f"one(?D) <- v({rng.choice(self.nodes)}, ?D) .",
            "half(?X, ?D / 2 - ?W) <- v(?X, ?D), w(?X, ?W) .",
            f"v(?X, ?D), bad(?X), {test} -> false .",
            f"v(?X, ?D), {test} -> tag(?X, ?N), mark(?N, ?D) . tagged(?X, ?D) <- tag(?X, ?N), mark(?N, ?D) .",
            "v(?X, _) -> boss(?X, ?P), man(?P) . man(?P) -> boss(?P, ?Q), man(?Q) .\n"
            "led(?X, ?D) <- boss(?X, ?P), boss(?P, _), v(?X, ?D) .",
            "bad(?X) -> owner(?X, ?O) . owner(?X, ?O), e(?Y, ?X, _) -> owner(?Y, ?O) .\n"
            "owner(?X, ?O), owner(?Y, ?O), bad(?Y) -> s(?X) .",
        ]
        chosen = rng.sample(later, rng.randrange(3) if around else 0)
        is_shown = not any("<-" in line for line in chosen) or rng.random() < 0.6
        rules = [rule for rule in rules if rule]
        rng.shuffle(rules)
        return "\n".join([" ".join(self.facts), *rules, *chosen, f"@output {outputs} ." * is_shown])


def _counters(rng):
    g = _Graph(rng, acyclic=(acyclic := rng.random() < 0.4), signed=rng.random() < 0.3)
    bound, first = rng.randint(2, 9), g.weight()
    low, high = (Decimal(first).fma(1, offset, Context(prec=60)) for offset in (-bound, bound))
    steps = [
        f"v(?Y, ?D + 1) :- v(?X, ?D), {g.edge()}, ?D < {high} .",
        f"v(?Y, ?N) :- v(?X, ?D), {g.edge()}, ?N = ?D - 0.5, ?N >= {low} .",
        f"v(?Y, mod(?D * 3 + ?W, {bound})) :- v(?X, ?D), {g.edge()}, ?W = floor(?W) .",
        f"v(?Y, ?W) :- v(?X, ?D), {g.edge()}, ?W + 2 >= ?D .",
        f"v(?Y, floor(?D / 2)) :- v(?X, ?D), {g.edge()} .",
        f"v(?X, ?D * -2) :- v(?X, ?D), s(?X), abs(?D) < {first} * 40 .",
        f"odd(?Y, ?D + 1) :- v(?X, ?D), {g.edge()}, ?D < {first} + {bound} . v(?X, ?D + 2) :- odd(?X, ?D) .",
        f"v(?X, ?D) -> hop(?X, ?N, ?D) . hop(?X, ?N, ?D), {g.edge()}, ?D < {first} + 2 -> v(?Y, ?D + 1) .",
    ]
    free = [
        f"v(?Y, {value}) :- v(?X, ?D), {g.edge()} ." for value in ("?D * ?W", "?D + ?W", "?D / ?W", "?W - ?D")
    ]
    rules = rng.sample(free, rng.randint(1, 2)) if acyclic else [rng.choice(steps)]
    return g.program([f"v(?X, {first}) :- s(?X) .", *rules])


def _endless(rng):
    g = _Graph(rng)
    step = rng.choice(["?N + 1", "?N + 2", "?N * 2", "?N + 0.5"])
    rules = [
        f"n(1) . n({step}) :- n(?N) .",
        rng.choice(
            [
                "v(?X, ?D) :- w(?X, ?D), n(?D), ?D < 20 .",
                "v(?X, ?D) :- w(?X, ?D), not n(?D), ?D < 20 .",
                "v(?X, count()) :- s(?X), n(?N), ?N < 20 .",
                "v(?X, min(?N)) :- w(?X, ?D), n(?N), ?N > ?D, ?D < 20 .",
            ]
        ),
    ]
    return g.program(rules)


def _paths(rng):
    name = rng.choice(["min", "min", "max"])
    g = _Graph(rng, acyclic=rng.random() < (0.2 if name == "min" else 0.8), signed=rng.random() < 0.25)
    values = ["?D + ?W"] * 4 + [
        "?D + 1",
        "greatest(?D, ?W)",
        "least(?D, ?W)",
        "?D * 2 + ?W",
        "ceil(?D + ?W / 2)",
    ]
    value, stays = rng.choice([*values, "?D * abs(?W)", "?D + ?W / 3"]), "<" if name == "min" else ">"
    body = f"v(?X, ?D), {g.edge()}" + g.maybe(f", ?D {stays}{rng.choice(['', '='])} {g.weight()}")
    starts = [
        f"v({g.start}, {g.weight()}) .",
        f"v(?X, {name}(?D)) :- w(?X, ?D), s(?X) .",
        "v(?X, 0) :- s(?X) .",
    ]
    rules, outputs = rng.choice(
        [
            ([f"v(?Y, {name}({value})) :- {body} ."], "v"),
            (
                [
                    f"v(?Y, {name}({value})) :- {body} .",
                    f"v(?X, {name}(?D + 3)) :- v(?Y, ?D), e(?X, ?Y, _), s(?Y) .",
                ],
                "v",
            ),
            ([f"step(?Y, {value}) :- {body} .", f"v(?X, {name}(?D)) :- step(?X, ?D) ."], "v, step"),
            (
                [
                    f"odd({name}({value}), ?Y) :- {body} .",
                    f"v(?Y, {name}(?D + ?W)) :- odd(?D, ?X), {g.edge()} .",
                ],
                "v, odd",
            ),
            (
                [
                    f"far(?X, ?Y, {name}(?W)) :- {g.edge()} .",
                    f"far(?X, ?Z, {name}(?D + ?E)) :- far(?X, ?Y, ?D), far(?Y, ?Z, ?E) .",
                    f"v(?Y, ?D) :- far({g.start}, ?Y, ?D) .",
                ],
                "v",
            ),
            (
                [
                    f"back(?Y, {'max' if name == 'min' else 'min'}(0 - ({value}))) :- {body} .",
                    f"v(?X, {name}(1 - ?D)) :- back(?X, ?D) .",
                ],
                "v, back",
            ),
            (
                [
                    f"v(?Y, {name}({value})) :- {body}, open(?X) .",
                    f"v(?X, ?D), ?D {stays} {g.weight()} -> key(?X, ?K), fits(?K) .",
                    "key(?X, ?K), fits(?K) -> open(?X) . open(?X) :- s(?X) .",
                ],
                "v, open",
            ),
        ]
    )
    return g.program([*rules, *rng.sample(starts, rng.randint(1, 2))], outputs)


def _labels(rng):
    g, name = _Graph(rng), rng.choice(["min", "max"])
    first = rng.choice(["?X", "?X", "?X", "str(?X)", "strlen(?X)", "?W"])
    rules = rng.choice(
        [
            [f"v(?X, {name}({first})) :- e(?X, _, ?W) .", f"v(?Y, {name}(?D)) :- v(?X, ?D), {g.edge()} ."],
            [
                f"offer(?X, {first}) :- e(?X, _, ?W) . offer(?Y, ?D) :- v(?X, ?D), {g.edge()} .",
                f"v(?X, {name}(?D)) :- offer(?X, ?D) .",
            ],
        ]
    )
    return g.program([*rules, g.maybe("e(?Y, ?X, ?W) :- e(?X, ?Y, ?W) .")])


def _thresholds(rng):
    """Company control, stress tests, and the like."""
    g = _Graph(rng, signed=rng.random() < 0.1)
    taken = rng.choice(
        ["sum(?W)"] * 3 + ["sum(?W * 2)", "sum(?W / 3)", "sum(1)", "count()", "count(?X)", "count(?W)"]
    )
    is_sum, test = taken[0] == "s", f"?D {rng.choice(['>', '>='])} {g.weight() if '?W' in taken[:7] else 1}"
    more = [f"v(?X, {taken}) :- w(?X, ?W) .", f"v(?X, {taken}) :- on(?Y), e(?X, ?Y, ?W) ."]
    more += [f"v({g.nodes[1]}, 1) . v({g.nodes[1]}, 2) .", "v(?X, ?W) :- e(?X, _, ?W), s(?X) ."] * is_sum
    feeding = [
        "on(?X) :- s(?X) .",
        f"v(?Y, {taken}) :- on(?X), {g.edge()} .",
        *rng.sample(more, rng.randrange(3)),
    ]
    rules = rng.choice(
        [
            [*feeding, f"on(?X) :- v(?X, ?D), {test} ."],
            [*feeding, "on(?X) :- v(?X, ?D), w(?X, ?K), ?D - ?K > 0 ."],
            [
                *feeding,
                f"v(?X, ?D), {test} -> agent(?X, ?A), acts(?A) .",
                "agent(?X, ?A), acts(?A) -> on(?X) .",
            ],
            [*feeding, f"copy(?X, ?D * 2) :- v(?X, ?D) . on(?X) :- copy(?X, ?D), {test}, not bad(?X) ."],
            [*feeding, f"top(max(?D)) :- v(_, ?D) . on(?X) :- top(?D), w(?X, _), {test} ."],
            [
                f"on(?X) :- s(?X) . total({taken}) :- on(?X), {g.edge()} .",
                "on(?X) :- total(?D), w(?X, ?K), ?D >= ?K . v(?X, ?D) :- on(?X), total(?D) .",
            ],
            [
                f"v({rng.choice(['all', '1 + 1', 'upper(a)'])}, {taken}) :- on(?X), {g.edge()} .",
                "on(?X) :- v(_, ?D), w(?X, ?K), ?D >= ?K .",
            ],
            [
                f"has(?X, ?X) :- e(?X, _, _) . total(?C, ?Y, {taken}) :- has(?C, ?X), {g.edge()} .",
                f"has(?C, ?Y) :- total(?C, ?Y, ?D), {test} .",
                f"v(?Y, ?D) :- total({g.start}, ?Y, ?D) . on(?Y) :- has(?X, ?Y), ?X != ?Y .",
            ],
        ]
    )
    return g.program(rules, "v, on")


def _roll_ups(rng):
    g = _Graph(rng, acyclic=rng.random() < 0.9)
    value = rng.choice(["?D * ?W", "?D * ?W", "?D", "?D + ?W", "?D / 2", "least(?D, ?W)", "floor(?D * 0.5)"])
    starts = ["v(?X, sum(?W)) :- w(?X, ?W) .", "v(?X, 1) :- s(?X) .", f"v({g.start}, {g.weight()}) ."]
    body = f"v(?X, ?D), {g.edge()}" + g.maybe(f", ?D > {g.weight()}")
    rules, outputs = rng.choice(
        [
            ([f"v(?Y, sum({value})) :- {body} ."], "v"),
            ([f"v(?Y, sum({value})) :- {body} .", "v(?Y, sum(?D)) :- v(?X, ?D), e(?X, ?Y, _) ."], "v"),
            ([f"part(?Y, ?X, ?W, {value}) :- {body} .", "v(?Y, sum(?D)) :- part(?Y, _, _, ?D) ."], "v, part"),
            ([f"most(?Y, max({value})) :- {body} .", "v(?Y, sum(?D)) :- most(?Y, ?D) ."], "v, most"),
            (["v(?Z, sum(?D * ?E)) :- v(?X, ?D), v(?Y, ?E), e(?X, ?Z, _), e(?Y, ?Z, _) ."], "v"),
        ]
    )
    return g.program([*rules, *rng.sample(starts, rng.randint(1, 2))], outputs)


def _schedules(rng):
    def day():
        return rng.choice(
            ["1900-02-27", "2023-12-30", "2024-01-02", "2024-02-27", "2024-03-01", "2100-02-28"]
        )

    links = {(*sorted(rng.sample("abcde", 2)), rng.randint(-3, 400), day(), day()) for _ in range(7)}
    facts = [f"e({', '.join(map(str, link))}) ." for link in sorted(links)]
    body = "at(?X, ?T), e(?X, ?Y, ?Days, ?Leaves, ?Arrives)"
    rule = rng.choice(
        [
            f"at(?Y, max(days_after(?T, ?Days))) :- {body} .",
            f"at(?Y, min(days_after(?T, ?Days))) :- {body}, ?T <= ?Leaves .",
            f"at(?Y, min(?Arrives)) :- {body}, days_between(?T, ?Leaves) >= 1 .",
            f"at(?Y, max(greatest(?T, ?Arrives))) :- {body}, days_between(?Leaves, ?T) > ?Days .",
        ]
    )
    starts = f"at(a, {day()}) . at({rng.choice('abc')}, {day()}) ."
    query = "q(?X, ?T, days_between(2024-01-01, ?T)) <- at(?X, ?T) ."
    return "\n".join([" ".join(facts), starts, rule, query])


def _not_monotone(rng):
    g, name = _Graph(rng), rng.choice(["min", "max", "sum"])
    stays, fails = ("<", ">") if name == "min" else (">", "<")
    read, rest = rng.choice([("v", ""), ("copy", "copy(?X, ?D + 1) :- v(?X, ?D) .")])
    tests = [
        *(f"?D {fails} 3", f"3 {stays}= ?D", f"?D * -1 {stays} 3", f"5 - ?D {stays} ?W", "?D = 3", "?D != 3"),
        *(
            "?D = ?W",
            "w(?Y, ?D)",
            "not w(?Y, ?D)",
            "w(?Y, ?D + 1)",
            f"mod(?D, 2) {stays} 1",
            f"{read}(?Y, 2)",
        ),
        *(f"abs(?D - 4) {stays} 2", f"{read}(?Y, ?E), ?D > ?E", '?D contains "1"', f"strlen(?D) {stays} 2"),
        *(
            f"?E = 1 / (?D - 3), ?E {stays} 1",
            f"?E = ?D, ?E {fails} 2",
            f"{read}(?Y, ?D)",
            f"not {read}(?Y, _)",
        ),
    ]
    heads = [f"?Y, {name}({x})" for x in ("20 - ?D", "mod(?D, 3)", "?W / ?D", "abs(?D - 3)", "round(?W, ?D)")]
    heads += [
        f"?D, {name}(?W)",
        f"?D + 1, {name}(?W)",
        "?Y, avg(?D)",
        f"?Y, {'max' if name == 'min' else 'min'}(?D)",
    ]
    body, good = f"{read}(?X, ?D), e(?X, ?Y, ?W)", f"v(?Y, {name}(?D + ?W)) :- v(?X, ?D), e(?X, ?Y, ?W) ."
    wrong = rng.choice(
        [
            f"v(?Y, {name}(?W)) :- {body}, {rng.choice(tests)} .",
            f"on(?Y) :- {body}, {rng.choice(tests)} . v(?X, {name}(?W)) :- on(?X), w(?X, ?W) .",
            f"{good} v({rng.choice(heads)}) :- {body} .",
        ]
    )
    return g.program([f"v({g.start}, 1) .", wrong, rest])


def _any_recursion(rng):
    """Whether it is monotone is left to chance. So it may be refused, but never answered wrongly."""
    g = _Graph(rng, acyclic=rng.random() < 0.7, signed=rng.random() < 0.3)
    names = {name: rng.choice(["min", "max", "sum", "sum", ""]) for name in "vu"}
    names["v"] = names["v"] or "max"

    def value(variables):
        a, b = rng.choice(variables), rng.choice([*variables, "?W", "?W", "2", "-1", "0.5", "(?W - 2)"])
        a, b = rng.sample([a, b], 2)
        plain = rng.choice(variables)
        return rng.choice(
            [plain, plain, *(f"({a} {o} {b})" for o in "++-*/"), f"least({a}, {b})", f"round({plain})"]
        )

    rules = [f"v({g.start}, {g.weight()}) .", g.maybe("u(?X, ?W) :- w(?X, ?W) .")]
    for head, read in [
        ("v", "u"),
        ("u", "v"),
        *rng.sample([("v", "v"), ("u", "v"), ("u", "u")], rng.randrange(2)),
    ]:
        variables, body = ["?D"], f"{read}(?X, ?D), {g.edge()}"
        if rng.random() < 0.2:
            variables, body = ["?D", "?E"], f"{body}, {rng.choice('uv')}(?X, ?E)"
        body += g.maybe(f", {value(variables)} {rng.choice(ORDERS)} {g.weight()}")
        rules.append(f"{head}(?Y, {names[head]}({rng.choice([value(variables)] * 4 + ['?W'])})) :- {body} .")
    return g.program(rules, "v, u")


RECURSIONS = {
    "counters": _counters,
    "endless": _endless,
    "paths": _paths,
    "labels": _labels,
    "thresholds": _thresholds,
    "roll-ups": _roll_ups,
    "any-recursion": _any_recursion,
}
NEVER_IN_AN_ENGINE = {"schedules": _schedules, "not-monotone": _not_monotone}

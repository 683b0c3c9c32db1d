"""Random programs for blocking: what is true of a null depends on nodes far above and below it.

Half of them run on fuel, so that the oracle's chase ends and judges every row.
"""


def growing(rule, fuelled, stratum=0):
    """`rule` makes ?Z for ?Y. With fuel, only down to some level, for which each stratum has a predicate."""
    body, head = rule.split(" -> ")
    if fuelled:
        return f"{body}, level{stratum}(?Y, ?I), lower(?I, ?J) -> {head}, level{stratum}(?Z, ?J) ."
    return f"{rule} ."


def fuel(rng, roots):
    depth = rng.randint(3, 5)
    return [*(f"level0({root}, 0) ." for root in roots), *(f"lower({n}, {n + 1}) ." for n in range(depth))]


def colours(rng):
    """Colours move up and down a tree, in three strata. Each stratum may add nodes, and negates those before."""
    fuelled = rng.random() < 0.6
    rules = ["e(a, b) . e(b, c) . c0(b) . d0(c) .", *fuel(rng, "bc")]
    rules += ["level0(?X, ?I) -> level1(?X, ?I) . level1(?X, ?I) -> level2(?X, ?I) ."] * fuelled
    rules.append(growing("e(?X, ?Y) -> e(?Y, ?Z)", fuelled))
    edges, lower = ["e(?X, ?Y)"], []
    for stratum in range(3):
        own = [f"c{stratum}", f"d{stratum}"]

        def literals(count, positive=(*own, *lower), negative=tuple(lower)):
            found = [f"{rng.choice(positive)}({rng.choice(['?X', '?Y'])})" for _ in range(count)]
            if negative and rng.random() < 0.7:
                found.append(f"not {rng.choice(negative)}({rng.choice(['?X', '?Y'])})")
            return "".join(f", {literal}" for literal in found)

        for number in range(rng.randint(2, 4)):
            count = 0 if stratum and not number else rng.choice([1, 1, 1, 2])
            head = f"{rng.choice(own)}({rng.choice(['?X', '?Y', '?Y'])})"
            rules.append(f"{rng.choice(edges)}{literals(count)} -> {head} .")
        if rng.random() < 0.5:
            head = rng.choice(
                [f"f{stratum}(?Y, ?Z)", f"f{stratum}(?Y, ?Z), wide{stratum}(?X, ?Y, ?Z)", "last(?Y, ?Z)"]
            )
            rules.append(
                growing(f"{rng.choice(edges)}{literals(rng.randint(0, 1))} -> {head}", fuelled, stratum)
            )
            if "f" in head:
                edges.append(f"f{stratum}(?X, ?Y)")
                edges += [f"wide{stratum}(?X, ?W, ?Y)"] * ("wide" in head)
        lower += own
    edges.append("last(?X, ?Y)")
    for number in range(4):
        tests = [
            f"{rng.choice(['', 'not '])}{rng.choice(lower)}({rng.choice(['?X', '?Y'])})" for _ in range(2)
        ]
        where = "level2(?X, ?I), " * fuelled
        rules.append(f"q{number}({'?I' * fuelled}) <- {where}{rng.choice(edges)}, {', '.join(tests)} .")
    return rules


def journeys(rng):
    """Weakly guarded: a null for each walk along the data, which collects constants and hands them down and up."""
    places = "abcde"
    forward = [(x, y) for i, x in enumerate(places) for y in places[i + 1 :]]
    roads = rng.sample(forward, rng.randint(4, 7)) + [("e", rng.choice("abc"))] * (rng.random() < 0.4)
    rules = [f"road({x}, {y}) ." for x, y in roads] + [f"shop({x}) ." for x in rng.sample(places, 2)]
    leg = rng.choice(["leg(?T, ?U)", "leg(?T, ?X, ?Y, ?U)"])
    rules += [
        "start(a) . start(b) .",
        "start(?X) -> at(?T, ?X) .",
        f"at(?T, ?X), road(?X, ?Y) -> {leg}, at(?U, ?Y) .",
    ]
    down = [
        "at(?T, ?X), shop(?X) -> seen(?T, ?X) .",
        f"{leg}, seen(?T, ?A) -> seen(?U, ?A) .",
        f"{leg}, at(?T, ?X) -> seen(?U, ?X) .",
        f"{leg}, seen(?T, ?X), at(?U, ?Y), road(?X, ?Y) -> seen(?U, ?Y) .",
        f"{leg}, seen(?U, ?A), shop(?A) -> seen(?T, ?A) .",
        f"{leg}, at(?T, ?X), seen(?T, ?X), at(?U, ?Y), ?X < ?Y -> seen(?U, ?Y) .",
    ]
    upper = [
        f"{leg}, at(?U, ?Y), not seen(?T, ?Y) -> new(?U, ?Y) .",
        "at(?T, ?X), shop(?A), not seen(?T, ?A) -> new(?T, ?A) .",
        f"{leg}, new(?T, ?A), not seen(?U, ?A) -> new(?U, ?A) .",
        f"{leg}, new(?U, ?A), at(?T, ?X), ?A != ?X -> new(?T, ?X) .",
        "at(?T, ?X), not seen(?T, ?X) -> note(?T, ?N, ?X) . "
        "note(?T, ?N, ?X), seen(?T, ?A) -> new(?N, ?A), at2(?N, ?X) .",
    ]
    rules += [down[0], *rng.sample(down[1:], rng.randint(1, 3)), *rng.sample(upper, rng.randint(2, 3))]
    return [
        *rules,
        "q0(?X, ?A) <- at(?T, ?X), seen(?T, ?A) .",
        "q1(?X, ?A) <- at(?T, ?X), new(?T, ?A) .",
        "q2(?X, ?A, ?B) <- at(?T, ?X), seen(?T, ?A), shop(?B), not new(?T, ?B) .",
        "q3(?X, ?A) <- at2(?N, ?X), new(?N, ?A) .",
    ]


def rings(rng):
    """Queries whose joins on nulls form cycles, over a chase that is a strip of triangles."""
    fuelled = rng.random() < 0.6
    rules = ["e(a, b) . r(a, b) . mark(b) .", *fuel(rng, "b")]
    pairs = ["?X, ?Z", "?Z, ?X", "?Y, ?Z", "?Z, ?Y"]
    links = [f"{rng.choice('rs')}({pair})" for pair in rng.sample(pairs, rng.randint(2, 3))]
    strip = rng.choice(["e(?Y, ?Z)", "e(?Y, ?Z)", "e(?X, ?Z)"])
    rules.append(growing(f"e(?X, ?Y) -> {strip}, {', '.join(links)}", fuelled))
    rules += ["r(?X, ?Y) -> any(?X, ?Y) . s(?X, ?Y) -> any(?X, ?Y) .", "e(?X, ?Y), mark(?X) -> odd(?Y) ."]
    for number in range(3):
        size = rng.randint(4, 6)
        edges = [(n, (n + 1) % size) for n in range(size)] + [rng.sample(range(size), 2)] * rng.randint(0, 1)
        body = [
            f"{rng.choice(['r', 's', 'any', 'any'])}(?V{x}, ?V{y})"
            for x, y in (rng.sample(e, 2) for e in edges)
        ]
        body += [f"?V{x} != ?V{y}" for x, y in edges[:1]] + ["not odd(?V2)"] * (
            fuelled and rng.random() < 0.4
        )
        if fuelled and rng.random() < 0.6:
            rules.append(f"q{number}(?I, ?J) <- {', '.join(body)}, level0(?V0, ?I), level0(?V2, ?J) .")
        else:
            rules += [
                f"{', '.join(body)} -> round{number}(?V0, ?V1) .",
                f"q{number}() <- round{number}(?X, ?Y), e(?Y, ?Z) .",
            ]
    return rules


def heirlooms(rng):
    """Old nulls are handed down for several levels, at times in two places, and only some levels look at them."""
    olds = ["?A", "?B", "?C"]
    rules = ["start(a) .", f"start(?X) -> g0(?M, {rng.choice(['?M', '?N'])}, ?O), gold(?M), pair(?M, ?O) ."]
    for level in range(4):
        here, target = f"g{level}(?A, ?B, ?C)", level + 1 if level < 3 or rng.random() < 0.7 else 1
        kept = [rng.choice(["?A", "?A", "?B", "?C"]), rng.choice(olds)]
        rules.append(f"{here} -> g{target}({', '.join(kept)}, ?Z) .")
        if level and rng.random() < 0.5:
            side = rng.choice([f"gold({rng.choice(olds[:2])})", "pair(?A, ?B)", "?A != ?B"])
            head = rng.choice(["gold(?C)", f"pair({rng.choice(olds[:2])}, ?C)", "pair(?B, ?A)"])
            rules.append(f"{here}, {side} -> {head} .")
        test = rng.choice(["gold(?C)", "not gold(?C)", "not pair(?A, ?B)", "pair(?A, ?C)", "?A != ?B"])
        rules.append(f"q{level}() <- {rng.choice([here, here, f'g{level}(?A, ?A, ?C), {here}'])}, {test} .")
    return [
        *rules,
        f"g3(?A, ?B, ?C), gold({rng.choice(olds[:2])}) -> heir(?C) .",
        "q4() <- g3(?A, ?B, ?C), heir(?C) .",
    ]

"""Random programs built around one delicate pattern each, which the broad families meet too seldom."""

import random

from tests.oracle.syntax import parse


def context_chains(rng):
    """Guarded: whether a node exists depends on the colour of an older null, several levels up."""
    rules = ["start(a) .", "start(b) .", "red(b) .", "start(?X) -> c0(?X, ?Y) ."]
    for level in range(5):
        target = level + 1 if level < 4 else rng.randrange(5)
        side = rng.choice(["", ", red(?X)", ", blue(?X)", ", red(?Y)"] if level else [""])
        rules.append(f"c{level}(?X, ?Y){side} -> c{target}(?Y, ?Z) .")
        if rng.random() < 0.6:
            side = rng.choice(["", ", red(?X)", ", blue(?Y)"])
            rules.append(
                f"c{level}(?X, ?Y){side} -> {rng.choice(['red', 'blue'])}({rng.choice(['?X', '?Y'])}) ."
            )
        rules.append(f"c{level}(?X, ?Y) -> reached{level}() .")
        rules.append(f"q{level}() <- reached{level}() .")
    return rules


def counted_nulls(rng):
    """Inequality and negation tell nulls apart, in a chase that the data ends."""
    constants = "abcd"
    rules = [f"e({rng.choice(constants)}, {rng.choice(constants)}) ." for _ in range(4)]
    rules += [f"next({number}, {number + 1}) ." for number in range(rng.randint(2, 5))]
    rules += [
        f"e(?X, ?Y) -> r(?X, ?N), at(?N, 0){rng.choice(['', ', by(?N, ?Y)'])} .",
        f"at(?N, ?I), next(?I, ?J) -> link(?N, ?M), at(?M, ?J), any(?M){rng.choice(['', ', link(?M, ?M)'])} .",
        "at(?N, ?I) -> same(?N, ?N) .",
    ]
    for number in range(3):
        test = rng.choice(["?N != ?M", "not same(?N, ?M)"])
        level = rng.randint(1, 4)
        body = rng.choice(["r(?X, ?N), r(?X, ?M)", f"e(?X, ?Y), at(?N, {level}), at(?M, {level})"])
        rules.append(f"q{number}(?X) <- {body}, {test} .")
    return rules


def near_subsumption(rng):
    """Datalog rules for one head that differ in one literal."""
    rules = [f"e({rng.randrange(4)}, {rng.randrange(4)}) ." for _ in range(6)]
    rules += [f"{name}({value}) ." for name in "uv" for value in rng.sample(range(4), 2)]
    extras = ["u(?X)", "v(?Y)", "not u(?Y)", "not v(?X)", "?X < ?Y", "?X != ?Y", "e(?Y, ?Z)", "e(?Y, ?X)"]
    for number in range(3):
        for _ in range(rng.randint(2, 3)):
            rules.append(
                f"q{number}(?X, ?Y) <- {', '.join(['e(?X, ?Y)', *rng.sample(extras, rng.randint(1, 2))])} ."
            )
    return rules


def free_columns(rng):
    """A dependency that leaves a column free, and tests that can see the null in that column."""
    places = rng.sample(range(3), 3)

    def f(*terms):
        return f"f({', '.join(terms[place] for place in places)})"

    rules = [f"{f(*rng.choices('abc', k=3))} ." for _ in range(rng.randint(1, 3))]
    rules += [f"{name}({value}) ." for name in ("u", "v", "bad") for value in rng.sample("abc", 2)]
    rules += [
        f"u(?X) -> {f('?X', '?N', '?M')} .",
        f"{f('?X', '?Y', '?Z')}, {f('?X', '?B', '?C')} -> ?Y = ?B .",
        f"{f('?X', '?Y', '?Z')} -> copy(?Y, ?Z) .",
    ]
    test = rng.choice(["not bad(?Z)", f"?Z != {rng.choice('abc')}", "not v(?Z)"])
    seen = f"{rng.choice([f('?X', '?Y', '?Z'), 'copy(?Y, ?Z)'])}, {test}"
    rules += [f"{seen} -> ok(?Y) .", "q0(?Y) <- ok(?Y) .", "q1(?Y) <- v(?Y), not ok(?Y) ."]
    return rules + ["ok(?Y), bad(?Y) -> false ."] * (rng.random() < 0.3)


MOTIFS = {
    motif.__name__.replace("_", "-"): motif
    for motif in (context_chains, counted_nulls, near_subsumption, free_columns)
}


def generate_motif(name, seed):
    return parse("\n".join(MOTIFS[name](random.Random(f"{name} {seed}"))))

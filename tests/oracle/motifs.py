"""Random programs built around one delicate pattern each, which the broad families meet too seldom."""

import random

from tests.oracle.syntax import parse
from tests.oracle.tree_motifs import colours, heirlooms, journeys, rings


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


def merge_chains(rng):
    """Each merge lets the next one match, through joins, constants and rules that invent more."""
    length = rng.randint(4, 7)
    rules = [f"e(v{n}, v{n + 1}) ." for n in range(length)] + [f"n(v{n}) ." for n in range(length + 1)]
    rules += [f"e(v{rng.randrange(length)}, v{rng.randrange(length)}) ." for _ in range(rng.randint(0, 2))]
    rules += [f"bad(v{rng.randrange(2, 2 * length)}) .", "n(?X) -> a(?X, ?A) .", "n(?X) -> b(?X, ?B) ."]
    side = rng.choice(["", "", ", not bad(?Y)", ", ?X != ?Y"])
    chains = [
        f"a(?X, ?N), b(?X, ?N), e(?X, ?Y), a(?Y, ?A), b(?Y, ?B){side} -> ?A = ?B .",
        f"a(?X, ?N), b(?X, ?N) -> met(?X, ?M) . met(?X, ?M), e(?X, ?Y), a(?Y, ?A), b(?Y, ?B){side} -> ?A = ?B .",
        "e(?X, ?Y), a(?X, ?A), a(?Y, ?B) -> next(?A, ?B) . e(?X, ?Y), b(?X, ?A), b(?Y, ?B) -> next(?A, ?B) . "
        "next(?A, ?B), next(?A, ?C) -> ?B = ?C .",
        f"a(v0, ?A) -> ?A = k . a(?X, k), e(?X, ?Y), a(?Y, ?B){side} -> ?B = k .",
        f"a(v0, ?A) -> ?A = v0 . a(?X, ?A), n(?A), e(?A, ?Y), a(?Y, ?B){side} -> ?B = ?Y .",
    ]
    rules += ["a(v0, ?A), b(v0, ?B) -> ?A = ?B .", *rng.sample(chains, rng.choice([1, 1, 2]))]
    extras = [
        "a(?X, ?N) -> kid(?N, ?K) . b(?X, ?N), kid(?N, ?K) -> owns(?X, ?K) . q3(?X) <- owns(?X, ?K) .",
        "bad(?X), b(?X, ?B) -> ?B = other .",
        "n(?X), not same(?X), a(?X, ?A) -> ?A = late .",
    ]
    rules += rng.sample(extras, rng.randint(0, 2))
    rules += ["a(?X, ?N), b(?X, ?N) -> same(?X) .", "q0(?X) <- n(?X), not same(?X) ."]
    return [*rules, "q1(?X, ?Y) <- a(?X, ?N), b(?Y, ?N) .", "q2(?X, ?N) <- a(?X, ?N) ."]


def hidden_merges(rng):
    """Merges of nulls that nothing looks at, and mostly one rule more that does."""
    rules = [f"e({rng.choice('abc')}, {rng.choice('abc')}) ." for _ in range(3)]
    rules += [
        "e(?X, ?Y) -> r(?X, ?N) .",
        "e(?X, ?Y) -> s(?Y, ?N, ?M) .",
        "r(?X, ?N) -> kid(?N, ?K), has(?X, ?K) .",
    ]
    rules += [
        rng.choice(["r(?X, ?N), s(?X, ?M, ?O) -> ?N = ?M .", "e(?X, ?Y), r(?X, ?N), r(?Y, ?M) -> ?N = ?M ."])
    ]
    observers = [
        "q1(?X) <- s(?X, ?N, ?M) .",
        "q1(?X, ?Y) <- r(?X, ?N), s(?Y, ?N, ?M) .",
        "q1(?X, ?Y) <- has(?X, ?K), has(?Y, ?K) .",
        "q1(?X, ?Y) <- r(?X, ?N), r(?Y, ?M), ?N != ?M .",
        "s(?X, ?N, ?M) -> first(?N) . q1(?X) <- r(?X, ?N), not first(?N) .",
        "r(?X, ?N), s(?X, ?M, ?O) -> pair(?X, ?N, ?M) . q1(?X) <- pair(?X, ?N, ?N) .",
        "e(?X, ?Y) -> s(?X, ?Y, ?Y) . q1(?X, ?N) <- r(?X, ?N) .",
        "r(?X, ?N) -> some(?N) . some(?N) -> one(?K) . q1() <- one(?K), one(?L), ?K != ?L .",
        "r(a, k) . q1(?X, ?N) <- r(?X, ?N) .",
    ]
    return [*rules, "q0(?X) <- r(?X, ?N), has(?X, ?K) .", rng.choice(observers)]


def pivots(rng):
    """Linear recursions that carry a column along, or only seem to."""
    rules = [f"e({rng.randrange(9)}, {rng.randrange(9)}) ." for _ in range(12)]
    rules += [f"stop({rng.randrange(9)}, {rng.randrange(9)}) .", "e(?X, ?Y) -> t(?X, ?Y) .", "t(3, far) ."]
    steps = [
        "t(?X, ?Y), e(?Y, ?Z) -> t(?X, ?Z) .",
        "t(?X, ?Y), e(?Z, ?Y), not stop(?X, ?Z) -> t(?X, ?Z) .",
        "t(?Y, ?Z), e(?X, ?Y) -> t(?X, ?Z) .",
        "t(?X, ?Y), e(?Y, ?Z) -> u(?Z, ?X) . u(?Y, ?X), e(?Y, ?Z) -> t(?X, ?Z) . e(?X, ?X) -> u(1, ?X) .",
        "t(?X, ?Y), e(?Y, ?Z) -> u(?X, ?Z) . u(?Y, ?X), stop(?Y, ?Z) -> t(?X, ?Z) .",
        "t(?X, ?X), e(?X, ?Z) -> t(?X, ?Z) .",
        "t(?X, ?Y), ?X < ?Y -> t(?Y, ?X) .",
    ]
    rules += rng.sample(steps, rng.choice([1, 1, 2]))
    return [*rules, "q0(?X, ?Y) <- t(?X, ?Y) .", "q1(?Y) <- e(?X, ?Y), not t(?Y, ?X) ."]


MOTIFS = {
    motif.__name__.replace("_", "-"): motif
    for motif in (
        context_chains,
        counted_nulls,
        near_subsumption,
        free_columns,
        merge_chains,
        hidden_merges,
        pivots,
        colours,
        heirlooms,
        journeys,
        rings,
    )
}


def generate_motif(name, seed):
    return parse("\n".join(MOTIFS[name](random.Random(f"{name} {seed}"))))

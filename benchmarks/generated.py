"""Workloads made from a fixed seed. For Nemo, constants are words, so that both systems treat them as text."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random

from .answers import row_set
from .workload import Folders, Workload

_LINEAR_CLOSURE = """\
edge(?X, ?Y) -> path(?X, ?Y) .
path(?X, ?Y), edge(?Y, ?Z) -> path(?X, ?Z) .
"""
_ALL_PAIRS = "q(?X, ?Y) <- path(?X, ?Y) .\n"


def _random_edges(nodes: int, count: int) -> list[tuple[str, str]]:
    random = Random(1)
    edges: dict[tuple[str, str], None] = {}
    while len(edges) < count:
        source, target = random.sample(range(nodes), 2)
        edges[f"n{source}", f"n{target}"] = None
    return list(edges)


def _path_edges(count: int) -> list[tuple[str, str]]:
    return [(f"n{i}", f"n{i + 1}") for i in range(count)]


def closure_random(folders: Folders) -> Workload:
    return folders.store("closure-random", _LINEAR_CLOSURE + _ALL_PAIRS, {"edge": _random_edges(2000, 4000)})


def closure_social(folders: Folders) -> Workload:
    """Ten dense circles of friends, a few links between them, and each edge towards the later person."""
    random, size = Random(1), 400
    edges: set[tuple[int, ...]] = set()
    while len(edges) < 88_000:
        start = size * random.randrange(10)
        people = range(10 * size) if random.random() < 0.0005 else range(start, start + size)
        edges.add(tuple(sorted(random.sample(people, 2))))
    return _numbered_closure(folders, "closure-social", sorted(edges))


def closure_roads(folders: Folders) -> Workload:
    """One-way roads of a few dozen points. Most branch off a road nearby, so some walks take hundreds of steps."""
    random = Random(1)
    edges = []
    for point in range(1, 120_000):
        if random.random() > 0.05:
            edges.append((point - 1, point))
        elif random.random() < 0.55:
            edges.append((random.randrange(max(0, point - 100), point), point))
    return _numbered_closure(folders, "closure-roads", edges)


def _numbered_closure(folders: Folders, name: str, edges: Iterable[tuple[int, ...]]) -> Workload:
    rows = (tuple(map(str, edge)) for edge in edges)
    return folders.store(name, _LINEAR_CLOSURE + "@output path .\n", {"edge": rows})


def closure_path(folders: Folders) -> Workload:
    program = _LINEAR_CLOSURE + "q(?Y) <- path(n0, ?Y) .\n"
    return folders.store("closure-path", program, {"edge": _path_edges(1500)})


def closure_nonlinear(folders: Folders) -> Workload:
    program = """\
edge(?X, ?Y) -> path(?X, ?Y) .
path(?X, ?Y), path(?Y, ?Z) -> path(?X, ?Z) .
"""
    return folders.store("closure-nonlinear", program + _ALL_PAIRS, {"edge": _random_edges(240, 480)})


def same_generation(folders: Folders) -> Workload:
    program = """\
parent(?X, ?P), parent(?Y, ?P) -> same(?X, ?Y) .
parent(?X, ?P), same(?P, ?Q), parent(?Y, ?Q) -> same(?X, ?Y) .
q(?X, ?Y) <- same(?X, ?Y) .
"""
    random = Random(1)
    parents = [(f"n{child}", f"n{random.randrange(child)}") for child in range(1, 4000)]
    return folders.store("same-generation", program, {"parent": parents})


def points_to(folders: Folders) -> Workload:
    """Andersen's field-sensitive analysis, in which variables and the heap depend on each other."""
    program = """\
alloc(?V, ?O) -> var_points(?V, ?O) .
assign(?To, ?From), var_points(?From, ?O) -> var_points(?To, ?O) .
store(?Base, ?F, ?From), var_points(?Base, ?B), var_points(?From, ?O) -> heap_points(?B, ?F, ?O) .
load(?To, ?Base, ?F), var_points(?Base, ?B), heap_points(?B, ?F, ?O) -> var_points(?To, ?O) .
q(?V, ?O) <- var_points(?V, ?O) .
"""
    modules, size = 800, 100
    random = Random(1)

    # Statements stay within a module, or nearly every variable would point to every object.
    def variable(module: int) -> str:
        return f"v{module}_{random.randrange(size)}"

    def field() -> str:
        return f"f{random.randrange(4)}"

    def statements(per_module: int) -> list[int]:
        return [module for module in range(modules) for _ in range(per_module)]

    tables: dict[str, list[tuple[str, ...]]] = {
        "alloc": [(variable(m), f"o{i}") for i, m in enumerate(statements(30))],
        "assign": [(variable(m), variable(m)) for m in statements(110)],
        "store": [(variable(m), field(), variable(m)) for m in statements(20)],
        "load": [(variable(m), variable(m), field()) for m in statements(30)],
    }
    return folders.store("points-to", program, {name: dict.fromkeys(rows) for name, rows in tables.items()})


def ten_lines(folders: Folders) -> Workload:
    program = """\
person(ann) .
parent(ann, bob) .
parent(bob, cy) .
parent(?X, ?Y) -> person(?Y) .
person(?X) -> parent(?X, ?P), person(?P) .
parent(?X, ?Y) -> ancestor(?X, ?Y) .
parent(?X, ?Y), parent(?Y, ?Z) -> grandchild(?X) .
parent(?X, ?Y) -> child(?X) .
grandchildren(?X) <- grandchild(?X) .
ancestors(?Y) <- ancestor(ann, ?Y) .
"""
    expected = {"grandchildren": row_set([["ann"], ["bob"], ["cy"]]), "ancestors": row_set([["bob"]])}
    return folders.store("ten-lines", program, expected=expected)


def written_facts(folders: Folders) -> Workload:
    random = Random(1)
    rows = [(f"n{random.randrange(100_000)}", f"item {number}", number % 977) for number in range(200_000)]
    program = "".join(f'has({owner}, "{item}", {size}) .\n' for owner, item, size in rows)
    expected = {"q": row_set([owner] for owner, _, size in rows if size == 5)}
    return folders.store("facts-200k", program + "q(?X) <- has(?X, _, 5) .\n", expected=expected)


def merge_chain(folders: Folders) -> Workload:
    """Each of 300 merges needs the one before."""
    program = """\
road(?X, _) -> a(?X, ?A), b(?X, ?B) .
a(n0, ?A), b(n0, ?B) -> ?A = ?B .
a(?X, ?N), b(?X, ?N), road(?X, ?Y), a(?Y, ?A), b(?Y, ?B) -> ?A = ?B .
q(?X) <- a(?X, ?N), b(?X, ?N) .
"""
    edges = _path_edges(300)
    return folders.store("merge-chain", program, {"road": edges}, {"q": row_set(edge[:1] for edge in edges)})


def road(folders: Folders, steps: int) -> Workload:
    """Warded, yet the null that proves the answer lies as deep as the road is long."""
    program = f"""\
start(n0) . goal(n{steps}) .
start(?X) -> at(?T, ?X) .
at(?T, ?X), road(?X, ?Y) -> leg(?T, ?U), at(?U, ?Y) .
before(?X) <- at(?T, ?X), leg(?T, ?U), at(?U, ?Y), goal(?Y) .
"""
    ring = [*_path_edges(steps), (f"n{steps}", "n0")]
    return folders.store(f"road-{steps}", program, {"road": ring}, {"before": row_set([[f"n{steps - 1}"]])})


def road_by_day(folders: Folders, steps: int) -> Workload:
    """The road, walked by day and night in turn. The negation over its nulls takes blocking."""
    program = f"""\
start(n0) . goal(n{steps - 2}) . goal(n{steps - 1}) .
start(?X) -> at(?T, ?X), day(?T) .
at(?T, ?X), road(?X, ?Y) -> leg(?T, ?U), at(?U, ?Y) .
leg(?T, ?U), day(?T) -> night(?U) .
leg(?T, ?U), night(?T) -> day(?U) .
by_day(?X) <- at(?T, ?X), goal(?X), not night(?T) .
"""
    ring = [*_path_edges(steps - 1), (f"n{steps - 1}", "n0")]
    answers = {"by_day": row_set([[f"n{steps - 2}"]])}
    return folders.store(f"road-by-day-{steps}", program, {"road": ring}, answers)


def star_query(folders: Folders) -> Workload:
    """Eight atoms on one null, over a binary tree of 200 classes with one individual in each."""
    classes, roles = 200, 6
    random = Random(1)

    def lineage(c: int) -> list[int]:
        return [c, *lineage((c - 1) // 2)] if c else [0]

    # (c, r, d): every c has an r-successor in d.
    successors = [(c, random.randrange(roles), random.randrange(classes)) for c in range(1, classes, 2)]
    # These give the query a match, and close a cycle that makes the chase infinite.
    leaf = classes - 1
    ancestors = lineage(leaf)
    successors += [(8, 0, leaf), *((ancestors[role], role, leaf) for role in range(1, roles))]
    wanted = (ancestors[2], ancestors[4])

    arms = [f"c{c}(?N)" for c in wanted] + [f"r{role}(?N, ?Y{role})" for role in range(1, roles)]
    lines = [
        *(f"c{c}(a{c}) ." for c in range(classes)),
        *(f"c{c}(?X) -> c{lineage(c)[1]}(?X) ." for c in range(1, classes)),
        *(f"c{c}(?X) -> r{role}(?X, ?Y), c{d}(?Y) ." for c, role, d in successors),
        f"q(?X) <- r0(?X, ?N), {', '.join(arms)} .",
    ]

    def is_centre(c: int) -> bool:
        outgoing = {role for owner, role, _ in successors if owner in lineage(c)}
        return set(wanted) <= set(lineage(c)) and outgoing >= set(range(1, roles))

    owners = {c for c, role, d in successors if role == 0 and is_centre(d)}
    answers = row_set([f"a{c}"] for c in range(classes) if owners.intersection(lineage(c)))
    return folders.store("star-query", "\n".join(lines) + "\n", expected={"q": answers})

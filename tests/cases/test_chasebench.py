"""ChaseBench (Benedikt et al., PODS 2017), from the folder of public test sets."""

import csv

import pytest

from wardlog import Null, Program

DOCTORS = [837, 6998, 6998, 6998, 440, 6998, 837, 16, 19]
COUNTS = {
    "lubm": [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916],
    "doctors10k": DOCTORS,
    "deep100": [4, 4, 5, 4, 2, 3, 2, 3, 3, 1, 3, 2, 1, 1, 2, 1, 1, 1, 1, 1],
    "deep200": [3, 3, 3, 4, 4, 2, 2, 4, 4, 2, 2, 1, 1, 2, 0, 1, 1, 1, 1, 1],
    "deep300": [1],
}


def row_counts(home, scenario, dependencies, engine):
    files = [
        *sorted(home.glob(f"{scenario}/dependencies/{dependencies}")),
        *sorted(home.glob(f"{scenario}/queries/*")),
    ]
    data = home / ("deep100" if scenario.startswith("deep") else scenario) / "data"
    result = Program.from_files(*files).run(data=data, engine=engine)
    assert result.status == "complete"
    return [len(rows) for rows in result.answers.values()]


@pytest.mark.parametrize("scenario", COUNTS)
def test_row_counts(public_data, scenario, engine):
    assert row_counts(public_data / "chasebench", scenario, "*tgds.txt", engine) == COUNTS[scenario]


def test_doctors_with_equality_rules(public_data, engine):
    counts = row_counts(public_data / "chasebench", "doctors10k", "*.txt", engine)
    assert counts == [837, 6998, 6998, 6998, 842, 6998, 837, 22, 19]


def maps_into(source, target):
    """Whether some mapping of nulls takes every atom of `source` into `target`."""

    def extends(atoms, mapping):
        if not atoms:
            return True
        first = max(atoms, key=lambda atom: sum(not isinstance(t, Null) or t in mapping for t in atom))
        for image in target:
            trial = dict(mapping)
            pairs = zip(first, image, strict=False)
            fits = all((trial.setdefault(a, b) if isinstance(a, Null) else a) == b for a, b in pairs)
            if fits and extends(atoms - {first}, trial):
                return True
        return False

    blocks = []
    for atom in source:
        nulls = {term for term in atom if isinstance(term, Null)}
        joined = [block for block in blocks if any(nulls.intersection(other) for other in block)]
        blocks = [block for block in blocks if block not in joined] + [{atom}.union(*joined)]
    return all(extends(block, {}) for block in blocks)


def test_the_homomorphism_check_can_fail():
    assert maps_into({("r", Null(1), Null(2))}, {("r", "a", "a")})
    assert not maps_into({("r", Null(1), Null(1))}, {("r", Null(1), Null(2))})
    assert not maps_into({("r", "a", "a")}, {("r", Null(1), Null(1))})


def solutions(home, **options):
    """Our universal solution and Llunatic's, as sets of (predicate, value, ...)."""
    result = Program.from_files(*sorted(home.glob("dependencies/*"))).run(nulls=True, **options)
    assert result.status == "complete"
    ours = {
        (name.lower(), *(value if isinstance(value, Null) else str(value) for value in row))
        for name, rows in result.answers.items()
        for row in rows
    }
    nulls = {}
    theirs = {
        (
            path.stem,
            *(nulls.setdefault(cell, Null(len(nulls))) if cell.startswith("_SK") else cell for cell in row),
        )
        for path in home.glob("llunatic-result/*.csv")
        for row in csv.reader(path.read_text().splitlines())
    }
    return ours, theirs


@pytest.mark.parametrize("scenario", ["tgds", "tgds5", "tgdsEgds", "vldb2010", "weak"])
def test_universal_solutions_match_llunatic(public_data, scenario, engine):
    home = public_data / "chasebench" / "correctness" / scenario
    ours, theirs = solutions(home, data=home / "data", engine=engine)
    assert maps_into(ours, theirs)
    assert maps_into(theirs, ours)


def test_the_large_scenario_has_no_solution(public_data, engine):
    """Its data breaks the key of t1: s(1, 88, 40) and s(1, 88, 44) are both copied there.

    Llunatic's result lacks three of the copies, so it is no model of the first rule.
    """
    home = public_data / "chasebench" / "correctness" / "tgdsEgdsLarge"
    program = Program.from_files(*sorted(home.glob("dependencies/*")))
    assert program.run(data=home / "data", engine=engine).status == "inconsistent"

    source, copied = (
        list(csv.reader((home / name).read_text().splitlines()))
        for name in ("data/s.csv", "llunatic-result/t1.csv")
    )
    kept = [tuple(map(int, row)) for row in source if row in copied]
    assert len(source) - len(kept) == 3
    ours, theirs = solutions(home, facts={"s": kept}, engine=engine)
    # Its t3 and w2 also lack atoms that the rules demand. Without the three rows, t1 matches.
    assert {atom[0] for atom in ours if not maps_into({atom}, theirs)} == {"t3", "w2"}
    ours, theirs = ({atom for atom in atoms if atom[0] == "t1"} for atoms in (ours, theirs))
    assert maps_into(ours, theirs)
    assert maps_into(theirs, ours)

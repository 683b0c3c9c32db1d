"""Generated programs with numbers agree with the oracle: on each engine, in each mode, and when exported."""

from collections import Counter

import pytest

from tests.helpers.marks import mostly_slow, slow
from tests.helpers.number_checks import MODES, TARGETS, check_export, check_numbers, number_case
from tests.oracle.number_programs import EXPRESSIONS, RECURSIONS

GROUPS = {"expressions": EXPRESSIONS, "recursions": RECURSIONS}
MORE_SEEDS = {"arithmetic": 2, "counters": 3}
"""For the families that the engines with 32 bits and no text functions can compute."""
each_group = pytest.mark.parametrize("group", GROUPS)
each_length = pytest.mark.parametrize("seeds", [range(2), slow(range(2, 10))], ids=["few", "many"])


def programs(group, seeds):
    return [
        (family, seed + 1000 * turn)
        for family in GROUPS[group]
        for turn in range(MORE_SEEDS.get(family, 1))
        for seed in seeds
    ]


def require_a_fair_share(verdicts, engine):
    """Python is exact, so a run that the engine declines says little of the engine."""
    assert verdicts["engine"] >= max(1, verdicts.total() // (4 if engine == "duckdb" else 12)), verdicts


@each_group
@each_length
@pytest.mark.parametrize("mode", mostly_slow(MODES))
def test_runs_agree(group, seeds, mode, engine):
    verdicts = Counter(check_numbers(*case, engine=engine, **MODES[mode]) for case in programs(group, seeds))
    require_a_fair_share(verdicts, engine)


@pytest.mark.parametrize("mode", [mode for mode in MODES if MODES[mode]])
def test_each_mode_agrees(mode):
    cases = [("arithmetic", 3), ("mixed-columns", 3), ("text", 3), ("paths", 3), ("thresholds", 3)]
    assert "engine" in [check_numbers(*case, engine="duckdb", **MODES[mode]) for case in cases]


@each_group
@each_length
def test_exports_agree(group, seeds, engine):
    verdicts = Counter(check_export(*number_case(*case), TARGETS[engine]) for case in programs(group, seeds))
    require_a_fair_share(verdicts, engine)


def test_dates_in_a_recursion_agree():
    assert {check_numbers("schedules", seed, engine="duckdb") for seed in range(10)} == {"python"}


@pytest.mark.parametrize("seeds", [range(150), slow(range(150, 600))], ids=["few", "many"])
def test_what_is_not_monotone_is_refused(seeds):
    assert {check_numbers("not-monotone", seed) for seed in seeds} == {"refused"}

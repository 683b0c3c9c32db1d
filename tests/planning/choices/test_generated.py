"""Seeded programs with choices, against a chase that tries every branch."""

from collections import Counter
from itertools import islice

import pytest

from tests.helpers.choice_checks import (
    check_choices,
    check_exports,
    check_idle_choice,
    check_proofs,
    choice_case,
)
from tests.oracle.choices import FAMILIES
from wardlog.codegen.choices.gap import gap_program
from wardlog.codegen.choices.split import split_at_choices
from wardlog.frontend.analysis.staging import links
from wardlog.frontend.analysis.strata import negation_cycles
from wardlog.frontend.load import load_text

each_family = pytest.mark.parametrize("family", FAMILIES)


@each_family
def test_runs_agree_with_the_oracle(family):
    verdicts = Counter(check_choices(family, seed) for seed in range(12))
    assert verdicts["complete with rows"] > 1


@pytest.mark.slow
@each_family
def test_each_engine_narrows_alike(family, engine):
    outcomes = (check_choices(family, seed, engine) for seed in range(20, 60))
    assert len(list(islice((each for each in outcomes if each == "complete with rows"), 2))) == 2


@each_family
def test_exports_agree_with_runs(family):
    assert "compared" in {check_exports(family, seed) for seed in range(3)}


@pytest.mark.parametrize("family", ["warded", "guarded", "triq", "arbitrary"])
def test_a_choice_between_equals_changes_nothing(family):
    assert "complete" in {check_idle_choice(family, seed) for seed in range(8)}


def test_answers_have_proofs():
    assert "by cases" in {check_proofs(family, seed) for family in FAMILIES for seed in range(3)}


@pytest.mark.parametrize("family", ["plain", "numbers", "inventing"])
def test_the_rules_for_the_gap_are_stratified(family):
    """clingo would run them even if they were not."""
    for seed in range(40):
        program = load_text(choice_case(family, seed)[0])
        queries = {name: program.arities[name] for name in program.outputs}
        gap = gap_program(split_at_choices(program, queries)).program
        assert not negation_cycles([*gap.rules, *links(gap)])

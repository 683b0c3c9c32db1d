"""The W3C's OWL 2 tests of the Direct Semantics, in the profiles EL, QL and RL."""

import pytest

from tests.frontend.owl.verdicts.w3c import direct_cases, judge

UNDECIDED = {}
"""Every test that gets no verdict, with its reason. One that starts to pass must be taken off."""

CASES = {case.name: case for case in direct_cases() if case.profiles}


def test_the_suite_is_there(public_data):
    assert len(CASES) > 100
    assert set(UNDECIDED) <= set(CASES)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_verdict(name, tmp_path):
    if CASES[name].premise.syntax == "ofn":
        pytest.importorskip("pyhornedowl")
    verdict = judge(CASES[name], tmp_path, entailment="owl")
    assert verdict.outcome == ("undecided" if name in UNDECIDED else "right"), verdict.reason

"""Every answer of a seeded program has a proof that the checker accepts, and nothing else has one."""

import os
import random

import pytest

from tests.helpers.marks import slow
from tests.helpers.seeds import tally_seeds
from tests.oracle.chase import expected
from tests.oracle.generate import FAMILIES, generate
from tests.oracle.syntax import render
from tests.proofs.proof_checker import Checker
from wardlog import Program

SEEDS = int(os.environ.get("WARDLOG_PROOF_SEEDS", "10"))


def examine(family, seed, counts):
    source = generate(family, seed)
    text, truth = render(source), expected(source)
    program, rng = Program.from_text(text, name="p.wlog"), random.Random(seed)

    def checked(explanation):
        checker = Checker(explanation.to_json(), {"p.wlog": text})
        conclusion = checker.check()
        counts["proofs"] += 1
        counts["tests"] += checker.confirm_tests(source) if checker.tests else 0
        counts.update(step.kind for step in explanation.steps)
        return conclusion

    if truth.status == "inconsistent" and truth.certainty == "exact":
        explanation = program.explain(max_depth=8)
        assert explanation.status == "inconsistent" and explanation.steps, explanation.reason
        assert checked(explanation) is None
    elif truth.status == "consistent":
        for query, rows in truth.sure.items():
            rows = sorted(rows, key=repr)
            for row in rng.sample(rows, min(3, len(rows))):
                explanation = program.explain((query, row), max_depth=8)
                assert explanation.status == "proved", explanation.reason
                assert checked(explanation) == (query, row)
            other = tuple(rng.choice(column) for column in zip(*rows, strict=True))
            if rows and other not in rows and truth.certainty == "exact":
                assert program.explain((query, other), max_depth=8).status in ("false", "unknown")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seeds", [2, slow(SEEDS)])
def test_generated_programs(family, seeds):
    counts = tally_seeds(examine, family, seeds)
    assert counts["proofs"] >= seeds

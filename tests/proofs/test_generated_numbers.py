"""Every answer of a seeded program that computes has a proof that the checker accepts."""

import os
import random
from collections import Counter

import pytest

from tests.helpers.marks import slow
from tests.oracle.number_programs import EXPRESSIONS, RECURSIONS, generate_numbers
from tests.oracle.number_values import Undecided
from tests.proofs.number_checker import NumberChecker
from wardlog import DataError, Program, UnsupportedError

SEEDS = int(os.environ.get("WARDLOG_PROOF_SEEDS", "8"))
STEPS = 300


def examine(text, rng, counts):
    try:
        program = Program.from_text(text, name="p.wlog")
        result = program.run(max_steps=STEPS)
    except (DataError, UnsupportedError):
        return
    for drawing in ("predicates", "nulls"):
        assert not any(
            role in program.check().to_dot(drawing) for role in ("#term", "passing", "match", "fault")
        )
    assert all(violation.values for violation in result.violations)
    facts = [None] if result.status == "inconsistent" else []
    for query, rows in result.answers.items():
        facts += [(query, row) for row in rng.sample(rows, min(2, len(rows)))]
    checker = NumberChecker(text)
    for fact in facts:
        explanation = program.explain(fact, max_steps=STEPS)
        assert explanation.steps, (fact, explanation.reason)
        assert explanation.status == ("proved" if fact else "inconsistent")
        last = checker.check(explanation.to_json())
        assert last["kind"] in (("fact", "rule", "total") if fact else ("contradiction",))
        assert fact is None or (explanation.steps[-1].predicate, explanation.steps[-1].values) == fact
        counts.update(step.kind for step in explanation.steps)


@pytest.mark.parametrize("family", [*RECURSIONS, *EXPRESSIONS, "schedules"])
@pytest.mark.parametrize("seeds", [2, slow(SEEDS)])
def test_generated_programs(family, seeds):
    counts = Counter()
    for seed in range(seeds):
        text = generate_numbers(family, seed)
        try:
            examine(text, random.Random(seed), counts)
        except Undecided:
            continue
        except AssertionError as error:
            raise AssertionError(f"seed {seed}:\n{text}") from error
    assert counts or seeds == 2

"""Runs a check on the oracle's generated programs."""

from collections import Counter

from tests.oracle.generate import generate
from tests.oracle.syntax import render
from wardlog import UnsupportedError


def tally_seeds(examine, family, seeds):
    """What `examine` counts over the first seeds. A failure shows its program."""
    counts = Counter()
    for seed in range(seeds):
        try:
            examine(family, seed, counts)
        except UnsupportedError as error:
            assert error.diagnostics[0].code == "unsupported-merge-cycle"
        except AssertionError as error:
            raise AssertionError(f"seed {seed}:\n{render(generate(family, seed))}") from error
    print(dict(counts))
    return counts

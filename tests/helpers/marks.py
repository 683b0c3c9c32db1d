import pytest

from wardlog.runners.engines.souffle import find_souffle

NEEDS_SOUFFLE = pytest.mark.skipif(not find_souffle(), reason="Soufflé is not installed")


def slow(value):
    """A parameter that only `pytest -m slow` tries."""
    return pytest.param(value, marks=pytest.mark.slow)


def mostly_slow(values, quick=1):
    """The parameters, of which all but the first `quick` are slow."""
    return [value if place < quick else slow(value) for place, value in enumerate(values)]

import pytest

from wardlog.runners.engines.souffle import find_souffle

NEEDS_SOUFFLE = pytest.mark.skipif(not find_souffle(), reason="Soufflé is not installed")

import pytest

from tests.frontend.sparql.random_queries import agree, both_answers, case
from tests.helpers.marks import mostly_slow

SEEDS = {"duckdb": range(120), "clingo": range(120, 160), "souffle": range(160, 180)}


@pytest.mark.parametrize("share", mostly_slow(range(4)))
def test_random_queries_agree_with_pyoxigraph(engine, share, tmp_path):
    answered = 0
    for seed in SEEDS[engine][share::4]:
        data, query = case(seed)
        found, wanted = both_answers(data, query, tmp_path, engine, with_rules=seed % 4 == 0)
        assert agree(found, wanted), f"seed {seed}: {query}"
        answered += bool(found)
    assert answered

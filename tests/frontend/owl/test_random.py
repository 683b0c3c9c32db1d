"""Random ontologies against HermiT. WARDLOG_OWL_SEEDS sets how many there are of each kind."""

import os

import pytest

from tests.frontend.owl.helpers import lines
from tests.frontend.owl.random_ontologies import full_sample, hermit, sample
from tests.frontend.owl.verdicts import hermit as judging
from wardlog.frontend.owl.translate import method

SEEDS = int(os.environ.get("WARDLOG_OWL_SEEDS", "4"))
KINDS = {
    "DL-Lite R": ("is", "owl2ql"),
    "DL-Lite with functional properties": ("if", "owl2ql"),
    "EL with chains": ("ec", "owl2el"),
    "EL as tables": ("eco", "owl2el"),
    "ELI as tables": ("eico", "owl2el"),
    "ELI with loops and names": ("eiso", "owl2el"),
    "ELI with chains": ("eic", "owl2el"),
    "ELI with functional properties": ("eif", "owl2el"),
    "ELI with all of these": ("eifcos", "owl2el"),
    "ELI with functional properties and names": ("eifo", "owl2el"),
}
CASES = [(kind, seed) for kind in KINDS for seed in range(SEEDS)]


@pytest.fixture(scope="module")
def verdicts(tmp_path_factory):
    said = hermit([sample(KINDS[kind][0], seed) for kind, seed in CASES], tmp_path_factory.mktemp("hermit"))
    assert sum("consistent" in statements for statements in said) > len(CASES) / 2
    return dict(zip(CASES, said, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_against_hermit(kind, seed, verdicts, ask, monkeypatch):
    features, regime = KINDS[kind]
    case, said = sample(features, seed), verdicts[kind, seed]
    if "refused" in said:
        pytest.skip("HermiT refuses this ontology, which is outside OWL 2 DL, or takes too long")
    if kind.endswith("as tables"):
        monkeypatch.setattr(method, "MANY_LOOKUPS", 0)
    for query, rows, _ in judging.questions(case, said).values():
        result = ask(query, case.turtle, regime, anonymous=True, max_depth=4)
        if "inconsistent" in said:
            assert result.status == "inconsistent", case.turtle
            return
        if result.status == "incomplete":
            # Only what the documentation lists as not decided.
            is_schema = "subClassOf" in query and any(w.code == "undecided" for w in result.warnings)
            assert is_schema or "f" in features or {"i", "c"} <= set(features), (
                query,
                case.turtle,
                result.reason,
            )
            assert set(lines(result, "incomplete")) <= rows, (query, case.turtle)
        else:
            assert lines(result) == sorted(rows), (query, case.turtle)


FULL_CASES = {
    (kind, seed): full_sample(judging.KINDS[kind], seed)
    for kind in ("unions", "counting", "data", "rules")
    for seed in range(max(1, SEEDS // 4))
}
"""A few kinds. `verdicts/hermit.py` has the command that runs them all."""


@pytest.fixture(scope="module")
def full_verdicts(tmp_path_factory):
    """With unique names and without."""
    folder, cases = tmp_path_factory.mktemp("hermit"), list(FULL_CASES.values())
    return {
        unique: dict(zip(FULL_CASES, hermit(cases, folder, unique), strict=True)) for unique in (False, True)
    }


@pytest.mark.slow
@pytest.mark.parametrize("regime", judging.REGIMES)
def test_axioms_beyond_the_profiles(regime, full_verdicts, tmp_path):
    statuses = []
    for label, case in FULL_CASES.items():
        said, file = full_verdicts[regime != "owl"][label], judging.written(case, tmp_path / "case.ttl")
        for question in judging.all_questions(case, said).values() if "refused" not in said else ():
            status, fault = judging.judge(question, said, file, regime, engine="clingo")
            assert not fault, (label, question.query, case.turtle)
            statuses.append(status)
    assert statuses.count("complete") > (len(statuses) / 2 if regime == "owl" else 0)

import pytest

import wardlog
from tests.frontend.owl.helpers import PREFIXES, QUERY_PREFIXES, RULE_PREFIXES


@pytest.fixture
def ask(tmp_path):
    def answer(query, data, entailment="owl2ql", rules=None, engine="clingo", **options):
        (tmp_path / "data.ttl").write_text(PREFIXES + data, encoding="utf-8")
        program = rules and wardlog.Program.from_text(RULE_PREFIXES + rules)
        return wardlog.sparql(
            QUERY_PREFIXES + query,
            tmp_path / "data.ttl",
            rules=program,
            entailment=entailment,
            engine=engine,
            **options,
        )

    return answer

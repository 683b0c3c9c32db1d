import pytest

import wardlog
from wardlog.frontend.sparql.evaluate.spelling import short_text
from wardlog.runners.sources.rdf.rdflib_terms import key_of_term

PREFIXES = "PREFIX : <urn:x:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"


def lines(result):
    """Each row as Turtle terms parted by spaces, with - for an unbound variable."""
    prefixes = {"": "urn:x:", "xsd": "http://www.w3.org/2001/XMLSchema#"}
    return [
        " ".join("-" if t is None else short_text(key_of_term(t), prefixes) for t in row) for row in result
    ]


@pytest.fixture
def ask(tmp_path):
    """Answers a query over TriG data and rules, all with the prefixes : and xsd:."""

    def answer(query, data="", rules=None, engine="duckdb", **options):
        (tmp_path / "data.trig").write_text(PREFIXES + data, encoding="utf-8")
        program = rules and wardlog.Program.from_text("@prefix ex: <urn:x:> .\n" + rules)
        return wardlog.sparql(
            PREFIXES + query, tmp_path / "data.trig", rules=program, engine=engine, **options
        )

    return answer

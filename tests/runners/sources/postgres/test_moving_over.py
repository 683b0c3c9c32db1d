"""`compile --target wlog` keeps a table on its server, and its password out of the text."""

import pytest

from tests.helpers.postgres import PASSWORD
from wardlog import Program

pytestmark = pytest.mark.xdist_group("postgres")

RULES = {
    "p.wlog": '@input edge("{}") . q(?Y) <- edge(1, ?Y) .',
    "p.vada": """@input("edge"). @bind("edge", "postgres url='jdbc:{}'", "", "edge").
        q(Y) :- edge(1, Y). @output("q").""",
}


@pytest.mark.parametrize("name", RULES)
def test_the_url_is_written_without_its_password(db, name):
    db.execute("CREATE TABLE edge(a int, b int); INSERT INTO edge VALUES (1, 2), (2, 3)")
    text = Program.from_text(RULES[name].format(db.url), name=name).compile("wlog")
    assert PASSWORD not in text
    assert f'@input edge("{db.url.replace(PASSWORD, "***")}"' in text
    assert Program.from_text(text.replace(":***@", f":{PASSWORD}@")).run()["q"] == [(2,)]

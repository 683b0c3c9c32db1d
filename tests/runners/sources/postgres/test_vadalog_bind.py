import pytest

from tests.helpers.postgres import PASSWORD
from wardlog import Program, WardlogError

pytestmark = pytest.mark.xdist_group("postgres")


def test_a_vadalog_file_binds_a_table(db, port):
    db.connection.execute("CREATE TABLE sale(k text, n int); INSERT INTO sale VALUES ('a', 2), ('a', 3)")

    def run(password):
        options = f"host='127.0.0.1', port={port}, username='ann', password='{password}'"
        bind = f'@bind("s", "postgresql {options}", "{db.name}", "sale").'
        return Program.from_text(bind + 'q(K,T) :- s(K,N), T = msum(N). @output("q").', name="p.vada").run()

    assert run(PASSWORD)["q"] == [("a", 5)]
    with pytest.raises(WardlogError) as caught:
        run("open sesame")
    assert "sesame" not in str(caught.value)

import pytest

from tests.helpers.reading import codes
from wardlog import Program


@pytest.mark.parametrize(
    "rules", ["q(A) <- c(A), not o(A, _) .", "h(A, S) :- o(A, S) . q(A) <- c(A), h(A, _) ."]
)
def test_a_column_that_no_query_needs_is_not_read(db, rules):
    db.execute("CREATE TABLE c AS SELECT 1 id; CREATE TABLE o AS SELECT '1'::text cid, NULL::bytea pdf")
    result = Program.from_text(rules).run(data=db.url)
    assert codes(result) == ["mixed-types"]
    assert 'column cid, in the row ("1", _)' in result.warnings[0].message

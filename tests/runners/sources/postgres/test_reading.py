"""Tables of a real server as predicates."""

import sys
import time
import traceback
from decimal import Decimal

import duckdb
import pytest

from tests.helpers.postgres import PASSWORD
from tests.helpers.reading import codes, copying, failure
from wardlog import Program, Store, WardlogError
from wardlog.frontend.load import load_text
from wardlog.runners.sources.gathering.gather import gather
from wardlog.runners.workspace.workspace import Workspace

pytestmark = pytest.mark.xdist_group("postgres")

EDGES = "CREATE TABLE edge(a int, b int); INSERT INTO edge VALUES (1, 2), (2, 3)"
PATHS = "edge(X, Y) -> path(X, Y) . path(X, Y), edge(Y, Z) -> path(X, Z) . q(Y) <- path(1, Y) ."

VALUES = {
    "text": ["", "7", "\\N", "a\tb\nc\r\\n\\\\t\b\f\v\x01", '"%,', "\ufeffé😀", "\\.", " "],
    "bigint": ["-9223372036854775808", "0"],
    "numeric(30, 10)": ["1.50", "-0.0000000001", "12345678901234567890.0123456789", "100"],
    "real": ["0.1", "1e-7", "3.4e38", "NaN", "16777216"],
    "double precision": ["0.1", "1e-320", "1.7976931348623157e308", "-0", "0.30000000000000004", "NaN"],
    "boolean": ["true", "false"],
    "uuid": ["A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11"],
    "json": ['{"a": [1, "\\n"]}'],
    "date": ["2024-01-31", "0001-01-01", "12345-01-01", "infinity", "-infinity"],
    "time": ["08:30:00", "23:59:59.5", "24:00:00"],
    "timestamp": ["2024-01-31 00:00:00", "2024-01-31 08:30:00.000001", "infinity"],
    "timestamptz": ["2024-01-31 08:30:00.5+02", "1500-02-28 00:00:00+00", "-infinity"],
}


def test_a_table_that_input_chooses_from_the_data(db):
    db.execute("CREATE SCHEMA hr; CREATE TABLE hr.blocked AS SELECT 1 AS id")
    result = copying(1, 'table="hr.Blocked"').run(data=db.url)
    assert (result["q"], codes(result)) == ([(1,)], [])
    result = copying(1, 'table="hr.blockd"').run(data=db.url, facts={"p": [2]})
    assert (result["q"], codes(result)) == ([(2,)], ["unknown-table"])
    assert PASSWORD not in str(result.warnings[0])


def test_values_are_those_of_a_duckdb_table(db, tmp_path):
    for setting in ("DateStyle = 'German'", "TimeZone = 'Asia/Kolkata'", "extra_float_digits = -3"):
        db.execute(f"ALTER DATABASE {db.name} SET {setting}")
    with duckdb.connect(tmp_path / "same.duckdb") as same:
        for number, (kind, values) in enumerate(VALUES.items()):
            rows = ", ".join(["(NULL)", *(f"('{value}')" for value in values)])
            for database in (db, same):
                database.execute(f"CREATE TABLE t{number}(v {kind}); INSERT INTO t{number} VALUES {rows}")
        db.execute(
            "CREATE TABLE old AS SELECT date '0044-03-15 BC' a, timestamptz '0044-03-15 10:00+00 BC' b"
        )
        same.execute(
            "CREATE TABLE old AS SELECT date '0044-03-15 (BC)', timestamptz '0044-03-15 (BC) 10:00:00+00'"
        )
    copies = [f"q{number}(V) <- t{number}(V) ." for number in range(len(VALUES))]
    program = Program.from_text(" ".join(copies) + " old_q(A, B) <- old(A, B) .")
    ours, theirs = (program.run(data=data, engine="duckdb") for data in (db.url, tmp_path / "same.duckdb"))
    assert dict(ours.answers) == dict(theirs.answers)
    assert set(ours["q0"]) == {(text,) for text in VALUES["text"]}


def test_types_of_its_own(db):
    db.execute("""
        CREATE TYPE mood AS ENUM ('glad'); CREATE DOMAIN age AS int; CREATE DOMAIN old_age AS age;
        CREATE TABLE p AS SELECT 'glad'::mood a, 90::old_age b, 'x'::char(3) c, 1e50 + 0.50 d, 'NaN'::numeric e,
            repeat('x', 3000000) f""")
    wide = Decimal("1" + "0" * 50 + ".5")
    assert copying(6).run(data=db.url)["q"] == [("glad", 90, "x", wide, "", "x" * 3_000_000)]


def test_each_engine_reads_a_table(db, engine):
    db.execute(EDGES)
    result = Program.from_text(PATHS).run(data=db.url, engine=engine)
    assert (result["q"], result.status, codes(result)) == ([(2,), (3,)], "complete", [])


def test_views_partitions_and_odd_names(db):
    db.execute(f"""
        {EDGES}; CREATE VIEW v AS SELECT a FROM edge; CREATE MATERIALIZED VIEW m AS SELECT b FROM edge;
        CREATE TABLE whole(n int) PARTITION BY LIST (n); CREATE TABLE two PARTITION OF whole FOR VALUES IN (2);
        INSERT INTO whole VALUES (2); CREATE TABLE nothing(n int); CREATE SCHEMA "S";
        CREATE TABLE "S"."t""; DROP TABLE edge; --%s" AS SELECT 'x' AS "a{{0}}""%s", '2' AS "N", '\\x00'::bytea AS b""")
    text = f"""
        @input odd("{db.url}", table="S.t\\"; DROP TABLE edge; --%s", columns=["n", "a{{0}}\\"%s"],
            types=[number, text]) .
        @input e(table="public.edge") .
        q(N, X) <- v(N), m(N), whole(N), odd(N, X), e(N, _), not nothing(N), edge(_, _) ."""
    assert Program.from_text(text).run(data=db.url)["q"] == [(2, "x")]
    assert failure(copying(1, f'"{db.url}", table="egde"').run).hint == "did you mean edge?"
    assert failure(copying(2, f'"{db.url}", table="edge", skip=1').run).code == "bad-option"


def test_only_the_columns_that_are_needed_are_read(db):
    db.execute(f"""
        CREATE TABLE p AS SELECT 'ann' AS name, 1 AS salary; CREATE TABLE secret(n int);
        CREATE ROLE clerk LOGIN PASSWORD '{PASSWORD}'; GRANT SELECT (name) ON p TO clerk""")
    program = Program.from_text("names(N) <- p(N, _) . pay(S) <- p(_, S) . other(N) <- secret(N) .")
    url = db.url_of(db.name, "clerk")
    assert program.run(data=url, queries="names")["names"] == [("ann",)]
    assert "permission denied for table p" in failure(program.run, data=url, queries="pay").message


def test_missing_values_go_by_the_whole_row(db):
    db.execute("CREATE TABLE p(a text, b int); INSERT INTO p VALUES ('x', 1), ('y', NULL)")
    assert Program.from_text("@input p(missing=skip) . q(A) <- p(A, _) .").run(data=db.url)["q"] == [("x",)]
    assert "column b" in failure(copying(2, "missing=error").run, data=db.url).message


def test_what_has_no_value_is_refused_by_name(db):
    db.execute("""CREATE TABLE p AS SELECT '\\x00'::bytea a, ARRAY[1] b, interval '1 day' c, timetz '08:00+01' d,
        1::money e, 'Infinity'::numeric f, 'Infinity'::float g""")
    for column, kind in zip(
        "abcde", ["bytea", "integer[]", "interval", "time with time zone", "money"], strict=True
    ):
        fault = failure(copying(1, f'columns=["{column}"]').run, data=db.url)
        assert (
            fault.code == "unsupported-type"
            and f"column {column}: values of the type {kind} " in fault.message
        )
    for column in "fg":
        assert failure(copying(1, f'columns=["{column}"]').run, data=db.url).code == "bad-cell"


def test_nothing_is_written(db):
    db.execute("CREATE SEQUENCE s; CREATE VIEW p AS SELECT nextval('s')")
    assert "read-only transaction" in failure(copying(1).run, data=db.url).message


def test_all_tables_are_of_one_moment(db):
    db.execute("""CREATE TABLE a AS SELECT 1 n; CREATE TABLE b AS SELECT 1 n; CREATE TABLE c AS SELECT 1 n;
        CREATE TABLE d AS SELECT 1 n; CREATE TABLE fresh(n int); CREATE VIEW over_c AS TABLE c""")
    data = gather(load_text("q(N) <- a(N), b(N), over_c(N), d(N) ."), db.url, {})
    with Workspace() as workspace:
        assert data.rows("a", 1, workspace) == [("1",)]
        db.execute("UPDATE a SET n = 2; UPDATE b SET n = 2; CREATE INDEX ON b(n)")
        # In the snapshot, these two would now look empty.
        db.execute("TRUNCATE c; INSERT INTO c VALUES (2)")
        db.execute("INSERT INTO fresh VALUES (2); DROP TABLE d; ALTER TABLE fresh RENAME TO d")
        for name in ("over_c", "d"):
            assert "truncated or replaced" in failure(data.rows, name, 1, workspace).message
        assert data.rows("b", 1, workspace) == [("1",)]


def has_no_session(db):
    deadline = time.monotonic() + 20  # The server takes a moment to notice.
    while db.other_sessions() and time.monotonic() < deadline:
        time.sleep(0.01)
    return not db.other_sessions()


def test_a_time_limit_stops_the_server_too(db):
    db.execute("CREATE VIEW p AS SELECT pg_sleep(600)::text")
    assert failure(copying(1).run, data=db.url, timeout=0.5).code == "time-limit"
    assert ("active",) not in db.other_sessions()


def test_a_result_holds_no_connection(db):
    db.execute(EDGES)
    program = Program.from_text(PATHS)
    kept = program.run(data=db.url), program.check(data=db.url), program.explain("q(3)", data=db.url)
    assert has_no_session(db) and "postgresql://ann:***@127.0.0.1" in str(kept[2])


def test_a_store_and_a_crosscheck(db):
    db.execute(EDGES)
    assert Program.from_text(PATHS).crosscheck(data=db.url, engines=["clingo", "duckdb"]).agree
    with Store(db.url, rules=Program.from_text("edge(_, B) -> triple(<urn:a>, <urn:p>, B) .")) as store:
        assert has_no_session(db)
        db.execute("DELETE FROM edge")
        assert len(store.query("SELECT ?o { ?s ?p ?o }")) == 2


def test_a_failed_connection_shows_no_password(db):
    host = f"127.0.0.1:{db.port}"
    for url in (
        f"postgres://ann:XY%40ZZY@{host}/{db.name}",
        f"postgresql://{host}/x?user=ann&password=XY@ZZY",
    ):
        with pytest.raises(WardlogError, match="password authentication failed") as caught:
            copying(1).run(data=url)
        assert "ZZY" not in "".join(traceback.format_exception(caught.value))


def test_no_output_of_the_command_shows_the_password(db, cli, tmp_path):
    db.execute(EDGES)
    files = {"r.wlog": f'r(X) <- absent(X) . @input edge("{db.url}") . {PATHS}'}
    done = cli("run", "r.wlog", "-v", "--data", f"other={db.url}", files=files)
    assert "has no table other" in done.stderr and PASSWORD not in done.stderr
    done = cli("compile", "r.wlog", "-v", "--target", "sql", "--out", "sql")
    assert done.returncode == 0 and "ann:***" in done.stderr and PASSWORD not in done.stderr
    program = Program.from_files(tmp_path / "r.wlog")
    for target in ("clingo", "souffle", "rules"):
        program.compile(target, out=tmp_path / target)
    written = [file.read_bytes() for file in tmp_path.glob("*/**/*") if file.is_file()]
    assert len(written) > 4 and not any(PASSWORD.encode() in content for content in written)


def test_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    fault = failure(copying(1).run, data="postgresql://127.0.0.1/db")
    assert (fault.code, fault.hint) == ("missing-library", "pip install 'wardlog[postgres]'")

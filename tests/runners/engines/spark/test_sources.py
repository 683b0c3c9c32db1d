"""Parts, streams and PostgreSQL on Spark."""

from tests.helpers.postgres import Database, running_server
from tests.helpers.reading import codes, copying, failure, write
from tests.runners.engines.spark.helpers import ON_SPARK
from wardlog import Program
from wardlog.runners.sources.locating.spool import spooled

pytestmark = ON_SPARK


def test_parts_a_stream_and_a_server_add_up(spark, in_executors, tmp_path):
    write(tmp_path, {"p.csv/part-0.csv": "1,2\n", "p.csv/part-1.csv": "2,3\n", "p.csv/_SUCCESS": ""})
    with running_server() as port, (db := Database(port)).connection:
        db.execute("CREATE TABLE p AS SELECT 4 AS a, 5 AS b")
        data = [tmp_path / "p.csv", {"p": spooled([b"3,4\n"], "standard input")}, db.url]
        result = Program.from_text("q(?B) <- p(_, ?B) .").run(data=data, spark=spark)
    assert (result.engine, result["q"]) == ("spark", [(2,), (3,), (4,), (5,)])


def test_an_executor_names_standard_input(spark, in_executors):
    stream = spooled([b"1,2\n" * 30, b"3\n"], "standard input")
    fault = failure(copying(2).run, data=stream, spark=spark)
    assert (fault.file, fault.line) == ("standard input", 31)


def test_types_missing_values_and_warnings_are_those_of_the_other_engines(spark, in_executors, tmp_path):
    rows = [f"{day} May 2024,.5\n" for day in range(1, 26)]
    write(tmp_path, {"p.csv": "".join([*rows, ",n/a\n", rows[0]])})
    text = "@input p(types=[date, auto], missing=null) . q(?D, count()) <- p(?D, ?V), ?V > 0 ."
    here, there = (Program.from_text(text).run(data=tmp_path, **how) for how in ({}, {"spark": spark}))
    assert codes(here) == ["merged-rows", "mixed-types"] and len(here["q"]) == 25
    assert (there["q"], list(map(str, there.warnings))) == (here["q"], list(map(str, here.warnings)))

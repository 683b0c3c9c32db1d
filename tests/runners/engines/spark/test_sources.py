"""Parts, streams and PostgreSQL on Spark."""

from tests.helpers.postgres import Database, running_server
from tests.helpers.reading import copying, failure, write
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

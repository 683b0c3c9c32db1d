"""One Spark for all these tests, with two executors in processes of their own, on loopback."""

import pytest

from wardlog.runners.engines.spark.reading import reader
from wardlog.runners.engines.spark.tables import query, ranks, table
from wardlog.runners.engines.spark.workspace import SparkWorkspace

SETTINGS = {
    "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData",
    "spark.locality.wait": "0",
    # A cluster may be set up like this, and no answer may depend on it.
    "spark.sql.ansi.enabled": "false",
    "spark.sql.caseSensitive": "true",
    "spark.sql.files.ignoreCorruptFiles": "true",
    "spark.sql.parser.escapedStringLiterals": "true",
    "spark.sql.session.timeZone": "Asia/Kolkata",
    "spark.sql.shuffle.partitions": "3",
}


@pytest.fixture(scope="package")
def workspace():
    with SparkWorkspace("local-cluster[2,1,1024]", lambda: 0) as workspace:
        with pytest.MonkeyPatch.context() as patch:
            settings = " ".join(f"--conf '{name}={value}'" for name, value in SETTINGS.items())
            patch.setenv("PYSPARK_SUBMIT_ARGS", f"{settings} pyspark-shell")
            assert workspace.storage
        yield workspace


@pytest.fixture
def storage(workspace):
    return workspace.storage


@pytest.fixture
def spark(storage):
    return storage.cluster.session


@pytest.fixture
def in_executors(monkeypatch):
    """Treats the smallest files and computations as it treats large ones."""
    monkeypatch.setattr(reader, "SMALL_FILE_BYTES", 0)
    for module in (table, ranks, reader):
        monkeypatch.setattr(module, "FEW_ROWS", 1)
    monkeypatch.setattr("wardlog.runners.sources.casting.source.BULK_ROWS", 0)


@pytest.fixture
def no_driver(in_executors, monkeypatch):
    """Fails whatever fetches a row."""
    for module in (query, reader):
        monkeypatch.setattr(module, "MAX_DRIVER_ROWS", 0)

"""Sends a small program down the paths that large data takes."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

_THRESHOLDS = {
    "runners.engines.dictionary._FEW_FACTS": 0,
    "runners.engines.dictionary._LEAST_SHARE": 0,
    "runners.engines.sql_driver._FEW_SEEDS": 0,
    "runners.engines.sql_driver._SAMPLE_BUCKETS": 700,
    "runners.engines.duckdb.engine._ROWS_WORTH_A_RESCAN": 0,
    "runners.tables.bulk_lines._ROWS_IN_A_SORT": 1,
    "runners.tables.bulk_lines._SAMPLE": 2,
    "runners.tables.table.BULK_ROWS": 1,
}


@contextmanager
def as_if_large():
    with ExitStack() as stack:
        for name, value in _THRESHOLDS.items():
            stack.enter_context(patch(f"wardlog.{name}", value))
        yield

"""A query over stored blocks, with the columns c0, c1 and so on, and ways to fetch its rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wardlog.codegen.targets.sql.select import column_names
from wardlog.frontend.diagnostics import Diagnostic, LimitError
from wardlog.runners.engines.spark.cluster.storage import Storage
from wardlog.runners.tables.table import Row

from .key_sql import print_order_sql

MAX_DRIVER_ROWS = 2_000_000
"""The most rows of one table that pass through the driver."""
ROWS_IN_A_PARTITION = 50_000


def require_few(rows: int, what: str, hint: str) -> None:
    if rows > MAX_DRIVER_ROWS:
        message = (
            f"{what} would take {rows:,} rows through Spark's driver, and the limit is {MAX_DRIVER_ROWS:,}"
        )
        raise LimitError(Diagnostic("driver-limit", message, None, hint))


class BlockQuery:
    def __init__(self, storage: Storage, sql: str, arity: int, length: int) -> None:
        self.storage, self.sql, self.arity, self._length = storage, sql, arity, length
        self._blocks = storage.blocks_in(sql)  # Keeps them from being freed.

    def __len__(self) -> int:
        """For a projection or a selection, an upper bound."""
        return self._length

    @property
    def columns(self) -> list[str]:
        return column_names(self.arity)

    @property
    def line(self) -> str:
        """An expression for a row's keys with tabs between them."""
        return f"concat_ws('\\t', {', '.join(self.columns)})"

    def strings(self, expression: str, clauses: str = "") -> Any:
        """A JVM Dataset of texts, for use inside `Cluster.call`."""
        frame = self.storage.frame(f"SELECT {expression} FROM ({self.sql}) {clauses}")
        return getattr(frame, "as")(self.storage.cluster.jvm.Encoders.STRING())

    def fetched(self, expression: str, clauses: str = "") -> list[str]:
        """The values of an expression that gives neither NULL nor a line break."""
        cluster = self.storage.cluster

        def fetch() -> list[str]:
            texts = self.strings(expression, clauses).collectAsList()
            lines: list[str] = []
            for start in range(0, size := texts.size(), ROWS_IN_A_PARTITION):
                some = texts.subList(start, min(size, start + ROWS_IN_A_PARTITION))
                lines += cluster.jvm.java.lang.String.join("\n", some).split("\n")
            return lines

        return cluster.call(fetch)

    def _rows(self, clauses: str, most: int) -> list[Row]:
        hint = "write the answers with --out or take them with run_spark; docs/spark.md lists what needs the driver"
        require_few(most, "this step", hint)
        lines = self.fetched(self.line, clauses) if most else []
        return [tuple(line.split("\t")) if self.arity else () for line in lines]

    def rows(self) -> Sequence[Row]:
        if len(self) > MAX_DRIVER_ROWS:
            self._length = int(self.fetched("string(count(*))")[0])
        return self._rows("", len(self))

    def ordering(self, by_key: bool) -> tuple[BlockQuery, str]:
        """The table with columns to sort by, and the clause that does it.

        Spark would work out an expression in ORDER BY anew for each comparison.
        """
        if by_key:
            return self, f"ORDER BY {', '.join(self.columns)}"
        places = ", ".join(f"{print_order_sql(name)} AS by_{name}" for name in self.columns)
        table = BlockQuery(self.storage, f"SELECT *, {places} FROM ({self.sql})", self.arity, len(self))
        return table, f"ORDER BY {', '.join(f'by_{name}' for name in self.columns)}"

    def least_rows(self, limit: int | None, *, by_key: bool = False) -> Sequence[Row]:
        table, order = self.ordering(by_key)
        if limit is None or limit >= len(self):
            return table._rows(order, len(self))
        return table._rows(f"{order} LIMIT {limit}", limit)


def lines_frame(storage: Storage, chunks: Any) -> Any:
    """From a JavaRDD of texts, each some lines, to a frame with the column `line`."""
    texts = storage.wide.createDataset(chunks.rdd(), storage.cluster.jvm.Encoders.STRING())
    return storage.selected(texts, ["explode(split(value, '\\n')) AS line"])

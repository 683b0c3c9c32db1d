"""A Spark DataFrame as facts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wardlog.frontend.diagnostics import DataError, Diagnostic
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.engines.spark.cluster.requirements import require_classic
from wardlog.runners.engines.spark.cluster.storage import Storage
from wardlog.runners.engines.spark.tables.table import SparkTable
from wardlog.runners.sources.columns import chosen_columns, chosen_names, declared_arity, reordered
from wardlog.runners.sources.source import read_source
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.workspace import Workspace

from .typed import Column, typed_keys

_UNKNOWN_ROWS = 1_000_000


class SparkFrameSource:
    """It is evaluated once for each run, with the settings of its own session."""

    def __init__(self, frame: Any, spec: InputSpec) -> None:
        require_classic(frame)
        self.origin = f"the frame of {spec.predicate}"
        self._frame, self.spec = frame, spec
        if frame.isStreaming or not frame.columns:
            fault = "is a stream, which has no end" if frame.isStreaming else "has no columns"
            raise DataError(Diagnostic("bad-row", f"{self.origin} {fault}"))

    def arity(self) -> int:
        return declared_arity(self.spec) or len(self._frame.columns)

    def argument_names(self, arity: int | None) -> list[str]:
        return chosen_names(self._frame.columns, self.spec, arity, self.origin)

    def reorder(self, order: Sequence[int]) -> None:
        self.spec = reordered(self.spec, order)

    def estimated_rows(self) -> int:
        """Counting them would evaluate the frame twice."""
        return _UNKNOWN_ROWS

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        """A run that has such a frame has a Spark workspace, whose reader calls `read`."""
        return read_source(self, arity, columns, workspace)

    def read(self, storage: Storage, arity: int) -> SparkTable:
        names = self._frame.columns
        chosen = chosen_columns(names, self.spec, arity, self.origin)

        def adopted() -> tuple[Any, list[str]]:
            # By position, since names may repeat, or differ only in letter case.
            numbered = self._frame.toDF(*[f"f{index}" for index in range(len(names))])
            given = numbered.select(*[f"f{index}" for index in sorted({index for index, _ in chosen})])._jdf
            schema = given.schema()
            types = [schema.apply(f"f{index}").dataType().catalogString() for index, _ in chosen]
            return storage.wide.internalCreateDataFrame(given.queryExecution().toRdd(), schema, False), types

        frame, types = storage.cluster.call(adopted)
        columns = [
            Column(names[index], f"f{index}", sql_type, kind)
            for (index, kind), sql_type in zip(chosen, types, strict=True)
        ]
        return typed_keys(storage, frame, columns, self.origin, self.spec)

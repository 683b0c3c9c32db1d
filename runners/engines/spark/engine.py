"""Spark, as the planner sees it. The rest of this package is imported only when a run needs it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.numbers.abilities import Arithmetic
from wardlog.frontend.diagnostics import usage_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.engines.protocol import ClusterEngine, Deepening, Workload
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.source import TabularSource
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.resources import Limits
from wardlog.runners.workspace.workspace import Workspace

_SPARK_MASTER = (
    r"local(?:\[(?:\*|[1-9]\d*)(?:, *\d+)?\])?|local-cluster\[\d+, *\d+, *\d+\]|(?:spark|k8s)://\S+|yarn"
)


def _is_from_spark(given: object, class_name: str) -> bool:
    return any(
        kind.__name__ == class_name and kind.__module__.startswith("pyspark.sql")
        for kind in type(given).__mro__
    )


def _few_depths(limit: int) -> Iterator[int]:
    depth = 1
    while depth < limit:
        yield depth
        depth = max(4, 2 * depth)
    yield limit


class Spark(ClusterEngine):
    name = "spark"
    arithmetic: Arithmetic | None = Arithmetic(
        (64,), wraps=False, on_keys=True, in_recursion=("min", "max", "sum"), has_budget=True
    )
    deepening = Deepening(_few_depths, 16, 40.0, 40.0)
    """Each level is several rounds, and a round takes Spark as long as a whole run takes the others."""
    blocks = False

    def check_cluster(self, cluster: object, engine: str) -> None:
        if isinstance(cluster, str):
            if not re.fullmatch(_SPARK_MASTER, cluster):
                hint = "it looks like local[4], spark://HOST:7077, k8s://URL or yarn"
                raise usage_error(f"{cluster!r} is not a Spark master URL", hint)
        elif not _is_from_spark(cluster, "SparkSession"):
            raise usage_error(f"spark takes a SparkSession or a master URL, not a {type(cluster).__name__}")
        if engine not in ("auto", self.name):
            raise usage_error(f"a Spark session or master is for the engine spark, not for {engine}")

    def cluster_of(self, given: Any) -> object | None:
        return given.sparkSession if _is_from_spark(given, "DataFrame") else None

    def frame_source(self, given: object, spec: InputSpec) -> TabularSource | None:
        if not _is_from_spark(given, "DataFrame"):
            return None
        from .reading.frames import SparkFrameSource

        return SparkFrameSource(given, spec)

    def workspace(
        self, cluster: object, of_frames: Sequence[object], facts: Callable[[], int], limits: Limits
    ) -> Workspace:
        from .workspace import SparkWorkspace

        if of_frames and isinstance(cluster, str):
            raise usage_error(
                "a Spark DataFrame is read in its own session, so a master URL cannot be given too"
            )
        return SparkWorkspace(of_frames[0] if cluster is None and of_frames else cluster, facts, limits)

    def start(self, workspace: Workspace) -> None:
        from .workspace import storage_of

        storage_of(workspace)

    def run(
        self, program: Lowered, data: Dataset, workspace: Workspace, trial: Workload | None = None
    ) -> Mapping[str, Table]:
        from .workspace import SparkWorkspace

        assert isinstance(workspace, SparkWorkspace)
        return workspace.runner.run(program, data, workspace)

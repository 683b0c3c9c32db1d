"""A workspace that can have Spark. It starts when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from threading import Event, Lock

from wardlog.runners.sources.source import Source
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.resources import Limits
from wardlog.runners.workspace.threads import Item, run_in_threads
from wardlog.runners.workspace.workspace import Workspace

from .cluster.cluster import STATEMENTS_AT_ONCE, Cluster
from .cluster.storage import Storage
from .runner import Runner


class Abandoned(Exception):
    """Another statement has failed, and its error is the one to report."""


class SparkWorkspace(Workspace):
    def __init__(self, spark: object, facts: Callable[[], int], limits: Limits | None = None) -> None:
        """`spark` is a session, a master URL, or None. `facts` estimates how much data there is."""
        super().__init__(limits)
        self._spark, self._facts = spark, facts
        self._cluster: Cluster | None = None
        self._storage: Storage | None = None
        self._starting, self._abandoned = Lock(), Event()

    @property
    def storage(self) -> Storage:
        with self._starting:
            if self._storage is None:
                self._cluster = self._cluster or Cluster(self)
                self._cluster.connect(self._spark, self._facts)
                self._storage = Storage(self._cluster)
            return self._storage

    @cached_property
    def runner(self) -> Runner:

        return Runner(self.storage, self)

    def read_source(self, source: Source, arity: int, columns: Sequence[int]) -> Table:
        return self.runner.reader.table(source, arity, columns)

    def __exit__(self, *exception: object) -> None:
        try:
            if self._cluster:
                self._cluster.close(self._storage.free_all if self._storage else None)
        finally:
            super().__exit__(*exception)

    def checkpoint(self) -> None:
        super().checkpoint()
        if self._abandoned.is_set():
            raise Abandoned

    def side_by_side(
        self, work: Callable[[Item], None], items: Sequence[Item], after: Sequence[Collection[int]] = ()
    ) -> None:
        """Spark shares its own cores and memory among the statements."""

        def abandon() -> None:
            self._abandoned.set()
            self._interrupt()

        try:
            run_in_threads(work, items, after or [()] * len(items), STATEMENTS_AT_ONCE, abandon)
        finally:
            self._abandoned.clear()


def storage_of(workspace: Workspace) -> Storage:
    assert isinstance(workspace, SparkWorkspace)
    return workspace.storage

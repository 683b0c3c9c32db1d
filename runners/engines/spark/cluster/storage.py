"""Keeps rows in the executors, without their lineage, for as long as some table refers to them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import count
from threading import Lock
from typing import Any
from weakref import WeakValueDictionary

from wardlog.runners.engines.spark.dialect import ONE_PARTITION

from .cluster import Cluster

NARROW_ROWS = 100_000
"""A statement that reads no more runs as one task, without shuffles or generated code."""

_SETTINGS = {
    # What the SQL means must not depend on how the cluster is set up.
    "ansi.enabled": "true",
    "caseSensitive": "false",
    "crossJoin.enabled": "true",
    "files.ignoreCorruptFiles": "false",
    "files.ignoreMissingFiles": "false",
    "parser.escapedStringLiterals": "false",
    "parser.quotedRegexColumnNames": "false",
    "session.timeZone": "UTC",
    "sources.partitionColumnTypeInference.enabled": "false",
    "variable.substitute": "false",
    # No key is NULL, so there is nothing to infer. And Spark prints each plan, for a UI.
    "constraintPropagation.enabled": "false",
    "maxPlanStringLength": "4000",
    "ui.explainMode": "simple",
    # These would repeat the search for known rows in each branch of a union.
    "optimizer.excludedRules": "org.apache.spark.sql.catalyst.optimizer.PushDownLeftSemiAntiJoin",
}
_NARROW_SETTINGS = {
    "adaptive.enabled": "false",
    "autoBroadcastJoinThreshold": "-1",
    "codegen.factoryMode": "NO_CODEGEN",
    "codegen.wholeStage": "false",
    "defaultSizeInBytes": "1",
    "shuffle.partitions": "1",
}
_PARTITIONS = "spark.sql.shuffle.partitions"


class Block:
    """The stored result of one statement. Queries read it by its name."""

    def __init__(self, name: str, rdd: Any, schema: Any, length: int) -> None:
        self.name, self.rdd, self.schema, self.length = name, rdd, schema, length
        self.declared: set[bool] = set()
        """In which of the two sessions it has a view, by whether that is the narrow one."""


class Storage:
    """Its views and settings are in two sessions of its own. Frames here are the JVM's, and stay in `Cluster.call`."""

    def __init__(self, cluster: Cluster) -> None:
        self.cluster = cluster
        self._blocks: WeakValueDictionary[str, Block] = WeakValueDictionary()
        self._held: dict[str, tuple[Any, set[bool]]] = {}
        self._numbers, self._lock = count(1), Lock()
        cluster.call(self._open)

    def _open(self) -> None:
        given, context = self.cluster.session._jsparkSession, self.cluster.context
        self.wide, self._narrow = given.newSession(), given.newSession()
        partitions = given.conf().get(_PARTITIONS, None)
        if partitions is None and context.master.startswith("local"):
            partitions = str(4 * context.defaultParallelism)
        for session, own in ((self.wide, {}), (self._narrow, _NARROW_SETTINGS)):
            settings = session.conf()
            if partitions:
                settings.set(_PARTITIONS, partitions)
            for name, value in (_SETTINGS | own).items():
                settings.set(f"spark.sql.{name}", value)
        self._reliable = context.getCheckpointDir() is not None
        # With a second copy, the loss of an executor loses no rows.
        copies = 1 if self._reliable or re.fullmatch(r"local(?:\[.*\])?", context.master) else 2
        levels = self.cluster.jvm.org.apache.spark.storage.StorageLevel
        self._level = levels.apply(True, True, False, False, copies)

    def blocks_in(self, query: str) -> list[Block]:
        names = dict.fromkeys(re.findall(r"`block \d+`", query))
        return [block for name in names if (block := self._blocks.get(name)) is not None]

    def is_narrow(self, query: str) -> bool:
        return sum(block.length for block in self.blocks_in(query)) <= NARROW_ROWS

    def frame(self, query: str) -> Any:
        narrow = self.is_narrow(query)
        session = self._narrow if narrow else self.wide
        with self._lock:
            for block in self.blocks_in(query):
                if narrow not in block.declared:
                    rows = session.internalCreateDataFrame(block.rdd, block.schema, False)
                    (rows.coalesce(1) if narrow else rows).createOrReplaceTempView(block.name)
                    block.declared.add(narrow)
        # Tasks take this setting from the thread that starts them.
        self.cluster.context.setLocalProperty(
            "spark.sql.codegen.factoryMode", "NO_CODEGEN" if narrow else None
        )
        return session.sql(query if narrow else query.replace(ONE_PARTITION, ""))

    def selected(self, frame: Any, expressions: Sequence[str]) -> Any:
        array = self.cluster.context._gateway.new_array(self.cluster.jvm.java.lang.String, len(expressions))
        array[:] = expressions
        return frame.selectExpr(array)

    def store(self, frame: Any) -> Block:
        self._free_unused()
        if frame.sparkSession().equals(self.wide):
            self.cluster.context.setLocalProperty("spark.sql.codegen.factoryMode", None)
        marked = frame.checkpoint(False) if self._reliable else frame.localCheckpoint(False, self._level)
        rdd = marked.queryExecution().analyzed().rdd()
        if self._reliable:
            rdd.persist(self._level)  # Or else writing the checkpoint would compute the rows again.
        block = Block(f"`block {next(self._numbers)}`", rdd, frame.schema(), 0)
        with self._lock:
            self._blocks[block.name], self._held[block.name] = block, (rdd, block.declared)
        block.length = rdd.count()
        return block

    def release(self, block: Block) -> None:
        """The block outlasts the run. Spark frees it when no DataFrame refers to it."""
        with self._lock:
            del self._held[block.name]

    def _free_unused(self) -> None:
        with self._lock:
            unused = {name: self._held.pop(name) for name in list(self._held) if name not in self._blocks}
        for name, (rdd, declared) in unused.items():
            for narrow in declared:
                (self._narrow if narrow else self.wide).sessionState().catalog().dropTempView(name.strip("`"))
            self._free(rdd)

    def free_all(self) -> None:
        with self._lock:
            held, self._held = self._held, {}
        for rdd, _ in held.values():
            self._free(rdd)

    def _free(self, rdd: Any) -> None:
        context = self.cluster.context._jsc
        if self._reliable and (file := rdd.getCheckpointFile()).isDefined():
            path = self.cluster.jvm.org.apache.hadoop.fs.Path(file.get())
            path.getFileSystem(context.hadoopConfiguration()).delete(path, True)
        # `rdd.unpersist` would log a warning each time, that the rows cannot be computed again.
        context.sc().unpersistRDD(rdd.id(), False)

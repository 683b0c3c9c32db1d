"""What every engine offers, and what it declares about itself."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol, runtime_checkable

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.numbers.abilities import Arithmetic
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Rule
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.source import TabularSource
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.resources import Limits
from wardlog.runners.workspace.workspace import Workspace

DEEPEST = 4096
MANY_RULES = 500


class Workload(NamedTuple):
    """What `auto` knows of a run when it compares the engines."""

    rules: Sequence[Rule]
    facts: int
    memory: int | None
    derives_much: bool = False
    many_rounds: bool = False
    """These two are learnt when an engine gives up."""

    def __str__(self) -> str:
        return f"{len(self.rules):,} rules on about {self.facts:,} facts"

    @property
    def statement_seconds(self) -> float:
        """To start an engine that plans each rule, and to plan them. From benchmarks/."""
        return 0.096 + 0.0012 * len(self.rules)


class Cost(NamedTuple):
    seconds: float
    """Rough, and only for what differs between engines."""
    reason: str


class GaveUp(Exception):
    """A run on trial is going so badly that another engine would be quicker."""

    def __init__(self, workload: Workload) -> None:
        self.workload = workload


class LongRecursion(Exception):
    """A loop that computes has passed its budget, or adds too few rows with each round."""


def _slowly_deeper(limit: int) -> Iterator[int]:
    """Slow at first, since a chase that branches grows by a factor with each level."""
    depth = 2  # Any query that joins two invented values needs this much.
    while depth < limit:
        yield depth
        depth += max(1, depth // 2) if depth < 24 else depth
    yield limit


class Deepening(NamedTuple):
    """How far to follow nulls without --max-depth."""

    depths: Callable[[int], Iterator[int]] = _slowly_deeper
    limit: int = DEEPEST
    seconds: float = 10.0
    overhead: float = 0.0
    """Seconds of the first round that say nothing of the data."""


class Engine(Protocol):
    name: str
    deepening: Deepening = Deepening()
    arithmetic: Arithmetic | None = None
    """None if it computes nothing."""
    blocks: bool = True
    """Whether its rounds are cheap enough for blocking, which takes hundreds even on a small program."""

    def absence(self) -> str | None:
        """Why the engine cannot run here, if it cannot."""
        return None

    def cost(self, workload: Workload) -> Cost | None:
        """None if `auto` is not to choose the engine for this."""
        return None

    def start(self, workspace: Workspace) -> None:
        """Does what must not count as part of the first run."""
        return

    def run(
        self, program: Lowered, data: Dataset, workspace: Workspace, trial: Workload | None = None
    ) -> Mapping[str, Table]:
        """The rows of each output, each row once. A null's key means something only within one run.

        On `trial`, it may raise GaveUp.
        """


@runtime_checkable
class Exporter(Protocol):
    """An engine whose source `compile` can write."""

    target: str
    arithmetic: Arithmetic | None

    def source(self, program: Lowered, notes: Sequence[str]) -> str: ...

    def write_folder(
        self, program: Lowered, data: Dataset, folder: Path, notes: Sequence[str], workspace: Workspace
    ) -> None:
        """Writes the source and the facts, for the bare engine to run."""


class ClusterEngine(Engine, Protocol):
    """An engine that runs only on request, in a cluster that the caller may name or hand over."""

    def check_cluster(self, cluster: object, engine: str) -> None:
        """Raises UsageError if this is no cluster, or another engine was asked for."""

    def cluster_of(self, given: object) -> object | None:
        """Where these facts are, if they are a frame in a cluster."""

    def frame_source(self, given: object, spec: InputSpec) -> TabularSource | None: ...

    def workspace(
        self, cluster: object, of_frames: Sequence[object], facts: Callable[[], int], limits: Limits
    ) -> Workspace:
        """`of_frames` are the clusters that hold facts. `facts` estimates how much data there is."""

"""The options of a run, checked once for the API and the command line alike."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

from wardlog.codegen.optimise import PASS_NAMES
from wardlog.frontend.diagnostics import require_choice, usage_error
from wardlog.runners.engines.protocol import Engine
from wardlog.runners.engines.registry import CLUSTER_ENGINE, COMPILED_SOUFFLE, ENGINES
from wardlog.runners.workspace.resources import Limits

ENGINE_NAMES = ("auto", *ENGINES)
ENTAILMENTS = ("simple", "rdfs", "owl2ql", "owl2el", "owl2rl", "owl")
STRATEGIES = ("auto", "skolem", "fold", "block")
MAX_DEPTH = 1_000_000


@dataclass(frozen=True)
class Options:
    engine: str = "auto"
    strategy: str = "auto"
    max_depth: int | None = None
    nulls: bool = False
    disable: tuple[str, ...] = ()
    compile_souffle: bool = False
    cluster: object = None
    """A session of the engine that runs on a cluster, or the address of one."""
    max_steps: int | None = None

    def __post_init__(self) -> None:
        require_choice("the engine", self.engine, ENGINE_NAMES)
        require_choice("the strategy", self.strategy, STRATEGIES)
        for name in self.disable:
            require_choice("a pass to disable", name, (*PASS_NAMES, "all"))
        if self.max_depth is not None and not (
            type(self.max_depth) is int and 0 <= self.max_depth <= MAX_DEPTH
        ):
            raise usage_error(f"the depth is a whole number from 0 to {MAX_DEPTH:,}, not {self.max_depth!r}")
        if self.max_steps is not None and not (type(self.max_steps) is int and self.max_steps > 0):
            raise usage_error(f"the number of steps is a positive whole number, not {self.max_steps!r}")
        if self.compile_souffle and self.engine not in ("auto", "souffle"):
            raise usage_error(f"compiling to C++ is for Soufflé, not for {self.engine}")
        if self.cluster is not None:
            CLUSTER_ENGINE.check_cluster(self.cluster, "souffle" if self.compile_souffle else self.engine)

    @property
    def requested_engine(self) -> Engine | None:
        return COMPILED_SOUFFLE if self.compile_souffle else ENGINES.get(self.engine)

    @property
    def disabled(self) -> Collection[str]:
        return PASS_NAMES if "all" in self.disable else self.disable


@dataclass(frozen=True)
class Reading:
    """What the patterns of a query match."""

    entailment: str = "simple"
    anonymous: bool = False
    accept_dropped: bool = False
    """Whether to answer, as `incomplete`, even where an axiom that the regime dropped could make a row wrong."""
    blank_prefix: str | None = None

    def __post_init__(self) -> None:
        require_choice("the entailment regime", self.entailment, ENTAILMENTS)


def checked_limits(
    timeout: float | None, memory: int | str | None = None, threads: int | None = None
) -> Limits:
    if timeout is not None and not (isinstance(timeout, int | float) and 0 < timeout < 1e8):
        raise usage_error(f"the timeout is a positive number of seconds, not {timeout!r}")
    if threads is not None and not (type(threads) is int and 0 < threads <= 4096):
        raise usage_error(f"the number of threads is from 1 to 4096, not {threads!r}")
    return Limits(timeout, None if memory is None else _bytes(memory), threads)


def _bytes(size: int | str) -> int:
    match = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?) *(?:([KMGT])I?)?B?", str(size).strip().upper())
    count = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if not 2**20 <= count < 2**62:
        raise usage_error(f"the memory limit is a size of 1MB or more, such as 500MB or 2GB, not {size!r}")
    return count

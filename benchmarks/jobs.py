"""The jobs and their targets."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from . import generated, public
from .peers import NEMO, SOUFFLE, Peer
from .workload import Folders, Workload

PLAIN = "auto-plain"  # `auto` with Soufflé hidden, as after a plain pip install
SINGLE_ENGINES = ("clingo", "souffle", "duckdb")
ENGINES = (PLAIN, "auto", *SINGLE_ENGINES)


@dataclass(frozen=True)
class Job:
    """The limits are targets for `auto-plain`."""

    name: str
    build: Callable[[Folders], Workload]
    peer: Peer | None = None
    share: float | None = None  # of the peer's time
    yardstick: str | None = None  # another job, whose run on the peer stands in for this one's
    seconds: float | None = None
    peak_mib: int | None = None
    options: tuple[str, ...] = ()
    compile_only: bool = False
    too_slow_on: tuple[str, ...] = ()


@dataclass(frozen=True)
class Growth:
    large: str
    small: str
    size_ratio: int
    limit: float | None = None


_LUBM_10M = partial(public.lubm, universities=100)
_NO_CLINGO = ("clingo",)

WORKLOADS = {"cspa": 103, "hmmer": 121, "liveness": 217, "galen": 300}
"""Programs that others wrote, each with its target for memory."""

JOBS = {
    job.name: job
    for job in (
        *(
            Job(
                name, partial(public.analysis, name=name), SOUFFLE, 2.5, peak_mib=peak, too_slow_on=_NO_CLINGO
            )
            for name, peak in WORKLOADS.items()
        ),
        Job("closure-social", generated.closure_social, SOUFFLE, 0.8, peak_mib=240, too_slow_on=_NO_CLINGO),
        Job("closure-roads", generated.closure_roads, SOUFFLE, 0.8, peak_mib=359, too_slow_on=_NO_CLINGO),
        Job("lubm-1m", partial(public.lubm, universities=10), NEMO, 0.5),
        Job("lubm-10m", _LUBM_10M, NEMO, 0.34, peak_mib=932, too_slow_on=SINGLE_ENGINES),
        Job(
            "lubm-10m-1gb",
            _LUBM_10M,
            NEMO,
            yardstick="lubm-10m",
            peak_mib=1024,
            options=("--memory", "1GB"),
            too_slow_on=SINGLE_ENGINES,
        ),
        Job("doctors-100k", public.doctors, NEMO, 0.35),
        Job("closure-random", generated.closure_random, NEMO, 0.32, too_slow_on=_NO_CLINGO),
        Job("closure-path", generated.closure_path, NEMO, 0.02),
        Job("deep-100", partial(public.deep, size=100), NEMO, 0.25),
        Job("deep-200", partial(public.deep, size=200), NEMO, 0.25),
        Job("deep-300", partial(public.deep, size=300), NEMO, 1.0, "deep-200"),
        Job("opengalen2", public.opengalen2, NEMO, 1.0, "deep-200"),
        # No targets: these show whether tuning for the jobs above carries over to other programs.
        Job("same-generation", generated.same_generation, NEMO, too_slow_on=_NO_CLINGO),
        Job("closure-nonlinear", generated.closure_nonlinear, NEMO),
        Job("points-to", generated.points_to, NEMO, too_slow_on=_NO_CLINGO),
        Job("ten-lines", generated.ten_lines, seconds=0.35),
        Job("facts-200k", generated.written_facts, seconds=2),
        *(Job(f"road-{k}k", partial(generated.road, steps=k * 1000)) for k in (25, 50, 100)),
        *(
            Job(f"road-by-day-{k}k", partial(generated.road_by_day, steps=k * 1000), too_slow_on=("duckdb",))
            for k in (25, 50, 100)
        ),
        Job(
            "star-query", generated.star_query, seconds=1.0, options=("--strategy", "fold"), compile_only=True
        ),
        *(Job(f"synth-{name.lower()}", partial(public.iwarded, name=name), seconds=3) for name in "GH"),
        Job("synth-g-joined", public.iwarded_with_a_join),
        Job("merge-chain", generated.merge_chain, seconds=1),
    )
}

GROWTHS = (
    Growth("lubm-10m", "lubm-1m", 10, limit=12),
    Growth("road-50k", "road-25k", 2),
    Growth("road-100k", "road-50k", 2),
    Growth("road-100k", "road-25k", 4),
    Growth("road-by-day-100k", "road-by-day-25k", 4, limit=5),
)

AUTO_OVER_BEST = 1.5
AUTO_OVER_SOUFFLE = 0.5  # seconds
WORKLOADS_SHARE = 1.0  # the geometric mean of their shares

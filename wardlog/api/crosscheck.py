"""Runs a program every way that applies, and compares the results."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from wardlog.frontend.diagnostics import EngineError, LimitError, UnsupportedError, WardlogError, printable
from wardlog.frontend.values.keys import encode, source_text
from wardlog.frontend.values.types import Value
from wardlog.planning.job import Job
from wardlog.planning.options import Options
from wardlog.runners.engines.registry import CLUSTER_ENGINE, LOCAL_ENGINES
from wardlog.runners.workspace.resources import Limits

from .results import Result, result_of

_MAX_SHOWN = 20


@dataclass(frozen=True)
class Trial:
    engine: str
    strategy: str
    seconds: float
    result: Result | None
    error: WardlogError | None
    """Why there is no result: the engine failed, or passed a limit."""

    @property
    def name(self) -> str:
        return f"{self.engine}/{self.strategy}"


@dataclass(frozen=True)
class Difference:
    """Something that some trials proved and others ruled out: a row, or with no query, inconsistency."""

    query: str | None
    row: tuple[Value | None, ...]
    found_by: tuple[str, ...]
    ruled_out_by: tuple[str, ...]


@dataclass(frozen=True)
class Crosscheck:
    trials: tuple[Trial, ...]
    differences: tuple[Difference, ...]
    skipped: tuple[str, ...]
    """The engines and strategies that do not apply, each with the reason."""

    @property
    def agree(self) -> bool:
        """Every trial gave a result, and none contradicts another. An incomplete one may lack rows."""
        return not self.differences and all(trial.result for trial in self.trials)

    def __str__(self) -> str:
        lines = []
        for trial in self.trials:
            if trial.result is not None:
                count = sum(map(len, trial.result.answers.values()))
                verdict = f"{trial.result.status}, {count:,} row{'s' * (count != 1)}"
            else:
                verdict = f"no result: {trial.error.diagnostics[0].message}" if trial.error else ""
            lines.append(f"{trial.name:<18} {trial.seconds:6.2f} s  {verdict}")
        lines += [f"skipped: {reason}" for reason in self.skipped]
        for difference in self.differences[:_MAX_SHOWN]:
            row = ", ".join(
                "missing" if value is None else source_text(encode(value)) for value in difference.row
            )
            claim = f"{difference.query}({row})" if difference.query else "inconsistency"
            found, ruled_out = ", ".join(difference.found_by), ", ".join(difference.ruled_out_by)
            lines.append(f"{claim}: found by {found}; ruled out by {ruled_out}")
        if self.differences:
            lines.append(f"The runs DISAGREE on {len(self.differences):,} points.")
        elif self.agree:
            lines.append(f"All {len(self.trials)} runs agree.")
        else:
            lines.append("Not every run gave a result; those that did agree.")
        return "\n".join(map(printable, lines))


def crosscheck(job: Job, asked: Sequence[str], options: Options, limits: Limits) -> Crosscheck:
    """The engine that runs on a cluster takes seconds to start, so it takes part only on request."""
    remote = CLUSTER_ENGINE.name
    installed = [engine.name for engine in LOCAL_ENGINES if not engine.absence()]
    chosen = [*(asked or installed), *([] if options.cluster is None else [remote])]
    # Alone, it would be checked against nothing else.
    engines = [*installed, remote] if set(chosen) == {remote} else list(dict.fromkeys(chosen))
    notes = [] if asked else [reason for engine in LOCAL_ENGINES if (reason := engine.absence())]
    trials = []

    for strategy in ("skolem", "fold", "block"):
        for engine in engines:
            started = time.monotonic()
            cluster = options.cluster if engine == remote else None
            try:
                settings = replace(options, engine=engine, strategy=strategy, cluster=cluster)
                result = result_of(job, settings, limits)
                trials.append(Trial(engine, result.strategy, time.monotonic() - started, result, None))
            except (EngineError, LimitError) as error:
                trials.append(Trial(engine, strategy, time.monotonic() - started, None, error))
            except UnsupportedError as error:
                if error.diagnostics[0].code != f"unsupported-{strategy}":
                    raise
                notes.append(error.diagnostics[0].message)
                if engine != remote:
                    break
        if any(trial.strategy == "datalog" for trial in trials):
            break  # Without invented values, the strategies are the same program.
    return Crosscheck(tuple(trials), tuple(differences(trials)), tuple(dict.fromkeys(notes)))


def differences(trials: Sequence[Trial]) -> Iterator[Difference]:
    results = {trial.name: trial.result for trial in trials if trial.result is not None}
    inconsistent = tuple(name for name, result in results.items() if result.status == "inconsistent")
    complete = tuple(name for name, result in results.items() if result.status == "complete")
    if inconsistent and complete:
        yield Difference(None, (), inconsistent, complete)
    answered = {name: result for name, result in results.items() if name not in inconsistent}
    for query in next(iter(answered.values())).answers if answered and not inconsistent else ():
        rows = {name: set(result[query]) for name, result in answered.items()}
        # A run that is incomplete elsewhere may still have proved all of this query.
        closed = [name for name, result in answered.items() if query not in result.possible]
        for row in dict.fromkeys(row for result in answered.values() for row in result[query]):
            if lacking := tuple(name for name in closed if row not in rows[name]):
                yield Difference(query, row, tuple(name for name in rows if row in rows[name]), lacking)

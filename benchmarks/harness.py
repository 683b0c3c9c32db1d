"""Run one job on its peer and on each engine, and check the answers."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from .answers import Answers, differences, read_answers
from .jobs import JOBS, PLAIN, Job
from .measure import TIMEOUT, Command, Failure, Timing, measure, repeat
from .peers import Peer, PeerRun
from .workload import Folders, Skipped, Workload


def run_command(job: Job, workload: Workload, engine: str, out: Path) -> Command:
    data = ("--data", str(workload.data)) if workload.data else ()
    options = ("--engine", "auto" if engine == PLAIN else engine, *job.options, "--format", "csv")
    return _wardlog("run", workload, (*data, *options), engine, out)


def timed_command(job: Job, workload: Workload, engine: str, out: Path) -> Command:
    if job.compile_only:
        return _wardlog("compile", workload, ("--target", "clingo", *job.options), engine, out)
    return run_command(job, workload, engine, out)


def _wardlog(verb: str, workload: Workload, options: Sequence[str], engine: str, out: Path) -> Command:
    return Command(
        (sys.executable, "-m", "wardlog", verb, *map(str, workload.files), *options, "--out", str(out)),
        {"WARDLOG_SOUFFLE": "none"} if engine == PLAIN else {},
    )


@dataclass
class Result:
    job: Job
    skipped: str | None = None
    peer: PeerRun | None = None
    outcomes: dict[str, Timing | Failure] = field(default_factory=dict)
    checked: bool = False  # against the peer or known answers, not just engine against engine

    @property
    def broken(self) -> bool:
        """Whether a run crashed or answered wrongly. A timeout is only a loss."""
        outcomes = [*self.outcomes.values(), *([self.peer.outcome] if self.peer else [])]
        return any(isinstance(outcome, Failure) and outcome != TIMEOUT for outcome in outcomes)


@dataclass
class _Referee:
    """Holds the reference answers. Without any, the first run to finish supplies them."""

    reference: Answers | None

    def judge(self, found: Answers) -> Failure | None:
        if self.reference is None:
            self.reference = found
        lines = differences(self.reference, found) if found else ["no file was written"]
        return Failure("answers differ", "\n".join(lines)) if lines else None


@dataclass
class Harness:
    folders: Folders
    engines: Sequence[str]
    runs: int
    timeout: float
    use_peers: bool
    _yardsticks: dict[str, PeerRun | None] = field(default_factory=dict, init=False)

    def engines_for(self, job: Job) -> Sequence[str]:
        # Compiling does not depend on the engine, so it is timed once.
        return self.engines[:1] if job.compile_only else [e for e in self.engines if e not in job.too_slow_on]

    def run(self, job: Job) -> Result:
        try:
            workload = job.build(self.folders)
            peer = self._yardstick(job.peer, job.yardstick or job.name) if job.peer else None
        except Skipped as reason:
            _log(f"{job.name}: skipped, {reason}")
            return Result(job, skipped=str(reason))
        referee = _Referee(workload.expected)
        if workload.expected is None and peer and isinstance(peer.outcome, Timing):
            referee.reference = read_answers(peer.exports)
        result = Result(job, peer=peer, checked=referee.reference is not None)
        for engine in self.engines_for(job):
            result.outcomes[engine] = self._time(job, workload, engine, referee)
            _log_outcome(job.name, engine, result.outcomes[engine])
        return result

    def _yardstick(self, peer: Peer, name: str) -> PeerRun | None:
        if name not in self._yardsticks:
            workload, folder = JOBS[name].build(self.folders), self.folders.work / "peers" / name
            if self.use_peers:
                self._yardsticks[name] = run = peer.run(workload, folder, self.runs, self.timeout)
                _log_outcome(name, peer.name, run.outcome)
            else:
                self._yardsticks[name] = peer.saved(workload, folder)
        return self._yardsticks[name]

    def _time(self, job: Job, workload: Workload, engine: str, referee: _Referee) -> Timing | Failure:
        def once(compiling: bool) -> Timing | Failure:
            # Run outside the repository, so that `-m wardlog` finds the installed package.
            with tempfile.TemporaryDirectory(dir=self.folders.work) as scratch:
                out = Path(scratch, "out")
                if compiling:
                    return measure(timed_command(job, workload, engine, out), out.parent, self.timeout)
                target = "clingo" if job.compile_only else engine
                outcome = measure(run_command(job, workload, target, out), out.parent, self.timeout)
                if isinstance(outcome, Failure):
                    return outcome
                return referee.judge(read_answers(out)) or outcome

        outcome = repeat(partial(once, compiling=job.compile_only), self.runs)
        if job.compile_only and isinstance(outcome, Timing):
            # A fast compile counts only if the program gives the right answers.
            check = once(compiling=False)
            if isinstance(check, Failure):
                return check
        return outcome


def _log_outcome(job: str, engine: str, outcome: Timing | Failure) -> None:
    text = f"{outcome.seconds:.2f} s" if isinstance(outcome, Timing) else f"{outcome.label}\n{outcome.detail}"
    _log(f"{job}, {engine}: {text.strip()}")


def _log(message: str) -> None:
    print(message, file=sys.stderr, flush=True)

"""The results as Markdown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from .harness import Result
from .jobs import (
    AUTO_OVER_BEST,
    AUTO_OVER_SOUFFLE,
    GROWTHS,
    PLAIN,
    SINGLE_ENGINES,
    WORKLOADS,
    WORKLOADS_SHARE,
)
from .measure import Failure, Timing
from .peers import SOUFFLE


def report(results: Sequence[Result], engines: Sequence[str]) -> str:
    """A table for each peer, and one for the jobs without any."""
    tables = []
    for peer in dict.fromkeys(result.job.peer for result in results):
        header = ["Job", peer.name if peer else "Peer", *engines, f"Target for {PLAIN}"]
        rows = [_row(result, engines) for result in results if result.job.peer is peer]
        tables.append("\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows]))
    notes = [
        *_mean_share(results),
        *_growth(results, engines),
        *_choice_of_engine(results),
        *_unchecked(results),
    ]
    return "\n\n".join(filter(None, [*tables, "\n".join(f"- {note}" for note in notes)]))


def share_of(result: Result) -> float | None:
    """The time of a plain install, over the peer's."""
    own, other = _seconds(result.outcomes.get(PLAIN)), _yardstick(result)
    return own / other if own and other else None


def _mean_share(results: Sequence[Result]) -> Iterator[str]:
    shares = [share for result in results if result.job.name in WORKLOADS and (share := share_of(result))]
    if len(shares) == len(WORKLOADS):
        mean = geometric_mean(shares)
        yield f"Geometric mean over {', '.join(WORKLOADS)}: {mean:.2f}, {_verdict(mean <= WORKLOADS_SHARE)}."


def _row(result: Result, engines: Sequence[str]) -> list[str]:
    if result.skipped:
        return [result.job.name, f"skipped: {result.skipped}", *[""] * (len(engines) + 1)]
    yardstick = _yardstick(result)
    cells = [_cell(result.outcomes.get(engine), yardstick) for engine in engines]
    name = f"{result.job.name} (compile)" if result.job.compile_only else result.job.name
    return [name, _peer_cell(result), *cells, "; ".join(_targets(result))]


def _cell(outcome: Timing | Failure | None, yardstick: float | None = None) -> str:
    if outcome is None:
        return ""
    if isinstance(outcome, Failure):
        return outcome.label
    text = f"{outcome.seconds:.2f} s, {outcome.peak_bytes / 2**20:.0f} MiB"
    return f"{text}, **{outcome.seconds / yardstick:.3f}**" if yardstick else text


def _peer_cell(result: Result) -> str:
    if result.peer is None:
        return "not run" if result.job.peer else ""
    remarks = [f"on {result.job.yardstick}"] if result.job.yardstick else []
    if result.peer.saved:
        remarks.append("earlier run")
    return _cell(result.peer.outcome) + (f" ({', '.join(remarks)})" if remarks else "")


def _seconds(outcome: Timing | Failure | None) -> float | None:
    return outcome.seconds if isinstance(outcome, Timing) else None


def _yardstick(result: Result) -> float | None:
    return _seconds(result.peer.outcome) if result.peer else None


def _verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def _targets(result: Result) -> Iterator[str]:
    job, yardstick = result.job, _yardstick(result)
    plain = next(iter(result.outcomes.values())) if job.compile_only else result.outcomes.get(PLAIN)

    def judge(label: str, outcome: Timing | Failure | None, limit: float | None) -> str:
        if outcome is None or limit is None:
            return label
        return f"{label}: {_verdict(isinstance(outcome, Timing) and outcome.seconds <= limit)}"

    if job.share:
        yield judge(f"{job.share:g}", plain, yardstick and job.share * yardstick)
    if job.peer is SOUFFLE:
        label = f"auto within {AUTO_OVER_SOUFFLE} s of Soufflé"
        yield judge(label, result.outcomes.get("auto"), yardstick and yardstick + AUTO_OVER_SOUFFLE)
    if job.seconds:
        yield judge(f"{job.seconds:g} s", plain, job.seconds)
    if job.peak_mib:
        label = f"peak of {job.peak_mib} MiB"
        fits = isinstance(plain, Timing) and plain.peak_bytes <= job.peak_mib * 2**20
        yield f"{label}: {_verdict(fits)}" if plain else label


def _growth(results: Sequence[Result], engines: Sequence[str]) -> Iterator[str]:
    outcomes = {result.job.name: result.outcomes for result in results}
    for growth in GROWTHS:
        ratios = []
        for engine in engines:
            large, small = (_seconds(outcomes.get(n, {}).get(engine)) for n in (growth.large, growth.small))
            if large and small:
                text = f"{engine} {large / small:.1f}"
                if growth.limit and engine == PLAIN:
                    text += f" (at most {growth.limit:g}: {_verdict(large / small <= growth.limit)})"
                ratios.append(text)
        if ratios:
            title = f"Time of {growth.large} over {growth.small}, on {growth.size_ratio} times the data"
            yield f"{title}: {', '.join(ratios)}."


def _choice_of_engine(results: Sequence[Result]) -> Iterator[str]:
    for result in results:
        times = {engine: t.seconds for engine, t in result.outcomes.items() if isinstance(t, Timing)}
        parts = []
        for chooser in (PLAIN, "auto"):
            rivals = [e for e in SINGLE_ENGINES if e in times and (chooser, e) != (PLAIN, "souffle")]
            if chooser in times and rivals:
                best = min(rivals, key=times.__getitem__)
                ratio = times[chooser] / times[best]
                parts.append(f"{chooser} takes {ratio:.2f} times {best}, {_verdict(ratio <= AUTO_OVER_BEST)}")
        if parts:
            yield f"{result.job.name}, within {AUTO_OVER_BEST} times the best engine: {'; '.join(parts)}."


def _unchecked(results: Sequence[Result]) -> Iterator[str]:
    if names := [result.job.name for result in results if not result.skipped and not result.checked]:
        yield f"No answers from a peer, so Wardlog's runs were compared only to each other: {', '.join(names)}."

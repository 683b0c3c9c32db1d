"""The headline comparison as a picture."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from .harness import Result
from .peers import NEMO, SOUFFLE
from .report import share_of

_TITLES = {
    "cspa": "Alias analysis (cspa)",
    "hmmer": "Pointer analysis (hmmer)",
    "liveness": "Rust's liveness analysis",
    "galen": "Classifying GALEN",
    "closure-social": "Closure, social graph",
    "closure-roads": "Closure, road network",
    "lubm-1m": "LUBM, 1M facts",
    "lubm-10m": "LUBM, 10M facts",
    "doctors-100k": "Doctors",
    "deep-200": "Deep 200",
    "closure-random": "Closure, random graph",
    "points-to": "Points-to analysis",
}
_FASTER, _SLOWER = "#2a7ab0", "#c8553d"


def draw_chart(results: Sequence[Result], path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 2.7), layout="constrained")
    figure.suptitle(
        "Wardlog's time after a plain install, as a share of the peer's (less is better)", size=11
    )
    for axes, peer in zip(figure.subplots(1, 2, sharex=True), (SOUFFLE, NEMO), strict=True):
        shares = {
            _TITLES[result.job.name]: share
            for result in results
            if result.job.peer is peer and result.job.name in _TITLES and (share := share_of(result))
        }
        colours = [_FASTER if share <= 1 else _SLOWER for share in shares.values()]
        axes.bar_label(axes.barh(list(shares), list(shares.values()), color=colours), fmt="%.2f", padding=3)
        axes.axvline(1, color="black", linewidth=0.8, linestyle="--")
        axes.set_title(f"{peer.name} = 1", size=10)
        axes.invert_yaxis()
        axes.margins(x=0.15)
        axes.spines[["top", "right"]].set_visible(False)
    # With these, the same figures give the same file.
    with matplotlib.rc_context({"svg.hashsalt": "wardlog", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)

"""The regimes by name. Each is imported when it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from wardlog.frontend.diagnostics import Diagnostic
from wardlog.frontend.model import Program
from wardlog.frontend.sparql.translate.graphs import Stated
from wardlog.runners.sources.dataset import Dataset

from .regime import Premises, Regime


class Simple:
    """The triples as they are."""

    dropped: Sequence[Diagnostic] = ()

    def __init__(self, premises: Premises) -> None:
        self.matcher = Stated(premises.well_formed)
        self._data = premises.data

    def completed(self, program: Program) -> tuple[Program, Dataset]:
        return program, self._data


def _rdfs(premises: Premises) -> Regime:
    from .rdfs import Rdfs

    return Rdfs(premises)


def _owl(name: str, premises: Premises) -> Regime:
    from .owl import Owl

    return Owl(name, premises)


REGIMES: dict[str, Callable[[Premises], Regime]] = {
    "simple": Simple,
    "rdfs": _rdfs,
    "owl2ql": partial(_owl, "owl2ql"),
    "owl2el": partial(_owl, "owl2el"),
}

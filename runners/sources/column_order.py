"""Aligns the sources of one predicate by the names of their columns."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

from wardlog.frontend.diagnostics import Diagnostic, WardlogError, warning
from wardlog.frontend.input_spec import InputSpec


class NamedSource(Protocol):
    origin: str
    spec: InputSpec

    def argument_names(self, arity: int | None) -> Sequence[str]:
        """The name of the column that gives each argument. Empty if the columns have none."""

    def reorder(self, order: Sequence[int]) -> None:
        """From now on argument `n` comes from the column that gave `order[n]`. No row has been read yet."""


class _Header(NamedTuple):
    source: NamedSource
    names: Sequence[str]
    is_chosen: bool
    """Whether the user has settled the order, with `columns`."""

    def __str__(self) -> str:
        return f"{self.source.origin} ({', '.join(self.names)})"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _bare(name: str) -> str:
    return re.sub(r"[\s_\ufeff-]", "", _folded(name))


_SPELLINGS: tuple[Callable[[str], str], ...] = (str, _folded, _bare)


def matching_order(names: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """Where each of `wanted` is in `names`, if both name the same columns and no name repeats."""
    for spelled in _SPELLINGS:
        here, there = list(map(spelled, names)), list(map(spelled, wanted))
        if len(set(here)) == len(here) and sorted(here) == sorted(there):
            return [here.index(name) for name in there]
    return None


def _clash(first: _Header, second: _Header) -> bool:
    """Whether a name that both have stands for different arguments."""
    if len(first.names) != len(second.names):
        return False
    if order := matching_order(second.names, first.names):
        return order != sorted(order)
    ours, theirs = (list(map(_bare, header.names)) for header in (first, second))
    shared = set(ours).intersection(theirs) - {""}
    return any(one != other and shared & {one, other} for one, other in zip(ours, theirs, strict=True))


def _headers(sources: Sequence[NamedSource], arity: int | None) -> list[_Header]:
    # A file that is bound twice, once with `columns`, is meant to be read in two ways.
    chosen = {source.origin for source in sources if source.spec.columns is not None}
    headers = []
    for source in sources:
        with suppress(WardlogError):  # It is reported if a query needs the source.
            if names := source.argument_names(arity):
                headers.append(_Header(source, names, source.origin in chosen))
    return headers


def _order_warning(header: _Header, message: str) -> Diagnostic:
    spec = header.source.spec
    option = spec.saying("columns=[...]")
    return warning("column-order", message, spec.origin, f"name the order: {option}" if option else None)


def align_columns(sources: Sequence[NamedSource], arity: int | None) -> list[Diagnostic]:
    """Of the sources that name the same columns, the first sets the order. Returns warnings."""
    settled: dict[tuple[tuple[str, ...], bool], _Header] = {}
    warnings = []
    for header in _headers(sources, arity):
        # Another tool's language takes columns by position, whatever their names.
        if not header.is_chosen and not header.source.spec.is_foreign:
            matches = ((lead, matching_order(header.names, lead.names)) for lead in settled.values())
            lead, order = next((match for match in matches if match[1]), (header, None))
            if order and order != sorted(order):
                header.source.reorder(order)
                if lead.source.spec.path is None:
                    message = f"{header} is read in the order of {lead}, which only happens to come first"
                    warnings.append(_order_warning(lead, message))
                header = header._replace(names=[header.names[index] for index in order])
        key = tuple(header.names), header.is_chosen
        if key in settled:
            continue
        for earlier in settled.values():
            if not (earlier.is_chosen and header.is_chosen) and _clash(earlier, header):
                message = (
                    f"{earlier} and {header} give a column of the same name to different arguments "
                    f"of {header.source.spec.predicate}"
                )
                warnings.append(_order_warning(earlier if header.is_chosen else header, message))
                break
        settled[key] = header
    return warnings

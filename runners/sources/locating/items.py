"""The things that `data` lists."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import usage_error
from wardlog.frontend.passwords import Url, is_url
from wardlog.runners.sources.python_rows import is_frame, libraries_of

Place: TypeAlias = Path | Url

_FACTS_HINT = 'give rows and frames as facts={"p": ...}'


class DataItem(NamedTuple):
    predicate: str | None
    """None if the file's name, or its content, is to say."""
    place: Place


def place_of(given: str | os.PathLike[str]) -> Place:
    if isinstance(given, Path | Url):
        return given
    return Url(given) if isinstance(given, str) and is_url(given) else Path(given)


def _is_graph(given: object) -> bool:
    return "rdflib" in libraries_of(given) and hasattr(given, "triples")


def _listed(data: object) -> list[Any]:
    is_one = isinstance(data, str | bytes | os.PathLike | Mapping) or _is_graph(data) or is_frame(data)
    return list(data) if isinstance(data, Iterable) and not is_one else [data]


def _named_items(places: Mapping[object, object]) -> Iterable[DataItem]:
    for predicate, given in places.items():
        if not isinstance(predicate, str):
            raise usage_error(f"the keys of data name predicates, and one is a {type(predicate).__name__}")
        for place in _listed(given) or [given]:
            if not isinstance(place, str | os.PathLike):
                message = f"data takes paths for {predicate}, not a {type(place).__name__}"
                raise usage_error(message, _FACTS_HINT)
            yield DataItem(predicate, place_of(place))


def items_and_graphs(data: object) -> tuple[list[DataItem], list[object]]:
    items: list[DataItem] = []
    graphs = []
    for given in _listed(data):
        if _is_graph(given):
            graphs.append(given)
        elif isinstance(given, Mapping):
            items += _named_items(given)
        elif isinstance(given, str | os.PathLike):
            items.append(DataItem(None, place_of(given)))
        else:
            raise usage_error(
                f"data takes paths and rdflib graphs, not a {type(given).__name__}", _FACTS_HINT
            )
    return items, graphs

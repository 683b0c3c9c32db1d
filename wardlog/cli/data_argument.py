"""What `--data` takes beyond the API's `data`: `name=file`, standard input and pipes."""

from __future__ import annotations

import io
import os
import re
import select
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from wardlog.frontend.diagnostics import data_error, usage_error, warning
from wardlog.runners.sources.locating.globs import glob_matches
from wardlog.runners.sources.locating.spool import spooled

DATA_HELP = (
    "a file, a folder, a glob, a postgresql:// URL, or - for standard input; NAME= names its predicate"
)
_STDIN_NAMES = ("-", "/dev/stdin", "/dev/fd/0", "/proc/self/fd/0")
_CHUNK = 1 << 20


def name_and_place(argument: str | Path) -> tuple[str | None, str]:
    """A file that has the very name wins, and so does a pattern that matches, such as `year=*/sale.csv`."""
    text = str(argument)
    named = re.fullmatch(r"((?:[^\W\d]\w*|<[^\s<>]*>)(?:/[0-9]+)?)=(.*)", text, re.DOTALL)
    if not named or isinstance(argument, Path) or os.path.lexists(text) or glob_matches(Path(text)):
        return None, text
    if not named[2]:
        raise usage_error(f"--data {text} names no file")
    return named[1], named[2]


def is_stdin(place: str | Path) -> bool:
    return str(place) in _STDIN_NAMES and not (place == "-" and os.path.lexists("-"))


def _chunks(source: int | str, shown: str) -> Iterator[bytes]:
    if source == 0 and sys.stdin is not sys.__stdin__:
        yield sys.stdin.buffer.read()
        return
    try:
        with io.FileIO(source, closefd=source != 0) as raw:
            while (chunk := raw.read(_CHUNK)) != b"":
                if chunk:
                    yield chunk
                else:  # A non-blocking pipe has paused.
                    select.select([raw], [], [])
    except OSError as error:
        raise data_error("unreadable-file", f"cannot read {shown}: {error.strerror or error}") from None


def _saved(place: str, say: Callable[[str], None]) -> Path:
    source, shown = (0, "standard input") if is_stdin(place) else (place, place)
    path = spooled(_chunks(source, shown), shown, Path(place).name if Path(place).suffix else None)
    if not path.stat().st_size:  # As when the command before the pipe has failed.
        say(f"{warning('empty-input', f'{shown} is empty')}\n")
    return path


def _is_stream(place: str) -> bool:
    if re.fullmatch(r"/(?:dev|proc/self)/fd/[0-9]+", place) or is_stdin(place):
        return True
    return os.path.exists(place) and Path(place).is_fifo()


def stream_files(arguments: Sequence[str | Path]) -> list[Path]:
    """The run reads a copy of a stream, but the shell may have opened a file for it."""
    places = [place for _, place in map(name_and_place, arguments) if _is_stream(place)]
    return [Path("/dev/stdin" if is_stdin(place) else place) for place in places]


def data_of(arguments: Sequence[str | Path], texts: Sequence[Path], say: Callable[[str], None]) -> list[Any]:
    """As the API takes it. `texts` are the files of the rules and the query, which have been read."""
    data: list[Any] = []
    streams: dict[str, Path] = {}
    for name, text in map(name_and_place, arguments):
        place: str | Path = text
        if is_stdin(text) and any(map(is_stdin, texts)):
            raise usage_error("standard input cannot give the data, since it gives the rules or the query")
        if _is_stream(text):
            key = "-" if is_stdin(text) else os.path.realpath(text)
            place = streams[key] = streams.get(key) or _saved(text, say)
        data.append({name: place} if name else place)
    return data

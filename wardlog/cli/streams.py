"""Standard streams that pass on every byte or say that they cannot, however they were opened."""

from __future__ import annotations

import errno
import io
import os
import select
import sys
from contextlib import suppress
from typing import Any, TextIO

from wardlog.frontend.diagnostics import data_error, program_error

_STDIN, _STDOUT, _STDERR = 0, 1, 2


class _WholeWriter(io.BufferedIOBase):
    """Python's own stream drops the rest of a short write if it is unbuffered, and fails on a non-blocking pipe."""

    def __init__(self, raw: io.RawIOBase) -> None:
        self._raw = raw

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._raw.fileno()

    def isatty(self) -> bool:
        return self._raw.isatty()

    def write(self, content: Any) -> int:
        rest = memoryview(content)
        while rest:
            if (written := self._raw.write(rest)) is None:
                select.select([], [self._raw], [])
            else:
                rest = rest[written:]
        return len(content)


class _Results(_WholeWriter):
    def write(self, content: Any) -> int:
        try:
            return super().write(content)
        except BrokenPipeError:
            raise
        except OSError as error:
            message = f"cannot write to standard output: {_reason(error)}"
            raise data_error("unwritable-output", message) from None


class _Messages(_WholeWriter):
    def write(self, content: Any) -> int:
        # There is nowhere left to complain, and the results and the exit code are still right.
        with suppress(OSError):
            super().write(content)
        return len(content)


def take_over_streams() -> None:
    """Leaves alone a stream that a caller has put in place of the process's own."""
    for descriptor in (_STDIN, _STDOUT, _STDERR):
        _occupy_if_closed(descriptor)
    if sys.stdout is sys.__stdout__:
        sys.stdout = _text_stream(sys.stdout, _STDOUT, _Results)
    if sys.stderr is sys.__stderr__:
        sys.stderr = _text_stream(sys.stderr, _STDERR, _Messages)


def _occupy_if_closed(descriptor: int) -> None:
    """Or the next file that is opened would get its number. It is opened the wrong way round, so using it fails."""
    try:
        os.fstat(descriptor)
    except OSError:
        os.open(os.devnull, os.O_WRONLY if descriptor == _STDIN else os.O_RDONLY)


def _text_stream(old: TextIO | None, descriptor: int, writer: type[_WholeWriter]) -> TextIO:
    binary: Any = old.buffer if old else io.FileIO(descriptor, "w", closefd=False)
    whole: Any = writer(getattr(binary, "raw", binary))
    encoding = old.encoding if old else "utf-8"
    return io.TextIOWrapper(whole, encoding, "backslashreplace", line_buffering=descriptor == _STDERR)


def read_stdin() -> bytes:
    """Up to its end: `sys.stdin` would stop where a non-blocking pipe pauses."""
    if sys.stdin is not sys.__stdin__:
        return sys.stdin.buffer.read()
    chunks = []
    try:
        with io.FileIO(_STDIN, closefd=False) as raw:
            while (chunk := raw.read(1 << 16)) != b"":
                if chunk:
                    chunks.append(chunk)
                else:
                    select.select([raw], [], [])
    except OSError as error:
        message = f"cannot read standard input: {_reason(error)}"
        raise program_error("unreadable-file", message) from None
    return b"".join(chunks)


def _reason(error: OSError) -> str:
    return "it is closed" if error.errno == errno.EBADF else error.strerror or str(error)

"""Runs a command, and turns whatever ends it into a message and an exit code."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence
from itertools import pairwise
from types import FrameType
from typing import NoReturn

from wardlog.frontend.diagnostics import UsageError, WardlogError
from wardlog.runners.engines.clingo.process import start_spare
from wardlog.runners.workspace.signal_watch import watch_signals

from .progress import Progress
from .streams import take_over_streams

_READER_LEFT = 141  # As if SIGPIPE had stopped us.


class _StopSignals:
    """Turns each into a KeyboardInterrupt, and keeps its number, since libraries drop or wrap the exception."""

    def __init__(self) -> None:
        self.received: int | None = None
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
                signal.signal(getattr(signal, name), self._stop)

    def _stop(self, number: int, frame: FrameType | None) -> None:
        # A second Ctrl-C must not cut the clean-up short.
        signal.signal(number, signal.SIG_IGN)
        self.received = number
        raise KeyboardInterrupt


def _may_use_clingo(argv: Sequence[str]) -> bool:
    """A glance at the flags, before their parser is imported."""
    words = [part for word in argv for part in word.split("=", 1)]
    named = {value for flag, value in pairwise(words) if flag == "--engine"}
    return named <= {"auto", "clingo"} and "--compile-souffle" not in words


def command() -> NoReturn:
    """Exits without tearing the interpreter down, which would take a tenth of a short run."""
    take_over_streams()  # Before a pipe to clingo can get the number of a closed one.
    if sys.argv[1:2] == ["run"] and _may_use_clingo(sys.argv):
        start_spare()  # It hides clingo's start-up behind ours, and costs little if `auto` takes another.
    watch_signals()
    code = main()
    atexit._run_exitfuncs()
    sys.stderr.flush()
    os._exit(code)


def main(argv: Sequence[str] | None = None) -> int:
    # The imports and the compiler make millions of small objects and almost no cycles.
    gc.set_threshold(1_000_000, 50, 100)
    take_over_streams()
    signals = _StopSignals()
    try:
        return _execute(sys.argv[1:] if argv is None else argv)
    except (Exception, KeyboardInterrupt) as error:
        if signals.received or isinstance(error, KeyboardInterrupt):
            print("wardlog: stopped", file=sys.stderr)
            return 128 + (signals.received or signal.SIGINT)
        if isinstance(error, BrokenPipeError):
            return _READER_LEFT
        print(_message(error), file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1


def _execute(argv: Sequence[str]) -> int:
    from .arguments import parser

    try:
        arguments = parser(argv).parse_args(argv)
    finally:
        sys.stdout.flush()  # --help and --version end here, and argparse ignores a failed write.
    progress = Progress(arguments.verbose)
    try:
        code: int = arguments.execute(arguments, progress)
        sys.stdout.flush()
        return code
    finally:
        progress.stop()


def _message(error: Exception) -> str:
    if isinstance(error, WardlogError):
        return str(error)
    if isinstance(error, MemoryError | OSError):
        return f"error[system-error]: {str(error) or 'out of memory'}"
    if os.environ.get("WARDLOG_DEBUG"):
        raise error
    return f"error[internal]: {error!r}\n  hint: this is a bug in Wardlog; WARDLOG_DEBUG=1 shows where"

"""One read-only transaction, in which all tables are seen as of the same moment."""

from __future__ import annotations

import os
import re
import selectors
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any

from wardlog.frontend.diagnostics import Span, data_error
from wardlog.frontend.passwords import Url
from wardlog.runners.workspace.signal_watch import was_signalled

if TYPE_CHECKING:
    from psycopg import Connection
    from psycopg.pq.abc import PGconn

_SCHEMES = ("postgresql://", "postgres://")
_CONNECT_SECONDS = 10
_CANCEL_SECONDS = 2
_POLL_SECONDS = 0.05
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)
"""`select` fails in a process that has over a thousand files open."""
# LOCAL, so that nothing stays behind in the connections of a pool.
_BEGIN = (
    "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL DateStyle = 'ISO, YMD'; "
    "SET LOCAL TimeZone = 'UTC'; SET LOCAL extra_float_digits = 3; SAVEPOINT start"
)


def _settings(url: Url, mention: Span | None) -> dict[str, Any]:
    """libpq quotes the parts of a URL that it has split wrongly, so it is given only a URL that is clear."""
    if not url.whole.startswith(_SCHEMES):
        hint = "a URL of data starts with postgresql:// or postgres://; download a file first"
        raise data_error("unreadable-file", f"cannot read {url}: it is no URL of PostgreSQL", mention, hint)
    try:
        from psycopg import Error
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        message = f"reading {url} needs psycopg, which is not installed"
        raise data_error("missing-library", message, mention, "pip install 'wardlog[postgres]'") from None
    settings: dict[str, Any] | None = None
    is_clear = r"(?:(?![^@]*(?i:password)=)[^@/?:]*(?::[^@/]*)?@|(?![^/]*@))[^@?]*(?:\?.*)?"
    if re.fullmatch(is_clear, url.whole.split("://", 1)[1]) and "\0" not in url.whole:
        with suppress(Error, UnicodeError):
            settings = conninfo_to_dict(url.whole)
    if settings is None or not re.fullmatch("[0-9,]*", settings.get("port", "")):
        hint = "it is postgresql://user:password@host:port/database?option=value; percent-encode % @ / & ? and spaces"
        raise data_error("bad-url", f"{url} is not a valid connection URL", mention, hint)
    if "PGCONNECT_TIMEOUT" not in os.environ:
        settings.setdefault("connect_timeout", _CONNECT_SECONDS)
    return {"fallback_application_name": "wardlog", **settings, "client_encoding": "UTF8"}


def _close(connection: Connection[Any], owner: int) -> None:
    if os.getpid() == owner:  # A forked child shares the socket.
        connection.close()


@contextmanager
def _reading(origin: str, mention: Span | None) -> Iterator[None]:
    from psycopg import Error

    try:
        yield
    except Error as error:
        reason = " ".join((error.diag.message_primary or str(error)).split())[:400]
        raise data_error("unreadable-database", f"cannot read {origin}: {reason}", mention) from None


class Session:
    """It ends when no source refers to it any longer."""

    def __init__(self, url: Url, mention: Span | None) -> None:
        settings = _settings(url, mention)
        import psycopg

        self.url, self._turn = url, Lock()
        with _reading(url, mention):
            self._connection = psycopg.connect(autocommit=True, prepare_threshold=None, **settings)
            weakref.finalize(self, _close, self._connection, os.getpid())
            self._connection.execute(_BEGIN)

    @contextmanager
    def reading(self, origin: str, mention: Span | None) -> Iterator[None]:
        """Lets one thread at a time use `rows` and `copy`."""
        with self._turn, _reading(origin, mention):
            try:
                yield
            except BaseException:
                self._recover()
                raise

    def rows(self, query: str, *values: object) -> Sequence[tuple[Any, ...]]:
        return self._connection.execute(query, values).fetchall()

    def copy(self, query: str, path: Path, checkpoint: Callable[[], None]) -> int:
        """Writes the rows in COPY's text format. Returns the length of the longest line."""
        with path.open("wb") as file:
            self._connection.pgconn.send_query(f"COPY ({query}) TO STDOUT".encode())
            return _receive(self._connection.pgconn, file.write, checkpoint)

    def _recover(self) -> None:
        """Goes back to the start of the transaction, which keeps its snapshot, or else gives the connection up."""
        from psycopg import Error, errors, pq

        server, deadline = self._connection.pgconn, time.monotonic() + _CANCEL_SECONDS

        def checkpoint() -> None:
            if time.monotonic() > deadline:
                raise TimeoutError

        try:
            if server.transaction_status == pq.TransactionStatus.ACTIVE:
                self._connection.cancel_safe(timeout=_CANCEL_SECONDS)
                with suppress(errors.QueryCanceled):
                    _receive(server, len, checkpoint)
            server.send_query(b"ROLLBACK TO start")
            _receive(server, len, checkpoint)
        except (Error, TimeoutError, KeyboardInterrupt):
            self._connection.close()


def _receive(server: PGconn, write: Callable[[Any], object], checkpoint: Callable[[], None]) -> int:
    """Polls libpq, so that a time limit holds while the server works, waits for a lock, or hangs."""
    from psycopg import errors, pq

    def wait() -> None:
        checkpoint()
        if was_signalled():
            raise KeyboardInterrupt
        server.flush()
        with _Selector() as selector:
            selector.register(server.socket, selectors.EVENT_READ)
            selector.select(_POLL_SECONDS)
        server.consume_input()

    longest, failure = 0, None
    while True:
        while server.is_busy():
            wait()
        if (result := server.get_result()) is None:
            break
        if result.status == pq.ExecStatus.FATAL_ERROR:
            failure = failure or errors.error_from_result(result)
        is_copy = result.status == pq.ExecStatus.COPY_OUT
        while is_copy and (line := server.get_copy_data(1))[0] >= 0:
            if line[0] > longest:
                longest = line[0]
            if line[0]:
                write(line[1])
            else:
                wait()
    if failure:
        raise failure
    return longest

"""A PostgreSQL server of the tests' own, on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest

PASSWORD = "s3cr3t-Pw"


def server_programs():
    """The folder that has `initdb`, which Debian keeps off the PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return found and Path(found).resolve().parent


@contextmanager
def running_server():
    """Yields the port."""
    pytest.importorskip("psycopg", reason="the extra `postgres` is not installed")
    if not (programs := server_programs()):
        pytest.skip("PostgreSQL's server is not installed")
    user = "nobody" if os.geteuid() == 0 else None  # The server refuses to run as root.
    with tempfile.TemporaryDirectory(prefix="wardlog-postgres-") as name, socket.socket() as probe:
        folder = Path(name)
        (folder / "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)
            shutil.chown(folder / "password", user)

        def run(program, *arguments):
            command = [programs / program, "-D", folder / "data", *arguments]
            done = subprocess.run(command, user=user, cwd=folder, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr

        run(
            "initdb",
            "-U",
            "ann",
            "-A",
            "password",
            "--pwfile=password",
            "-E",
            "UTF8",
            "--locale=C",
            "--no-sync",
        )
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        options = f"-p {port} -h 127.0.0.1 -k '' -c fsync=off -c autovacuum=off -c jit=off"
        run("pg_ctl", "start", "-w", "-l", "log", "-o", options)
        try:
            yield port
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


class Database:
    """A new, empty database."""

    _numbers = count(1)

    def __init__(self, port):
        import psycopg

        self.port, self.name = port, f"db{next(self._numbers)}"
        with psycopg.connect(self.url_of("postgres"), autocommit=True) as first:
            first.execute(f"CREATE DATABASE {self.name}")
        self.url = self.url_of(self.name)
        self.connection = psycopg.connect(self.url, autocommit=True)
        self.execute = self.connection.execute

    def url_of(self, name, user="ann"):
        return f"postgresql://{user}:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def other_sessions(self):
        query = "SELECT state FROM pg_stat_activity WHERE datname = %s AND application_name = 'wardlog'"
        return self.execute(query, [self.name]).fetchall()

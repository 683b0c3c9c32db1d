"""Runs the examples of docs/postgresql.md, which need a server."""

import os
from pathlib import Path

import pytest

from tests.helpers.paths import ROOT
from tests.helpers.postgres import PASSWORD, server_programs
from tests.project.test_docs import FENCE, run_console

pytestmark = pytest.mark.xdist_group("postgres")


def test_examples(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{server_programs()}{os.pathsep}{os.environ['PATH']}")
    for name, value in {"HOST": "127.0.0.1", "PORT": db.port, "USER": "ann", "PASSWORD": PASSWORD}.items():
        monkeypatch.setenv(f"PG{name}", str(value))
    db.execute("CREATE DATABASE company")
    page = (ROOT / "docs" / "postgresql.md").read_text("utf-8").replace("```shell-session", "```console")
    for language, title, text in FENCE.findall(page):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "sql":
            with db.connection.connect(db.url_of("company")) as connection:
                connection.execute(text)
        else:
            run_console(text)

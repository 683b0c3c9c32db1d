"""Runs the examples in the README and in docs/, each page in a folder of its own.

A fence with title="NAME" writes that file. In a console fence, each `$ ` line is run, and must print the
lines after it, where `...` stands for anything. It must also exit with the code that goes with its messages.
A pycon fence is a doctest.
"""

import doctest
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from tests.helpers.paths import ROOT
from wardlog.runners.engines.souffle import find_souffle

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)(?: title=\"(.+?)\")?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
NEEDS = {
    r"--engine souffle|^\$ souffle": ("Soufflé", find_souffle),
    r"\| dot |^\$ dot ": ("Graphviz", lambda: shutil.which("dot")),
    r"spark": ("Java", lambda: shutil.which("java")),
}
MODULES = {r"pandas": "pandas", r"polars": "polars", r"arrow": "pyarrow", r"spark": "pyspark"}

EXIT_CODES = {
    r"^error\[bad-option\]|^usage: ": 2,
    r"^error\[": 1,
    r"^inconsistent: ": 3,
    r"^(incomplete|unknown|unexplained): ": 4,
    r"^(false|consistent): ": 5,
}


def exit_codes_for(command, shown):
    """By what the page shows, so that no failure can hide in a `...`."""
    if command.startswith("python -m clingo"):
        return {0, 10, 30}  # Some versions say by their exit code that there is a model.
    return {next((code for pattern, code in EXIT_CODES.items() if re.search(pattern, shown, re.M)), 0)}


def missing_for(example):
    from importlib.util import find_spec

    tools = [
        name for pattern, (name, found) in NEEDS.items() if re.search(pattern, example, re.M) and not found()
    ]
    return tools + [
        module for pattern, module in MODULES.items() if re.search(pattern, example) and not find_spec(module)
    ]


def run_console(text):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for command, wanted in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env={**os.environ, "PATH": path},
        )
        assert doctest.OutputChecker().check_output(wanted, done.stdout, FLAGS), f"$ {command}\n{done.stdout}"
        assert done.returncode in exit_codes_for(command, wanted), f"$ {command}\n{done.stdout}"


@pytest.mark.parametrize(
    "example",
    [
        "$ wardlog run absent.wlog\n...\n",
        "$ wardlog run absent.wlog | cat\n...\n",
        "$ echo 'error[x]'\nerror[x]\n",
    ],
)
def test_an_example_with_the_wrong_exit_code_fails(example):
    with pytest.raises(AssertionError, match=r"assert [01] in"):
        run_console(example)


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("^```(console|pycon)", p.read_text("utf-8"), re.M)],
    ids=lambda p: p.name,
)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names, missing = {}, set()
    for language, title, text in FENCE.findall(page.read_text("utf-8")):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, "utf-8")
        elif language in ("console", "pycon") and (lacking := missing_for(text)):
            missing.update(lacking)
        elif language == "console":
            run_console(text)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, page.name, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            names = example.globs
    if missing:
        pytest.skip(f"the other examples passed, but some need {', '.join(sorted(missing))}")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []

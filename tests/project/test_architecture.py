"""The folders stay small, and an engine or a data format is one file and one entry in a table."""

import re
import shutil
import subprocess
import sys
from collections import Counter

import pytest

from tests.helpers.paths import ROOT, SOURCE_FOLDERS

ENGINE = '''
import os

from .clingo.engine import Clingo
from .protocol import Cost, Engine


class Abacus(Engine):
    """It has clingo do the work, and leaves a mark."""

    name = target = "abacus"

    def absence(self):
        return os.environ.get("ABACUS_ABSENCE")

    def cost(self, workload):
        return Cost(-1, "it costs nothing")

    def run(self, program, data, workspace, trial=None):
        open("abacus ran", "w").close()
        return Clingo().run(program, data, workspace)

    def source(self, program, notes):
        return "beads\\n"

    def write_folder(self, program, data, folder, notes, workspace):
        (folder / "program.beads").write_text(self.source(program, notes))
'''

READER = '''
from wardlog.frontend.values.keys import encode
from wardlog.runners.tables.table import MemoryTable

from .source import TableSource


class Words(TableSource):
    """A row is a line, and its values are words."""

    def __init__(self, path, spec):
        rows = [tuple(map(encode, line.split())) for line in path.read_text().splitlines()]
        super().__init__(MemoryTable(rows, len(rows[0])))
        self.path, self.origin, self.spec = path, str(path), spec

    def argument_names(self, arity):
        return []


def open_table(path, spec, usage):
    return Words(path, spec)
'''

RULES = "e(X, Y) -> t(X, Y) . t(X, Y), e(Y, Z) -> t(X, Z) . q(?Y) <- t(a, ?Y) ."
FACTS = "e(a, b) . e(b, c) ."


def test_no_source_folder_has_more_than_20_python_files():
    sizes = Counter(file.parent for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*.py"))
    assert set(sizes) > {ROOT / folder for folder in SOURCE_FOLDERS}
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_no_test_lies_outside_a_folder():
    assert list((ROOT / "tests").glob("test_*.py")) == []


def add_entry(file, table, entry, imports=""):
    """Puts the entry first in the tuple that is assigned to `table`."""
    start = re.compile(rf"^{table}\b.* = \(", re.MULTILINE)
    text, count = start.subn(rf"{imports}\g<0>{entry}, ", file.read_text(encoding="utf-8"))
    assert count == 1, f"{file.name} has no table {table}"
    file.write_text(text, encoding="utf-8")


@pytest.fixture(scope="module")
def extended_source(tmp_path_factory):
    """A copy of the source, with an engine and a format added as a developer would add them."""
    copy = tmp_path_factory.mktemp("source")
    for folder in SOURCE_FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder)
    engines, sources = copy / "runners" / "engines", copy / "runners" / "sources"
    (engines / "abacus.py").write_text(ENGINE)
    add_entry(engines / "registry.py", "_ALL", "Abacus()", "from .abacus import Abacus\n")
    (sources / "words.py").write_text(READER)
    add_entry(sources / "formats.py", "FORMATS", 'Format("Words", (".words",), ".words", ())')
    return copy


@pytest.fixture
def extended(cli, extended_source, monkeypatch):
    """Runs the command of the copy, and returns what it prints."""
    monkeypatch.setenv("PYTHONPATH", str(extended_source))

    def run(*arguments, **options):
        done = cli(*arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.mark.parametrize("choice", ["abacus", "auto"])
def test_a_new_engine_runs_rules(extended, tmp_path, choice):
    printed = extended(
        "run", "p.wlog", "--engine", choice, "--format", "csv", files={"p.wlog": RULES + FACTS}
    )
    assert printed.split() == ["b", "c"]
    assert (tmp_path / "abacus ran").exists()


def test_auto_passes_over_a_new_engine_that_is_absent(extended, tmp_path):
    files, env = {"p.wlog": RULES + FACTS}, {"ABACUS_ABSENCE": "it has no beads"}
    assert extended("run", "p.wlog", "--format", "csv", files=files, env=env).split() == ["b", "c"]
    assert not (tmp_path / "abacus ran").exists()


def test_a_new_engine_answers_sparql(extended, tmp_path):
    files = {"q.rq": "SELECT ?o { ?s <urn:p>+ ?o }", "d.nt": "<urn:a> <urn:p> <urn:b> ."}
    printed = extended(
        "sparql", "q.rq", "--data", "d.nt", "--engine", "abacus", "--format", "csv", files=files
    )
    assert printed.split() == ["o", "urn:b"]
    assert (tmp_path / "abacus ran").exists()


def test_a_new_engine_is_crosschecked_and_is_a_target(extended):
    assert "abacus" in extended("crosscheck", "p.wlog", files={"p.wlog": RULES + FACTS})
    assert extended("compile", "p.wlog", "--target", "abacus") == "beads\n"


def test_the_api_knows_a_new_engine(extended, tmp_path):
    code = f"import wardlog; r = wardlog.Program.from_text({RULES + FACTS!r}).run(); print(r.engine, r['q'])"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed == "abacus [('b',), ('c',)]\n"


@pytest.mark.parametrize(
    ("declaration", "flags"),
    [
        ("", ("--data", "data/e.words", "--engine", "clingo")),
        ("", ("--data", "data", "--engine", "duckdb")),
        ('@input e("data/e.words") .', ()),
    ],
    ids=["a file", "a folder", "@input"],
)
def test_a_new_format_is_read(extended, declaration, flags):
    files = {"p.wlog": declaration + RULES, "data/e.words": "a b\nb c\n"}
    assert extended("run", "p.wlog", "--format", "csv", *flags, files=files).split() == ["b", "c"]


def test_a_proof_names_the_file_of_a_new_format(extended):
    files = {"p.wlog": RULES, "e.words": "a b\n"}
    printed = extended("explain", "p.wlog", "--fact", "q(b)", "--data", "e.words", files=files)
    assert "e.words" in printed

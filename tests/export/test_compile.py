"""What `compile` writes, run by the bare engines."""

import re
import subprocess
import sys

import duckdb
import pytest

from tests.helpers.marks import NEEDS_SOUFFLE
from wardlog import Program, UnsupportedError
from wardlog.runners.engines.duckdb import engine as duckdb_engine

RULES = """
person(ann) . born(ann, 1990) . born("O'B??/ /* x", 2010) . on .
born(?X, _), on -> person(?X) .
person(?X) -> parent(?X, ?P), person(?P) .
link(?X, ?Y) -> path(?X, ?Y) . path(?X, ?Y), path(?Y, ?Z), not born(?Z, 1990) -> path(?X, ?Z) .
q(?X) <- parent(?X, ?P), parent(?P, ?G), born(?X, ?Y), ?Y > 2000, ?X != "a??/" .
far(?Y) <- path(a, ?Y) .
"""
FACTS = {"link": [("a", "b"), ("b", "c")]}
EXPECTED = {"q": {"O'B??/ /* x"}, "far": {"b", "c"}}


def bare_clingo(folder):
    command = [sys.executable, "-m", "clingo", *folder.glob("*.lp"), "-V0"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert not done.stderr
    return {name: set(re.findall(rf'\b{name}\("(.*?)"\)', done.stdout)) for name in EXPECTED}


def bare_souffle(folder):
    subprocess.run(["souffle", "-F", "facts", "-D", ".", "program.dl"], cwd=folder, check=True)
    return {name: set((folder / f"{name}.csv").read_text().split("\n")[:-1]) for name in EXPECTED}


def bare_duckdb(folder):
    with duckdb.connect() as connection:
        connection.execute("SET file_search_path = ?", [str(folder)])
        connection.execute((folder / "program.sql").read_text())
        return {name: {row[0] for row in connection.execute(f"FROM {name}").fetchall()} for name in EXPECTED}


each_target = pytest.mark.parametrize(
    ("target", "source", "bare"),
    [
        ("clingo", "program.lp", bare_clingo),
        pytest.param("souffle", "program.dl", bare_souffle, marks=NEEDS_SOUFFLE),
        ("sql", "program.sql", bare_duckdb),
    ],
)


@each_target
@pytest.mark.parametrize("strategy", ["fold", "skolem"])
def test_the_folder_runs(tmp_path, target, source, bare, strategy):
    text = Program.from_text(RULES, name="a\n*/ b.wlog").compile(
        target, out=tmp_path, facts=FACTS, strategy=strategy
    )
    assert text == (tmp_path / source).read_text()
    assert bare(tmp_path) == EXPECTED
    assert " b.wlog:6" in text
    assert ("q_possible" in text) == (strategy == "skolem")


@each_target
def test_printed_source_has_its_facts(tmp_path, target, source, bare):
    (tmp_path / "facts").mkdir()
    (tmp_path / source).write_text(Program.from_text(RULES).compile(target, facts=FACTS))
    assert bare(tmp_path) == EXPECTED


AWKWARD = {
    "leading mark": ["\ufeffa", "\ufeffb"],
    "only a mark": ["\ufeff"],
    "two marks": ["\ufeff\ufeffa"],
    "other spaces": ["\xa0a'\u2028", " b\u3000 "],
    "3 MB": ["é" * 1_500_000, "b"],
}


@each_target
@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("as_folder", [True, False])
def test_exported_values_arrive_whole(tmp_path, target, source, bare, kind, as_folder):
    program, values = Program.from_text("q(?X) <- p(?X) . far(?X) <- r(_, ?X) ."), AWKWARD[kind]
    facts = {"p": values, "r": [(value, value) for value in values]}
    text = program.compile(target, out=tmp_path if as_folder else None, facts=facts)
    if not as_folder:
        (tmp_path / "facts").mkdir()
        (tmp_path / source).write_text(text)
    is_whole = bare(tmp_path) == {"q": set(values), "far": set(values)}  # A diff of megabytes takes minutes.
    assert is_whole


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("more", [0, 30])
def test_the_engines_keep_values_whole(engine, kind, more):
    values = [*AWKWARD[kind], *(f"v{number}" for number in range(more))]
    rows = Program.from_text("q(?X) <- p(?X) .").run(facts={"p": values}, engine=engine)["q"]
    is_whole = sorted(rows) == sorted((value,) for value in values)
    assert is_whole


@each_target
def test_a_long_constant_in_a_rule(tmp_path, target, source, bare):
    long = "a//" * 30_000
    rules = f'q(?X) <- p(?X, "{long}") . far(?X) <- p(?X, ?Y), ?Y != "{long}", not p(?X, "{long}") .'
    Program.from_text(rules).compile(target, out=tmp_path, facts={"p": [("a", long), ("b", long[1:])]})
    assert bare(tmp_path) == {"q": {"a"}, "far": {"b"}}


def test_the_script_skips_no_line_of_a_later_file(tmp_path):
    Program.from_text("q(?X) <- p(?X) . far(?X) <- p(?X) .").compile("sql", out=tmp_path)
    (tmp_path / "facts/p.facts").write_text("a" * 40_000_000 + "\nb\n")
    assert sorted(map(len, bare_duckdb(tmp_path)["q"])) == [1, 40_000_000]


def test_a_fact_too_long_for_the_script_is_refused(tmp_path, monkeypatch):
    program = Program.from_text("q(?X) <- p(?X) .")
    assert f"max_line_size = {duckdb_engine._SCRIPT_LINE_BYTES}," in program.compile("sql")
    monkeypatch.setattr(duckdb_engine, "_SCRIPT_LINE_BYTES", 100)
    with pytest.raises(UnsupportedError, match="too long"):
        program.compile("sql", out=tmp_path / "out", facts={"p": ["a" * 100]})


def test_facts_can_be_added_after_compiling(tmp_path):
    Program.from_text(RULES).compile("clingo", out=tmp_path)
    (tmp_path / "more.lp").write_text('link("a","b"). link("b","c").')
    assert bare_clingo(tmp_path) == EXPECTED


def test_merging_is_refused_and_nothing_is_written(tmp_path):
    program = Program.from_text(
        "f(a, b) . p(X) -> f(X, Y), r(Y) . f(X, Y), f(X, Z) -> Y = Z . q(X) <- r(X) ."
    )
    with pytest.raises(UnsupportedError, match="merges nulls"):
        program.compile("clingo", out=tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_guards_appear_only_where_the_chase_may_not_end():
    ending, endless = (
        Program.from_text(f"p(X) -> e(X, Y){more} . q(X) <- e(X, Y), e(Y, Z) .").compile(
            "clingo", strategy="skolem"
        )
        for more in ("", ", p(Y)")
    )
    assert "depth" not in ending
    assert "depth" in endless


@pytest.mark.slow
@NEEDS_SOUFFLE
def test_souffle_compiled_to_cpp_is_cached(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    program = Program.from_text("p(X) -> e(X, Y), p(Y) . q(X) <- e(X, Y), p(Y) .")
    for value in ("a", "b"):
        result = program.run(
            facts={"p": [value]}, compile_souffle=True, strategy="skolem", max_depth=1, threads=2
        )
        assert result.engine == "souffle"
        assert result["q"] == [(value,)]
    assert len(list((tmp_path / "wardlog/souffle").iterdir())) == 1

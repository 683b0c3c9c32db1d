"""The cell magic, the displays, and the warnings of frames."""

import sys
import warnings

import pytest

from tests.helpers.paths import ROOT
from tests.helpers.reading import codes, copying, failure
from wardlog import Program, WardlogWarning
from wardlog.api.notebook import run_cell

COPY = "q(?X) <- p(?X) ."


def test_variables_are_facts_and_the_result_is_bound():
    namespace = {"p": [1, 2], "r": {2}, "q": [9], "other": [3]}
    result = run_cell("out", "q(?X) <- p(?X), not r(?X) .", namespace)
    assert (result["q"], result.warnings, namespace["out"]) == ([(1,)], (), result)


@pytest.mark.parametrize("value", ["text", print, iter([1]), {"a": 1}])
def test_other_variables_are_not_facts(value):
    assert codes(run_cell("", COPY, {"p": value})) == ["undefined-predicate"]


def test_an_earlier_answer_does_not_become_a_fact():
    rules, namespace = "e(?X) -> p(?X) . " + COPY, {"e": [1], "p": [2]}
    result = run_cell("", rules, namespace)
    assert (result["q"], codes(result)) == ([(1,)], ["unused-variable"])
    for result in (
        run_cell("", "@input p() . " + rules, namespace),
        run_cell('facts={"p": p}', rules, namespace),
    ):
        assert (result["q"], codes(result)) == ([(1,), (2,)], [])


@pytest.mark.parametrize("start", ["", "out ", " out  "])
def test_options_are_python(start):
    namespace = {"p": [1], "rows": [2, 3], "name": "duckdb"}
    result = run_cell(start + 'engine = name, facts={"p": rows[1:]}  # why', COPY, namespace)
    assert (result["q"], result.engine, "out" in namespace) == ([(3,)], "duckdb", bool(start))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--engine duckdb", "cannot read the options `--engine duckdb`"),
        ("out engine=duckdb", "name 'duckdb' is not defined"),
        ("out other", "cannot read the options `other`"),
        ("1st", "1st cannot be the name of a variable"),
        ("timout=1", "did you mean timeout?"),
        ("facts=[1]", "facts takes a mapping"),
    ],
)
def test_a_bad_first_line(line, words):
    assert words in str(failure(run_cell, line, COPY, {}))


def test_missing_values_go_through_a_cell():
    pandas = pytest.importorskip("pandas")
    given = pandas.Series([2**62 + 1, None], dtype="Int64", name="X")
    assert run_cell('missing="null"', COPY, {"p": given}).to_pandas()["X"].equals(given)


@pytest.mark.parametrize(
    "rule", ["p(sum(?X)) :- e(?X) .", "p(min(?X)) :- e(?X) . p(min(?X)) :- p(?X) .", "e(?X) -> p(?X + 0) ."]
)
def test_a_computed_predicate_takes_no_variable(rule):
    result = run_cell("", rule + COPY, {"e": [1], "p": [2]})
    assert (result["q"], codes(result)) == ([(1,)], ["unused-variable"])


def test_a_misspelt_key_of_facts():
    program = Program.from_text("q(?X) <- person(?X) .")
    misspelt, _undefined = program.run(facts={"persons": [1]}).warnings
    assert (misspelt.code, misspelt.hint) == ("unused-facts", "did you mean person?")
    assert codes(program.run(facts={"person": [1], "other": [2]}, queries="other")) == []
    many = program.check(facts={name: [1] for name in ["person", *"abcdefg"]})
    assert many.warnings[-1].message == "2 more keys of facts are not used"


@pytest.mark.parametrize(
    ("library", "method"), [("pandas", "pandas"), ("polars", "polars"), ("pyarrow", "arrow")]
)
def test_a_frame_warns_each_time_at_the_callers_line(library, method):
    pytest.importorskip(library)
    endless = Program.from_text("n(0) . n(?X) -> n(?X + 1) . q(?X) <- n(?X) .")
    results = [endless.run(facts={"m": []}, max_steps=2)] * 2 + [copying(1).run(facts={"p": [1]})]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default", WardlogWarning)
        for result in results:
            getattr(result, f"to_{method}")()
    assert [entry.message.diagnostic.code for entry in caught] == ["unused-facts", "incomplete"] * 2
    assert {entry.filename for entry in caught} == {__file__}
    assert str(caught[1].message).startswith("warning[incomplete]: every row is right, but ")


def test_a_report_shows_its_classes_and_escapes_users_text():
    rules = 'p(?X) -> q(?X, ?Y) . q(?X, ?Y), q(?Z, ?Y) -> r(?Y, "<script>") .'
    report = Program.from_text(rules, name="<img>").check()
    page = report._repr_html_()
    assert (page.count("<tr>"), page.count("<b>yes</b>")) == (
        len(report.classes),
        sum(report.classes.values()),
    )
    assert all(words in page for words in ("complete on any data", "Not warded", "undefined-predicate"))
    assert ("&lt;script&gt;" in page, "<script" in page, "<img" in page) == (True, False, False)


@pytest.mark.skipif(sys.platform == "win32", reason="the kernel is reached through Unix sockets")
def test_the_example_notebook(tmp_path, monkeypatch):
    for needed in ("pandas", "ipykernel"):
        pytest.importorskip(needed)
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpecManager

    notebook = nbformat.read(ROOT / "examples/notebook/ownership.ipynb", 4)
    example = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in example)
    added = [
        "print(result['controls'], links['linked'])",
        "%%wardlog\np(1) .\nq(?X) <- p(?X), not p(?Y) .",
        '%%wardlog facts={"p": range(1000)}\n' + COPY,
    ]
    answers, broken, long = cells = list(map(nbformat.v4.new_code_cell, added))
    broken.metadata.tags = ["raises-exception"]
    notebook.cells += cells
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)  # A socket's path must be short, so it is relative.
    # Without other kernels to choose from, it is this Python that runs.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(transport="ipc", ip="kernel", kernel_spec_manager=kernels)
    nbclient.NotebookClient(notebook, manager, timeout=300, startup_timeout=300).execute(cleanup_kc=True)

    controls = [("acme", "bolt"), ("acme", "cogs"), ("ada", "dyno"), ("ada", "edge")]
    linked = [("acme", "bolt"), ("acme", "cogs"), ("bolt", "cogs"), ("dyno", "edge")]
    assert "".join(output.text for output in answers.outputs) == f"{controls} {linked}\n"
    outputs = [output for cell in example for output in cell.outputs]
    assert {output.output_type for output in outputs} == {"execute_result"}
    pages = "".join(output.data.get("text/html", "") for output in outputs)
    assert (pages.count("Status: <b>complete</b>"), "warning[" in pages, "warded" in pages) == (
        2,
        False,
        True,
    )
    [error] = broken.outputs
    assert error.ename == "ProgramError"
    assert error.traceback[:2] == ["error[unsafe-variable]: ?Y occurs only under `not`", "  --> <cell>:3:23"]
    assert long.outputs[0].data["text/plain"].endswith("\n  49\n  ... and 950 more")


@pytest.mark.parametrize("described", ["", "@input p(header=false) ."])
@pytest.mark.parametrize("data", ["file", "file.parent", '{"p": file}', "iter([file])"])
def test_a_variable_does_not_add_to_data(tmp_path, data, described):
    (file := tmp_path / "p.csv").write_text("1\n")
    namespace = {"p": [2], "r": [3], "file": file}
    result = run_cell(f"data={data}", described + "q(?X, ?Y) <- p(?X), r(?Y) .", namespace)
    assert (result["q"], codes(result)) == ([(1, 3)], ["unused-variable"])

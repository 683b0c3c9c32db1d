"""Tables in JSON: the clean file's result, or a message with the line."""

import gzip
import json
from decimal import Decimal

import pytest

from tests.helpers.reading import codes, copying, failure, run_file
from wardlog import Literal
from wardlog.frontend.values.types import XSD

OBJECTS = [{"name": "Zoë", "age": 30}, {"age": 4, "name": "bo\u2028"}]
LINES = "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in OBJECTS)
ROWS = [("Zoë", 30), ("bo\u2028", 4)]
ARRAYS = json.dumps(ROWS)


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        *(
            ("p.jsonl", LINES.encode(name), "")
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")
        ),
        ("p.jsonl", LINES.replace("\u2028", "\\u2028").encode("cp1252"), 'encoding="cp1252"'),
        ("p.ndjson", "\n \n" + LINES.replace("\n", "\r\n\r\n").rstrip(), ""),
        ("p.jsonl", LINES.replace("\n", "\r\ufeff"), ""),
        ("p.jsonl", "Staff in May\n" + LINES, "skip=1"),
        ("p.jsonl.gz", gzip.compress(LINES.encode()), ""),
        ("p.json", LINES, ""),
        ("p.json", json.dumps(OBJECTS), ""),
        ("p.json", json.dumps(OBJECTS, indent=2), ""),
        ("p.json", json.dumps([{"tags": [{}], **row} for row in OBJECTS]), 'columns=["NAME", "age"]'),
        ("p.jsonl", json.dumps(OBJECTS), ""),
        ("p.json", ARRAYS, ""),
        ("p.json", json.dumps([["name", "age"], *ROWS]), "header=true"),
        ("p.jsonl", "\n".join(map(json.dumps, ROWS)), ""),
    ],
)
def test_same_result_as_the_clean_file(tmp_path, name, content, options):
    result = run_file(tmp_path, content, 2, options, name)
    assert (result["q"], codes(result)) == (ROWS, [])


VALUES = {
    "0.1234567890123456789012345": Decimal("0.1234567890123456789012345"),
    "123456789012345678901234567890": 123456789012345678901234567890,
    "1.50": Decimal("1.5"),
    "-0.0": 0,
    "1E400": 10**400,
    '"7"': "7",
    '"a\\n\\"%"': 'a\n"%',
    "true": Literal("true", XSD + "boolean"),
    "null": "",
    "NaN": "",
}


@pytest.mark.parametrize("copies", [1, 3100])
def test_values_are_exact_at_any_size(tmp_path, copies):
    content = "".join(f'{{"n": {number}, "v": {text}}}\n' for number, text in enumerate(VALUES)) * copies
    assert run_file(tmp_path, content, 2, name="p.jsonl")["q"] == list(enumerate(VALUES.values()))


def test_a_key_that_the_first_object_lacks_keeps_its_place(tmp_path):
    content = '{"a": 1, "c": 3}\n{"a": 4, "b": 5, "c": 6}\n'
    assert run_file(tmp_path, content, 3, name="p.jsonl")["q"] == [(1, "", 3), (4, 5, 6)]
    assert run_file(tmp_path, content, 3, "missing=skip", "p.jsonl")["q"] == [(4, 5, 6)]
    assert failure(run_file, tmp_path, content, 3, "missing=error", "p.jsonl").line == 1


@pytest.mark.parametrize(("name", "content"), [("p.json", " [ ]\n"), ("p.json", ""), ("p.jsonl", "\n")])
def test_no_rows(tmp_path, name, content):
    assert run_file(tmp_path, content, 2, name=name)["q"] == []


@pytest.mark.parametrize(
    ("name", "content", "code", "line", "words"),
    [
        ("p.jsonl", '{"a": 1}\n\n{"a": 2\n{"a": 3}\n', "bad-json", 3, "not valid"),
        ("p.jsonl", 'Staff\n{"a": 1}\n', "bad-json", 1, "skip="),
        ("p.json", '[{"a": 1},\n{"a": 2},\n]', "bad-json", 3, "expecting value"),
        ("p.json", '[{"a": 1},\n{"a": 2}\n', "bad-json", 2, "expecting"),
        ("p.json", "[[1]]\n[[2]]", "bad-json", 2, "more follows"),
        pytest.param("p.jsonl", "[" * 100_000, "bad-json", 1, "deeply", id="deep"),
        ("p.jsonl", '{"a": 1}\n{"a": 2, "a": 3}', "bad-row", 2, "a twice"),
        ("p.jsonl", '{"a": 1}\n[2]', "bad-row", 2, "an array"),
        ("p.jsonl", "[1]\n[2, 3]", "row-width", 2, "2 values"),
        ("p.jsonl", '{"a": 1}\n{"a": {"b": 1}}', "unsupported-type", 2, "column a: an object"),
        ("p.jsonl", '{"a": 1}\n{"a": Infinity}', "bad-cell", 2, "finite"),
        ("p.jsonl", '{"a": 1}\n{"a": 1e99999999999999999999}', "bad-cell", 2, "digits"),
        ("p.jsonl", '{"a": 1}\n{"a": "\\ud800"}', "bad-cell", 2, "surrogate"),
        ("p.jsonl", b'{"a": 1}\n{"a": "\xeb"}', "bad-encoding", 2, "--encoding"),
        ("p.jsonl", '{"a": 1}\n{"b": 1}', "arity-mismatch", None, "a, b"),
        ("p.json", '[["name"], [1], [2]]', "unclear-header", 1, "--header"),
        ("p.json", '{"@context": {}, "@id": "urn:a"}', "not-a-table", 1, ".jsonld"),
        ("p.json", '[{"@id": "urn:a", "urn:p": 1}]', "not-a-table", 1, ".jsonld"),
        ("p.json", '{"data": [{"a": 1}]}', "not-a-table", 1, 'under "data"'),
        ("p.json", '{"ann": 30}', "not-a-table", 1, ".jsonl"),
        ("p.json", "[1, 2]", "not-a-table", 1, "a number"),
    ],
)
def test_refusals(tmp_path, name, content, code, line, words):
    error = failure(run_file, tmp_path, content, 1, name=name)
    assert (error.code, error.line) == (code, line)
    assert words in str(error)


def test_flags_for_other_files_leave_valid_json_alone(tmp_path, cli):
    files = {
        "q.wlog": "q(?N) <- p(?N, 30) .",
        "p.jsonl": LINES,
        "old/p.jsonl": 'Staff\n{"name":"Zoé","age":30}'.encode("cp1252"),
    }
    flags = "--header", "--skip", 1, "--encoding", "cp1252", "--format", "csv"
    assert (
        cli("run", "q.wlog", "--data", "p.jsonl", "--data", "old/p.jsonl", *flags, files=files).stdout
        == "Zoé\nZoë\n"
    )


def test_a_proof_names_the_line(tmp_path, engine):
    (path := tmp_path / "p.json").write_text(json.dumps(OBJECTS, indent=1))
    assert copying(2).run(data=path, engine=engine)["q"] == ROWS
    assert f"{path}:2" in str(copying(2).explain('q("Zoë", 30)', data=path))

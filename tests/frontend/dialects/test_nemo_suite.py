"""Nemo's own tests: each gives its expected rows, or is refused for the reason listed here."""

import csv
import os
import re
from decimal import Decimal
from pathlib import Path

import pytest

from wardlog import IRI, BlankNode, DataError, Literal, Program, UnsupportedError

FOLDER = Path(os.environ.get("WARDLOG_TEST_DATA", "absent")) / "nemo"
PROGRAMS = sorted(path.relative_to(FOLDER).as_posix() for path in FOLDER.rglob("*.rls"))
DELIMITERS = {".csv": ",", ".tsv": "\t", ".dsv": ";"}
OUTPUTS = {"data966-output": "data"}
"""The predicates of the files that are named otherwise."""
REFUSED = {
    "arithmetic/builtins.rls": "function isnull of ?A, which may be an invented value",
    "data-formats/dsv/quoting.rls": "@import option quoting is not supported",
    # Nemo passes over what is malformed in these two.
    "data-formats/dsv/missing-column.rls": "this row has 1 cell, but header needs 2",
    "regression/load/rdf-invalid-prefixes/run.rls": "this is not valid Turtle",
}

pytestmark = pytest.mark.skipif(not PROGRAMS, reason="WARDLOG_TEST_DATA has no folder nemo")


def plain(value):
    """Wardlog prints a name as text and a double as a number where the rules cannot tell, so those are alike."""
    if isinstance(value, Literal):
        is_number = (value.datatype or "").endswith(("#double", "#float", "xsd:integer"))
        return Decimal(value.text) if is_number else (value.text, value.language or value.datatype)
    return value.value if isinstance(value, IRI) else value


def cell_value(cell, is_text):
    if match := re.fullmatch(r'"(.*)"(?:@(.+)|\^\^<(.+)>)?', cell, re.DOTALL):
        text = re.sub(r"\\(.)", lambda escape: {"n": "\n", "r": "\r"}.get(escape[1], escape[1]), match[1])
        return plain(Literal(text, language=match[2], datatype=match[3])) if match[2] or match[3] else text
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell) and not is_text:
        return Decimal(cell)
    return cell.removeprefix("<").removesuffix(">")


def expected_rows(file):
    with file.open(newline="", encoding="utf-8") as stream:
        rows = [row for row in csv.reader(stream, delimiter=DELIMITERS[file.suffix]) if row]
    # A row with an invented value is no certain answer.
    rows = [row for row in rows if not any(cell.startswith("_:") for cell in row)]
    return {tuple(cell_value(cell, row[0] == "iri") for cell in row) for row in rows}


def assert_expected_rows(program, folder, without=()):
    files, result = list(folder.iterdir()), program.run()
    answers = {re.sub("[:/]", "_", name.strip("<>")): rows for name, rows in result.answers.items()}
    assert files and result.status == "complete"
    for file in files:
        rows = [
            row
            for row in answers[OUTPUTS.get(file.stem, file.stem)]
            if not any(isinstance(value, BlankNode) for value in row)
        ]
        assert {tuple(map(plain, row)) for row in rows} == {
            r for r in expected_rows(file) if r[0] not in without
        }


def test_enough_of_them_run():
    assert len(PROGRAMS) == 83 and set(REFUSED) <= set(PROGRAMS) and len(PROGRAMS) - len(REFUSED) >= 78


@pytest.mark.parametrize("name", PROGRAMS)
def test_rows_or_refusal(name):
    path = FOLDER / name
    if name in REFUSED:
        with pytest.raises((UnsupportedError, DataError), match=re.escape(REFUSED[name])):
            Program.from_files(path).run()
    else:
        assert_expected_rows(Program.from_files(path), path.with_suffix(""))


def test_the_built_ins_but_for_the_test_of_a_null():
    path = FOLDER / "arithmetic/builtins.rls"
    text = re.sub(r"result\(isnull.*", "", path.read_text(encoding="utf-8"))
    assert_expected_rows(Program.from_text(text, name=str(path)), path.with_suffix(""), without=["isnull"])

"""Compares Wardlog with the oracle on programs with numbers, as it runs them and as it exports them."""

import csv
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from unittest.mock import patch

import duckdb

import wardlog
from tests.helpers.bulk import as_if_large
from tests.oracle.number_model import meaning
from tests.oracle.number_programs import generate_numbers
from tests.oracle.number_syntax import Term, parse
from tests.oracle.number_values import text as text_of
from wardlog.frontend.values.keys import decode
from wardlog.planning import recursion, stages
from wardlog.runners.workspace.workspace import Workspace

MAX_STEPS = 2000
MODES = {
    "plain": {},
    "unoptimised": {"disable": "all"},
    "skolem": {"strategy": "skolem"},
    "bulk": {"bulk": True},
}
TARGETS = {"clingo": "clingo", "souffle": "souffle", "duckdb": "sql"}
"""For each engine, what `compile` calls it."""
_IF_IT_ENDS = {"endless": "complete", "endless and inconsistent": "inconsistent"}
"""A run need not derive all that the oracle does."""
_NOT_MONOTONE = (
    "unsupported-not-monotone",
    "unsupported-recursive-aggregate",
    "negative-factor",
    "negation-cycle",
)


class Disagreement(AssertionError):
    """Wardlog gave a result, and the oracle shows that it is wrong."""


@cache
def number_case(family, seed):
    text = generate_numbers(family, seed)
    return text, meaning(text)


def _plain(value):
    if isinstance(value, wardlog.Literal):
        return Term("language" if value.language else "typed", value.text, value.language or value.datatype)
    if isinstance(value, wardlog.IRI):
        return Term("iri", value.value)
    return Term("blank", value.label) if isinstance(value, wardlog.BlankNode) else value


def _wrong_rows(answers, truth, open_queries=()):
    for query, wanted in truth.answers.items():
        rows = [tuple(map(_plain, row)) for row in answers[query]]
        if wrong := set(rows) - wanted:
            return f"{query} has the wrong rows {wrong}, and lacks {wanted - set(rows)}"
        if len(rows) != len(set(rows)):
            return f"{query} has a row twice"
        if query not in open_queries and (missing := wanted - set(rows)):
            return f"{query} lacks {missing}"
    return None


def _fault(result, truth, may_be_cut):
    if result.status == "incomplete":
        if "endless" not in truth.status and not may_be_cut:
            return f"incomplete: {result.reason}"
        return _wrong_rows(result.answers, truth, result.possible)
    if result.status != _IF_IT_ENDS.get(truth.status, truth.status):
        return f"{result.status}, but the oracle says {truth.status}"
    return _wrong_rows(result.answers, truth)


def _with_files(text, folder):
    """Moves the facts of the first lines to CSV files, wherever cells can spell them."""
    lines = text.split("\n")
    given = next(number for number, line in enumerate(lines) if re.search(r"\?[A-Z]", line) or number == 2)
    tables = {}
    for rule in parse("\n".join(lines[:given]))[0]:
        tables.setdefault(rule.head[0].name, []).append(rule.head[0].arguments)
    for name, rows in tables.items():
        cells = [value for row in rows for value in row if not isinstance(value, Fraction)]
        if all(isinstance(cell, str) and not re.fullmatch(r"[-0-9.]*", cell) for cell in cells):
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([list(map(text_of, row)) for row in rows])
            lines[:given] = [re.sub(rf"(?:^|(?<= )){name}\(.*?\) \.", "", line) for line in lines[:given]]
            lines.append(f'@input {name}("{name}.csv", header=false) .')
    return "\n".join(lines)


def check_text(text, truth, *, may_refuse=False, bulk=False, **options):
    """Raises Disagreement, or says who gave the right result: "engine" or "python", or else how the run ended."""
    with ExitStack() as stack:
        in_python = [
            stack.enter_context(patch.object(module, name, wraps=getattr(module, name)))
            for module, name in ((stages, "computed_in_python"), (recursion, "Evaluation"))
        ]
        source, name = text, "generated.wlog"
        if bulk:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            source, name = _with_files(text, folder), str(folder / name)
            stack.enter_context(patch.object(Workspace, "bulk_bytes", 0))
            stack.enter_context(as_if_large())
            stack.enter_context(patch("wardlog.planning.stages.BULK_ROWS", 1))
        try:
            result = wardlog.Program.from_text(source, name=name).run(
                max_steps=MAX_STEPS, timeout=120, **options
            )
        except (wardlog.DataError, wardlog.UnsupportedError, wardlog.ProgramError) as error:
            code = error.diagnostics[0].code
            if code == "never-applies" or (may_refuse and code in _NOT_MONOTONE):
                return "refused"
            if truth.status in ("error", "undecided") and isinstance(error, wardlog.DataError):
                return "error"
            raise Disagreement(
                f"{options}: {code}, but the oracle says {truth.status}: {error}\n{text}"
            ) from None
    if truth.status == "undecided":
        return "undecided"
    if problem := _fault(result, truth, "man(?Q)" in text and options.get("strategy") == "skolem"):
        raise Disagreement(f"{options}, bulk={bulk}: {problem}\n{text}")
    if result.status == "incomplete":
        return "incomplete"
    return "python" if any(spy.called for spy in in_python) else "engine"


def check_numbers(family, seed, **options):
    text, truth = number_case(family, seed)
    verdict = check_text(text, truth, may_refuse=family in ("not-monotone", "any-recursion"), **options)
    if family == "not-monotone" and verdict != "refused":
        raise Disagreement(f"{options}: not monotone, and not refused\n{text}")
    return verdict


def _bare_clingo(folder, source):
    command = [sys.executable, "-m", "clingo", *folder.glob("*.lp"), "-V0"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
    assert "SATISFIABLE" in done.stdout.split(), done.stderr
    tables = {name: [] for name in re.findall(r"^#show (\w+)/", source, re.MULTILINE)}
    for name, terms in re.findall(r'(\w+)(?:\(((?:"[^"]*"|[^")])*)\))?', done.stdout.split("\n")[0]):
        tables[name].append([term.strip('"') for term in re.findall(r'"[^"]*"|[^,]+', terms)])
    return tables


def _bare_souffle(folder, source):
    subprocess.run(
        ["souffle", "-F", "facts", "-D", ".", "program.dl"],
        cwd=folder,
        check=True,
        capture_output=True,
        timeout=120,
    )
    return {
        name: [
            [] if line == "()" else line.split("\t")
            for line in (folder / f"{name}.csv").read_text(encoding="utf-8").split("\n")[:-1]
        ]
        for name in re.findall(r"^\.output (\w+)", source, re.MULTILINE)
    }


def _bare_sql(folder, source):
    with duckdb.connect() as connection:
        connection.execute("SET file_search_path = ?", [str(folder)])
        try:
            connection.execute(source)
            outputs = re.findall(r'^(SELECT .* FROM "(\w+)");$', source.rpartition("\n\n")[2], re.MULTILINE)
            return {name: connection.execute(query).fetchall() for query, name in outputs}
        except (duckdb.OutOfRangeException, duckdb.ConversionException):
            return {"overflow": [()]}


_BARE = {"clingo": _bare_clingo, "souffle": _bare_souffle, "sql": _bare_sql}


def check_export(text, truth, target):
    """Reads the bare engine's output as the comments at the top of the program say."""
    if truth.status in (*_IF_IT_ENDS, "undecided"):
        return truth.status
    with tempfile.TemporaryDirectory() as folder:
        try:
            source = wardlog.Program.from_text(text).compile(target, out=folder)
        except (wardlog.UnsupportedError, wardlog.ProgramError) as error:
            assert error.diagnostics[0].code in ("unsupported-export", "never-applies", *_NOT_MONOTONE), error
            return "refused"
        if truth.status == "error" and "may not end" in source:
            return "endless"
        tables = _BARE[target](Path(folder), source)
    raised = {name.split("_")[0] for name, rows in tables.items() if rows}
    if alarms := raised & {"overflow", "fault"}:
        return max(alarms)
    units = {
        (name, int(column) - 1): len(zeros.replace(",", ""))
        for column, name, zeros in re.findall(
            r"Column (\d+) of (\w+) holds (?:numbers times 1([0,]+))?", source
        )
        if target != "sql"
    }

    def value(name, column, cell):
        return Decimal(f"{cell}e-{units[name, column]}") if (name, column) in units else decode(cell)

    status = "inconsistent" if "violation" in raised else "complete"
    answers = {
        name: [[value(name, *cell) for cell in enumerate(row)] for row in tables[name]]
        for name in truth.answers
    }
    if problem := _wrong_rows(answers, truth) if status == truth.status else f"{status}, not {truth.status}":
        raise Disagreement(f"compiled for {target}: {problem}\n{text}")
    return "engine"

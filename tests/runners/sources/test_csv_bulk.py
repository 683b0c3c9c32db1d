"""DuckDB's way through a CSV file gives the keys, or the error, that the plain reader gives."""

import gzip
import random
import re
from itertools import product

import pytest

from tests.helpers.marks import mostly_slow
from tests.helpers.reading import BulkWorkspace, PlainWorkspace
from wardlog import WardlogError
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.values.keys import ESCAPED_CHARACTERS
from wardlog.runners.sources.cells import KEY_MAKERS
from wardlog.runners.sources.csv import bulk
from wardlog.runners.sources.csv.source import CsvSource
from wardlog.runners.tables.table import MemoryTable, StoredTable
from wardlog.runners.workspace.resources import Limits

PIECES = [
    *"aZ07019-.+e'<>@^_#?%\\ ,;|\"\t\n\r\x01\x1a\x7f[`{:/é€😀\ufeff\xa0\x85\u2028٣",
    *("NULL", "\\N", "-0", "0.0", "1.50", "007", "1,5", "1.200", "<a>", "%22", "\r\n"),
]
NUMBERS = ["0", "-0", "00", "-0.0", "007", "1.50", "100", "10.0", "-012.30", "", "9" * 40]


def random_cell(rng, pieces):
    return "".join(rng.choices(pieces, k=rng.choice([0, 1, 1, 1, 2, 3])))


def random_file(rng):
    width, delimiter = rng.randint(1, 3), rng.choice(",,,;\t| ")
    pieces = rng.sample(PIECES, rng.choice([4, 8, len(PIECES)])) + ["\0"] * (rng.random() < 0.05)
    types = rng.choices(["auto", "auto", "auto", "text", "iri", "number"], k=width)
    newline, ending = rng.choice(["\n", "\n", "\r\n"]), delimiter * (rng.random() < 0.1)
    lines = []
    for _ in range(rng.randint(1, 8)):
        cells = [rng.choice(NUMBERS) if kind == "number" else random_cell(rng, pieces) for kind in types]
        quoting = [rng.random() < 0.05 or bool({*cell} & {delimiter, *'"\r\n'}) for cell in cells]
        cells = ['"' + c.replace('"', '""') + '"' if q else c for c, q in zip(cells, quoting, strict=True)]
        lines.append(
            delimiter.join(cells) + ending if rng.random() < 0.93 else rng.choice(["", " ", delimiter])
        )
    text = newline.join(lines) + rng.choice([newline, ""])
    if rng.random() < 0.2:
        place = rng.randint(0, len(text))
        text = text[:place] + rng.choice(PIECES) + text[place + rng.randint(0, 1) :]
    columns = rng.choices(range(1, width + 1), k=rng.randint(1, 3)) if rng.random() < 0.2 else None
    spec = InputSpec(
        "p",
        header=rng.random() < 0.3,
        skip=rng.choice([0, 0, 0, 1]),
        columns=columns,
        types=[types[column - 1] for column in columns] if columns else types,
        delimiter=delimiter,
        missing=rng.choice([None] * 6 + ["skip", "error"]),
        trim=rng.random() < 0.15,
    )
    return text.encode(rng.choice(["utf-8"] * 6 + ["utf-8-sig", "utf-16"])), spec


@pytest.mark.parametrize("kind", ["auto", "number"])
def test_every_short_spelling_of_a_number_gets_the_same_key(kind):
    cells = ["".join(signs) for length in range(1, 7) for signs in product("-.01", repeat=length)]
    cells = [cell for cell in cells if kind == "auto" or re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell)]
    with BulkWorkspace() as workspace:
        query = MemoryTable([(cell,) for cell in cells], 1).query(workspace)
        keys = workspace.database.rows(f"SELECT c0, {bulk.typed_cell_key_sql('c0', kind, ())} FROM ({query})")
    assert dict(keys) == {cell: KEY_MAKERS[kind](cell) for cell in cells}


def outcome(path, spec, workspace):
    arity = len(spec.types)
    try:
        table = CsvSource(path, spec, arity).table(arity, range(arity), workspace)
        return sorted(table.rows()), isinstance(table, StoredTable)
    except WardlogError as error:
        return str(error), False


@pytest.mark.parametrize("seed", mostly_slow(range(4)))
def test_both_readers_agree(tmp_path, monkeypatch, seed):
    rng, taken = random.Random(seed), 0
    with PlainWorkspace() as plain, BulkWorkspace(Limits(threads=1)) as large:
        for number in range(250):
            monkeypatch.setattr(bulk, "_CHUNK", rng.choice([1, 7, 1 << 22]))
            content, spec = random_file(rng)
            zipped = rng.random() < 0.1
            path = tmp_path / f"[{number}]'s*.csv{'.gz' * zipped}"
            path.write_bytes(gzip.compress(content) if zipped else content)
            rows, in_bulk = outcome(path, spec, large)
            assert rows == outcome(path, spec, plain)[0], (content, spec)
            taken += in_bulk
    assert taken > 80


@pytest.mark.parametrize("kind", ["auto", "text", "iri", "number"])
def test_cell_keys_in_sql(kind):
    pieces = [*PIECES, *ESCAPED_CHARACTERS]
    cells = NUMBERS if kind == "number" else {a + b for a in ["", *pieces] for b in ["", *pieces, "1.0>"]}
    given = MemoryTable([("x" + cell.encode().hex(),) for cell in cells], 1)
    with BulkWorkspace() as workspace:
        key = bulk.typed_cell_key_sql("cell", kind, ESCAPED_CHARACTERS)
        texts = f"SELECT decode(unhex(substr(c0, 2))) AS cell FROM ({given.query(workspace)})"
        found = dict(workspace.database.rows(f"SELECT cell, {key} FROM ({texts})"))
        assert workspace.database.rows(f"SELECT {key} FROM (SELECT NULL::VARCHAR AS cell)") == [("'",)]
    assert found == {cell: KEY_MAKERS[kind](cell) for cell in cells}


@pytest.mark.slow
def test_line_breaks_in_cells_across_duckdbs_buffers(tmp_path):
    path, spec = tmp_path / "p.csv", InputSpec("p", types=("auto", "auto"))
    path.write_text("".join(f'{number},"{number},x\n{"7,y" * 200}\n"\n' for number in range(30_000)))
    with PlainWorkspace() as plain, BulkWorkspace(Limits(threads=4)) as large:
        assert outcome(path, spec, large) == (outcome(path, spec, plain)[0], True)

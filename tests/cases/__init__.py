"""Whole programs with known answers, in the .toml files of this folder."""

import tomllib
from pathlib import Path

CASES = [
    case
    for path in sorted(Path(__file__).parent.glob("*.toml"))
    for case in tomllib.loads(path.read_text(encoding="utf-8"))["case"]
]


def expected_rows(case):
    return {query: set(map(tuple, rows)) for query, rows in case.get("answers", {}).items()}

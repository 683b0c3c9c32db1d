"""Workloads from the public test sets: ChaseBench, OpenGALEN2, iWarded and four program analyses."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path

from .answers import row_set
from .workload import Folders, Workload


def _rules(scenario: Path) -> tuple[Path, ...]:
    """The TGDs and the queries. EGDs are left out because Nemo has none."""
    return (*sorted(scenario.glob("dependencies/*tgds.txt")), *sorted(scenario.glob("queries/*.txt")))


def lubm(folders: Folders, universities: int) -> Workload:
    """LUBM with about 100,000 facts for each university."""
    scenario = folders.public("chasebench/lubm")
    data = folders.work / "inputs" / f"lubm-{universities}-universities"
    if not data.exists():
        data.parent.mkdir(parents=True, exist_ok=True)
        # Built aside and renamed, so that an interrupted run leaves no half-written cache.
        with tempfile.TemporaryDirectory(dir=data.parent) as scratch:
            draft = Path(scratch, "data")
            draft.mkdir()
            for table in scenario.glob("data/*.csv"):
                _scale_table(table, draft / table.name, universities)
            draft.rename(data)
    return Workload(_rules(scenario), data)


def _scale_table(source: Path, target: Path, universities: int) -> None:
    """Copy k renames University0 to University<k>.

    The other universities occur only as places where people took degrees. They keep their names,
    so some people graduated from a university that the data describes, and query 2 gains answers.
    Queries that name University0 keep asking about the first copy.
    """
    lines = source.read_text(encoding="utf-8").splitlines()
    copies = (line.replace("University0", f"University{k}") for k in range(universities) for line in lines)
    with target.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in dict.fromkeys(copies))


def doctors(folders: Folders) -> Workload:
    scenario = folders.public("chasebench/doctors100k")
    return Workload(_rules(scenario), scenario / "data")


def deep(folders: Folders, size: int) -> Workload:
    # Nemo does not finish Deep 300, so its one answer is given here.
    expected = {"q": row_set([("X1", "X2")])} if size == 300 else None
    rules = _rules(folders.public(f"chasebench/deep{size}"))
    return Workload(rules, folders.public("chasebench/deep100/data"), expected)


def opengalen2(folders: Folders) -> Workload:
    folder = folders.public("ontologies/opengalen2")
    known = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["answers"]
    expected = {query: row_set([f"<{iri}>" for iri in row] for row in rows) for query, rows in known.items()}
    files = tuple(folder / name for name in ("ontology.dlp.gz", "facts.dlp", "queries.dlp"))
    return Workload(files, None, expected)


def analysis(folders: Folders, name: str) -> Workload:
    folder = folders.public(f"workloads/{name}")
    return Workload((folder / "rules.wlog",), folder / "facts")


def iwarded(folders: Folders, name: str) -> Workload:
    """Its equality rules merge nulls, but no rule joins on one."""
    folder = folders.public(f"iwarded/synth{name}")
    return Workload((folder / f"synth{name}.vada",), folder / "inputCsv")


def iwarded_with_a_join(folders: Folders) -> Workload:
    """With this query, the merges must be made."""
    plain = iwarded(folders, "G")
    query = folders.store("synth-g-joined", "joined(?X, ?Y) <- idb_2(?X, ?N), idb_4(?Y, ?N) .\n")
    return Workload(plain.files + query.files, plain.data)

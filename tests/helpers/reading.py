"""Helpers for the tests of the readers."""

import pytest

from wardlog import Program, WardlogError
from wardlog.runners.workspace.workspace import Workspace


class PlainWorkspace(Workspace):
    bulk_bytes = 2**62


class BulkWorkspace(Workspace):
    bulk_bytes = 0


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def copying(arity, options="", predicate="p"):
    """A program whose query `q` is a copy of the predicate."""
    variables = ", ".join(f"?V{number}" for number in range(arity))
    described = f"@input {predicate}({options}) ." if options else ""
    return Program.from_text(f"{described} q({variables}) <- {predicate}({variables}) .")


def run_file(folder, content, arity, options="", name="p.csv", predicate="p"):
    write(folder, {name: content})
    return copying(arity, options, predicate).run(data=folder / name)


def failure(action, *arguments, **options):
    """The first diagnostic of the error that the call must raise."""
    with pytest.raises(WardlogError) as raised:
        action(*arguments, **options)
    return raised.value.diagnostics[0]


def codes(result):
    return [warning.code for warning in result.warnings]


def rows_of(source, workspace):
    arity = source.arity()
    return set(source.table(arity, range(arity), workspace).rows())

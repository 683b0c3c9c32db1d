"""`compile --target wlog`: the program as its author could have written it in `.wlog`."""

from __future__ import annotations

from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.planning.job import Job
from wardlog.runners.workspace.out_folder import OutFolder
from wardlog.runners.workspace.workspace import Workspace

from .data import bindings_of
from .program import write_program

_DATA_FILE = "facts.wlog"


def export_wlog(job: Job, out: OutFolder | None, workspace: Workspace) -> str:
    assert isinstance(job.as_read, LoadedProgram)
    bindings = bindings_of(job.as_read, job, out.path if out else None, workspace)
    text = write_program(job.as_read, job.queries, bindings, _DATA_FILE if out else None)
    if out:
        with out.atomic_write() as folder:
            (folder / "program.wlog").write_bytes(text.rules.encode())
            if text.data:
                (folder / _DATA_FILE).write_bytes(text.data.encode())
    return text.rules

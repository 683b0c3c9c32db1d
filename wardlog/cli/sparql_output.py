"""Prints the answer to a SPARQL query."""

from __future__ import annotations

import sys
from functools import cache

from wardlog.formats import GRAPH_FORMATS
from wardlog.formats.rdf import write_graph
from wardlog.formats.text import solutions_text
from wardlog.formats.w3c import unbound_keys, write_result
from wardlog.frontend.diagnostics import printable
from wardlog.frontend.sparql.evaluate.spelling import short_text
from wardlog.planning.sparql.answer import Answer
from wardlog.runners.workspace.workspace import Workspace

from .common import print_text, shown_rows


def print_answer(answer: Answer, form: str, raw: bool, workspace: Workspace) -> None:
    if form in GRAPH_FORMATS:
        write_graph(answer, form, sys.stdout.buffer, workspace)
    elif form != "table":
        write_result(answer, form, sys.stdout.buffer, workspace, raw=raw)
    elif answer.form == "ask":
        is_settled = answer.outcome.status == "complete"
        print_text("true\n" if len(answer.table) else "false\n" if is_settled else "unknown\n")
    else:
        unbound = unbound_keys(answer)
        spell = cache(lambda key: "" if key in unbound else printable(short_text(key, answer.prefixes)))
        rows = [list(map(spell, row)) for row in answer.rows(workspace, shown_rows())]
        print_text(solutions_text(list(map(printable, answer.variables)), rows, len(answer.table)))
    sys.stdout.flush()

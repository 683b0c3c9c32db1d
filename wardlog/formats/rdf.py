"""Turtle and N-Triples."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import groupby
from operator import itemgetter
from typing import BinaryIO

from wardlog.frontend.sparql.evaluate.spelling import full_text, iri_text, short_text
from wardlog.frontend.sparql.iris import is_absolute
from wardlog.frontend.sparql.read.triples import TYPE
from wardlog.planning.sparql.answer import Answer
from wardlog.runners.tables.line_format import LineFormat
from wardlog.runners.tables.lines import write_lines
from wardlog.runners.tables.table import BULK_ROWS, Row
from wardlog.runners.workspace.workspace import Workspace


def write_graph(answer: Answer, form: str, stream: BinaryIO, workspace: Workspace) -> None:
    """A large graph is a line for each triple in either format, since N-Triples is Turtle too."""
    if form == "nt" or len(answer.table) >= BULK_ROWS:
        layout = LineFormat(full_text, " ", end=" .", is_rdf=True)
        write_lines(answer.table, layout, stream, workspace, answer.order)
    else:
        stream.write("\n".join(_paragraphs(answer.rows(workspace), answer.prefixes)).encode())


def _paragraphs(rows: Sequence[Row], declared: Mapping[str, str]) -> Iterator[str]:
    prefixes = {prefix: namespace for prefix, namespace in declared.items() if is_absolute(namespace)}
    text = cache(partial(short_text, prefixes=prefixes))
    if prefixes and rows:
        yield "".join(
            f"@prefix {prefix}: {iri_text(namespace)} .\n" for prefix, namespace in prefixes.items()
        )
    for subject, about in groupby(rows, itemgetter(0)):
        properties = [
            f"{'a' if verb == TYPE else text(verb)} {', '.join(text(row[2]) for row in group)}"
            for verb, group in groupby(about, itemgetter(1))
        ]
        yield f"{text(subject)} " + " ;\n    ".join(properties) + " .\n"

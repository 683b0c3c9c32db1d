"""Answers as JSON."""

from __future__ import annotations

import json
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, BinaryIO

from wardlog.frontend.diagnostics import Diagnostic
from wardlog.frontend.values.keys import encode
from wardlog.frontend.values.types import IRI, BlankNode, Literal, Null, Value
from wardlog.planning.outcome import Outcome, Violation
from wardlog.runners.tables.line_format import LineFormat
from wardlog.runners.tables.lines import write_lines
from wardlog.runners.tables.sorting import python_value
from wardlog.runners.workspace.workspace import Workspace


def value_json(value: Value | None) -> str:
    """Written by hand because `json` would round a Decimal."""
    if isinstance(value, int | Decimal):
        return encode(value)
    plain: object = value
    if isinstance(value, IRI):
        plain = {"iri": value.value}
    elif isinstance(value, BlankNode):
        plain = {"blank": value.label}
    elif isinstance(value, Null):
        plain = {"null": value.number}
    elif isinstance(value, Literal):
        tag = {"language": value.language} if value.language else {"datatype": value.datatype}
        plain = {"text": value.text, **tag}
    return json.dumps(plain, ensure_ascii=False)


_JSON_ROWS = LineFormat(
    lambda key: value_json(python_value(key)), ", ", start="  [", end="],", drop_last=len(",\n")
)


def diagnostic_json(diagnostic: Diagnostic) -> dict[str, Any]:
    return {name: getattr(diagnostic, name) for name in ("code", "message", "file", "line", "column", "hint")}


def write_json(
    outcome: Outcome, warnings: Sequence[Diagnostic], stream: BinaryIO, workspace: Workspace
) -> None:
    stream.write(f'{{"status": "{outcome.status}", "answers": {{'.encode())
    for number, (query, table) in enumerate(outcome.tables.items()):
        stream.write(f"{',' if number else ''}\n {value_json(query)}: [".encode())
        if len(table):
            stream.write(b"\n")
            write_lines(table, _JSON_ROWS, stream, workspace)
        stream.write(b"]")
    rest = {
        "engine": outcome.engine,
        "strategy": outcome.strategy,
        "reason": outcome.reason,
        "possible": outcome.possible,
        "warnings": [diagnostic_json(warning) for warning in warnings],
    }
    violations = ", ".join(map(_violation_json, outcome.violations))
    stream.write(f'}},\n "violations": [{violations}], {json.dumps(rest)[1:]}\n'.encode())


def _violation_json(violation: Violation) -> str:
    place = json.dumps({"rule": violation.rule, "file": violation.file, "line": violation.line})
    values = ", ".join(f"{value_json(name)}: {value_json(value)}" for name, value in violation.values.items())
    return f'{place[:-1]}, "values": {{{values}}}}}'

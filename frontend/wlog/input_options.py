"""The options of `@input`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from wardlog.frontend.diagnostics import Diagnostic, Span, nearest_name_hint
from wardlog.frontend.input_spec import CAST_TYPES, DATE_ORDERS, MISSING, InputSpec
from wardlog.frontend.passwords import Url, is_url
from wardlog.frontend.text import is_encoding

COLUMN_TYPES = ("auto", "text", "number", "iri", *CAST_TYPES)


def is_delimiter(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and value not in '"\r\n\0'


OPTIONS: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "header": ("true or false", lambda value: value in ("true", "false")),
    "skip": ("a number of lines", lambda value: isinstance(value, int)),
    "columns": (
        'a list of header names or of positions from 1, such as ["name", 3]',
        lambda value: isinstance(value, list) and 0 not in value,
    ),
    "types": (
        f"a list of {', '.join(COLUMN_TYPES)}",
        lambda value: isinstance(value, list) and all(name in COLUMN_TYPES for name in value),
    ),
    "delimiter": ('one character, such as ";"', is_delimiter),
    "trim": ("true or false", lambda value: value in ("true", "false")),
    "decimal": ('"." or ","', lambda value: value in (".", ",")),
    "missing": (f"one of {', '.join(MISSING)}", lambda value: value in MISSING),
    "dates": (" or ".join(DATE_ORDERS), lambda value: value in DATE_ORDERS),
    "numbered": ("true or false", lambda value: value in ("true", "false")),
    "table": ("the name of a table or view", lambda value: isinstance(value, str)),
    "encoding": ('the name of an encoding, such as "cp1252"', is_encoding),
}


def input_spec(
    predicate: str, path: str | None, options: Sequence[tuple[str, object, Span]], span: Span
) -> tuple[InputSpec, list[Diagnostic]]:
    errors = []
    chosen: dict[str, Any] = {}
    for name, value, place in options:
        if name not in OPTIONS:
            hint = nearest_name_hint(name, OPTIONS) or f"the options are {', '.join(OPTIONS)}"
            errors.append(Diagnostic("bad-option", f"@input has no option {name}", place, hint))
        elif name in chosen:
            errors.append(Diagnostic("bad-option", f"{name} is given twice", place))
        elif not OPTIONS[name][1](value):
            errors.append(Diagnostic("bad-option", f"{name} takes {OPTIONS[name][0]}", place))
        else:
            chosen[name] = tuple(value) if isinstance(value, list) else value
    by_name = any(isinstance(column, str) for column in chosen.get("columns", ()))
    if by_name and chosen.get("header") == "false":
        errors.append(Diagnostic("bad-option", "columns can be named only if the file has a header", span))
    chosen.update({name: chosen[name] == "true" for name in ("header", "trim", "numbered") if name in chosen})
    if by_name:
        chosen["header"] = True
    if path is not None:
        path = Url(path) if is_url(path) else str(Path(span.source.name).parent / path)
    return InputSpec(predicate, path, origin=span, **chosen), errors

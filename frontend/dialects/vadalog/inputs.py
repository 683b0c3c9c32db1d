"""`@input`, `@bind` and `@mapping`: which predicates are read, and the types of their columns."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from wardlog.frontend.diagnostics import Span, warning
from wardlog.frontend.model import InputSpec
from wardlog.frontend.values.keys import decode, encode, source_text

from .sources import Bind, source_options
from .syntax import Rejected, refusal
from .type_flow import ANY, READ, Types
from .writer import ORDERED_AS_NUMBER, Writer

TYPE_NAMES = {"string": "text", "integer": "int", "long": "int"}
"""Where the name of a type in an annotation is not that of `type_flow.py`."""


def _not_null(key: str) -> str:
    if key == "%5CN":
        raise ValueError("Vadalog's \\N, a null in the data, is not supported")
    return key


def _integer(key: str) -> str:
    if "." in key:
        raise ValueError(f"{key} is not an int")
    return key


def _boolean(key: str) -> str:
    truth = {"true": True, "#t": True, "false": False, "#f": False}.get(str(decode(_not_null(key))).lower())
    if truth is None:
        raise ValueError(f"{source_text(key)} is not a boolean")
    return encode(truth)


_TYPES: dict[str, tuple[str, Callable[[str], str]]] = {
    "string": ("text", _not_null),
    "boolean": ("text", _boolean),
    **dict.fromkeys(("int", "integer", "long"), ("number", _integer)),
    "double": ("number", _not_null),
    "date": ("date", _not_null),
}


def _wording(name: str, value: str) -> str | None:
    return {
        "header": f'"csv useHeaders={value}" in a @bind',
        "delimiter": f"\"csv delimiter='{value[1:-1]}'\" in a @bind",
        "columns": '"csv useHeaders=true" in a @bind, and a @mapping for each',
        "types": "a @mapping for each",
    }.get(name)


class _Mapping(NamedTuple):
    column: str
    type: str
    span: Span


class Inputs:
    def __init__(self, writer: Writer) -> None:
        self._statements, self._classes = writer.statements, writer.classes
        self.declared: dict[str, Span] = {}
        self.binds: list[Bind] = []
        self._mappings: dict[str, dict[int, _Mapping]] = {}

    def map(self, predicate: str, position: int, column: str, type: str, span: Span) -> None:
        mapping = _Mapping(column, type.lower(), span)
        if self._mappings.setdefault(predicate, {}).setdefault(position, mapping)[:2] != mapping[:2]:
            raise Rejected("bad-option", f"position {position} of {predicate} is mapped twice", span)
        self._classes.kinds((predicate, position)).add(_TYPES.get(mapping.type, "?")[0])

    def _is_written(self, bind: Bind) -> bool:
        return bind.predicate in self._statements.outputs and bind.predicate not in self.declared

    def predicates(self) -> set[str]:
        return {*self.declared, *(bind.predicate for bind in self.binds if not self._is_written(bind))}

    def types(self, predicate: str, position: int) -> Types:
        mapping = self._mappings.get(predicate, {}).get(position)
        return frozenset({TYPE_NAMES.get(mapping.type, mapping.type), READ}) if mapping else ANY

    def readings(self) -> Iterator[Bind | str]:
        """Each source, and each predicate that `--data` is to supply."""
        yield from (bind for bind in self.binds if not self._is_written(bind))
        bound = {bind.predicate for bind in self.binds}
        yield from (predicate for predicate in self.declared if predicate not in bound)

    def warn_of_outputs(self) -> None:
        if bind := next(filter(self._is_written, self.binds), None):
            message = "the @bind of an output is not followed: answers are printed"
            hint = "--out DIR saves them"
            self._statements.warnings.append(warning("output-not-written", message, bind.span, hint))

    def read(self, source: Bind | str) -> None:
        options: dict[str, Any] = {} if isinstance(source, str) else source_options(source)
        predicate, span = (
            (source, self.declared[source]) if isinstance(source, str) else (source[0], source.span)
        )
        kind = "csv" if isinstance(source, str) else source.kind
        mappings = self._mappings.get(predicate, {})
        arity = self._statements.arities.get(predicate, len(mappings))
        for position, mapping in mappings.items():
            if position >= arity:
                message = f"{predicate} has no position {position}; they count from 0"
                raise Rejected("arity-mismatch", message, mapping.span)
            if mapping.type not in _TYPES:
                raise refusal(f"column type {mapping.type[:40]}", mapping.span)
        if kind == "json" and len(mappings) < arity > 1:
            message = (
                "the keys are taken in the order of the file; the manual does not say that Vadalog does so"
            )
            self._statements.warnings.append(warning("open-meaning", message, span, "give each a @mapping"))
        columns = [
            self._column(predicate, position, span, is_typed=kind != "csv") for position in range(arity)
        ]
        if mappings and (options.get("header") or kind not in ("csv", "excel")):
            options["columns"] = tuple(mappings[i].column if i in mappings else i + 1 for i in range(arity))
        if columns:
            options["types"], options["convert"] = zip(*columns, strict=True)
        spec = InputSpec(predicate, origin=span, search_data=True, wording=_wording, **options)
        self._statements.inputs.append(spec)

    def _column(
        self, predicate: str, position: int, span: Span, *, is_typed: bool
    ) -> tuple[str, Callable[[str], str]]:
        """Vadalog reads an unmapped column of CSV as text. That shows only where the rules make it meet text."""
        if mapping := self._mappings.get(predicate, {}).get(position):
            return _TYPES[mapping.type]
        kinds = set() if is_typed else self._classes.kinds((predicate, position))
        is_text = kinds - {ORDERED_AS_NUMBER} == {"text"}
        column, hint = (
            f"position {position} of {predicate}",
            "give it a @mapping, and cast it with as_double or as_string",
        )
        if is_text and ORDERED_AS_NUMBER in kinds:
            raise refusal(f"use of {column} both as text and in an order with numbers", span, hint)
        if kinds >= {"text", "number"}:
            message = f"{column} meets both text and numbers; a cell that looks like a number is one here"
            self._statements.warnings.append(warning("open-meaning", message, span, hint))
        return "text" if is_text else "auto", _not_null

"""Vadalog's annotations. They may come in any order, so they take effect once all files are read."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import count
from os.path import join
from typing import Any, NamedTuple

from wardlog.frontend.diagnostics import Span, warning
from wardlog.frontend.dialects.foreign import PositionClasses, data_path, refuse
from wardlog.frontend.model import InputSpec
from wardlog.frontend.parsing.statements import Literal, Statements
from wardlog.frontend.values.keys import decode, encode, is_number, source_text

_SIGNATURES: dict[str, tuple[tuple[type, ...], str]] = {
    "input": ((str,), '"predicate"'),
    "output": ((str,), '"predicate"'),
    "bind": ((str, str, str, str), '"predicate", "csv", "folder", "file"'),
    "mapping": ((str, int, str, str), '"predicate", position, "column", "type"'),
    "post": ((str, str), '"predicate", "directive"'),
}
_OPTION = re.compile(r"[\s,]*(\w+)\s*=\s*(?:'([^']*)'|([^\s,]+))")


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


class Annotations:
    def __init__(self, statements: Statements) -> None:
        self._statements = statements
        self._inputs: dict[str, Span] = {}
        self._binds: list[tuple[str, str, str, Span]] = []
        self._mappings: dict[str, dict[int, _Mapping]] = {}
        self._classes = PositionClasses()
        self._numbers = count()
        self.possible_built_ins: dict[str, Span] = {}
        """Atoms with the name of a built-in test. They are that test, unless the program defines them."""

    def note(self, parts: Sequence[Literal]) -> None:
        for place, constant in self._classes.link(next(self._numbers), parts):
            self._classes.kinds(place).add("number" if is_number(str(constant)) else "text")

    def add(self, name: str, values: Sequence[Any], span: Span) -> None:
        if name not in _SIGNATURES:
            refuse(self._statements, f"Vadalog's annotation @{name}", span)
        elif tuple(map(type, values)) != _SIGNATURES[name][0]:
            self._statements.error("bad-option", f"write this as @{name}({_SIGNATURES[name][1]})", span)
        elif name == "input":
            self._inputs.setdefault(values[0], span)
        elif name == "output":
            self._statements.outputs.setdefault(values[0], span)
        elif name == "bind":
            self._binds.append((values[0], values[1], join(values[2], values[3]), span))
        elif name == "mapping":
            mapping = _Mapping(values[2], values[3].lower(), span)
            if self._mappings.setdefault(values[0], {}).setdefault(values[1], mapping)[:2] != mapping[:2]:
                message = f"position {values[1]} of {values[0]} is mapped twice"
                self._statements.error("bad-option", message, span)
        elif values[1].strip() not in ("unique", "certain"):  # Answers here are always both.
            refuse(self._statements, f"Vadalog's @post directive {values[1][:40]}", span)

    def finish(self) -> None:
        statements = self._statements
        for predicate, mappings in self._mappings.items():
            for position, mapping in mappings.items():
                self._classes.kinds((predicate, position)).add(_TYPES.get(mapping.type, "?")[0])
        written = []
        for predicate, source, path, span in self._binds:
            if predicate in statements.outputs and predicate not in self._inputs:
                written.append(span)
            else:
                self._read(predicate, data_path(path, span), self._options(source, span), span)
        bound = {bind[0] for bind in self._binds}
        for predicate, span in self._inputs.items():
            if predicate not in bound:
                self._read(predicate, None, {}, span)
        self._refuse_built_in_tests()
        if written:
            message = "the @bind of an output is not followed: answers are printed"
            hint = "--out DIR saves them"
            statements.warnings.append(warning("output-not-written", message, written[0], hint))

    def _refuse_built_in_tests(self) -> None:
        if self.possible_built_ins:
            program = self._statements.program()
            defined = {*program.facts, *(spec.predicate for spec in program.inputs)}
            defined.update(atom.predicate for rule in program.rules for atom in rule.head)
            for name, span in self.possible_built_ins.items():
                if name not in defined:
                    refuse(self._statements, f"Vadalog's function {name}", span, "for data, add an @input")

    def _options(self, source: str, span: Span) -> dict[str, Any]:
        kind, _, rest = source.strip().partition(" ")
        if kind != "csv":
            refuse(self._statements, f"Vadalog's data source {kind[:40]}", span, "export the table as CSV")
            return {}
        options: dict[str, Any] = {"delimiter": ","}
        position = 0
        while match := _OPTION.match(rest, position):
            name, value, position = match[1], match[2] or match[3] or "", match.end()
            if name == "useHeaders" and value.lower() in ("true", "false"):
                options["header"] = value.lower() == "true"
            elif name == "delimiter" and re.fullmatch(r'[^"\r\n\0]', value := value.replace("\\t", "\t")):
                options["delimiter"] = value
            else:
                refuse(self._statements, f"Vadalog's CSV option {name}={value[:40]}", span)
        if unread := rest[position:].strip(", "):
            self._statements.error("bad-option", f"expected name='value', found {unread[:40]}", span)
        return options

    def _read(self, predicate: str, path: str | None, options: dict[str, Any], span: Span) -> None:
        mappings = self._mappings.get(predicate, {})
        arity = self._statements.arities.get(predicate, len(mappings))
        for position, mapping in mappings.items():
            if position >= arity:
                message = f"{predicate} has no position {position}; they count from 0"
                self._statements.error("arity-mismatch", message, mapping.span)
            elif mapping.type not in _TYPES:
                refuse(self._statements, f"Vadalog's column type {mapping.type[:40]}", mapping.span)
        columns = [self._column(predicate, position) for position in range(arity)]
        if options.get("header") and mappings:
            options["columns"] = tuple(mappings[i].column if i in mappings else i + 1 for i in range(arity))
        if columns:
            options["types"], options["convert"] = zip(*columns, strict=True)
        spec = InputSpec(predicate, path, origin=span, search_data=True, wording=_wording, **options)
        self._statements.inputs.append(spec)

    def _column(self, predicate: str, position: int) -> tuple[str, Callable[[str], str]]:
        """Vadalog reads an unmapped column as text. That shows only where the rules make it meet text."""
        mapping = self._mappings.get(predicate, {}).get(position)
        if mapping and mapping.type in _TYPES:
            return _TYPES[mapping.type]
        return "text" if self._classes.kinds((predicate, position)) == {"text"} else "auto", _not_null

"""The W3C's JSON, XML, CSV and TSV formats for solutions."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import BinaryIO

from wardlog.frontend.diagnostics import data_error
from wardlog.frontend.sparql.evaluate.spelling import blank_label, is_blank, short_text
from wardlog.frontend.sparql.evaluate.terms import Kind, term_of
from wardlog.frontend.values.keys import MISSING_KEY, UNBOUND_KEY
from wardlog.planning.sparql.answer import Answer
from wardlog.runners.tables.line_format import LineFormat
from wardlog.runners.tables.lines import write_lines
from wardlog.runners.workspace.workspace import Workspace

_XML_START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
)
_XML_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;", "\n": "&#10;"}
)
_not_in_xml = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]").search
_looks_like_a_formula = re.compile(r"[\t\r]|\s*[=+\-@]").match
_needs_quotes = re.compile('[",\n\r]').search


def unbound_keys(answer: Answer) -> tuple[str, ...]:
    """A triple cannot lack a term, so in a graph a missing value stays the literal that stands for it."""
    return (UNBOUND_KEY,) if answer.is_graph else (UNBOUND_KEY, MISSING_KEY)


def write_result(
    answer: Answer, form: str, stream: BinaryIO, workspace: Workspace, *, raw: bool = False
) -> None:
    if answer.form == "ask":
        stream.write(_boolean("true" if len(answer.table) else "false", form).encode())
        return
    names = answer.variables
    layouts = {
        "json": lambda: _json(names),
        "xml": lambda: _xml(names),
        "csv": lambda: LineFormat(lambda key: _csv_cell(key, raw), ",", ",".join(names) + "\r\n", end="\r"),
        "tsv": lambda: LineFormat(short_text, "\t", "\t".join(f"?{name}" for name in names) + "\n"),
    }
    layout = layouts[form]()._replace(is_rdf=True, absent=unbound_keys(answer))
    write_lines(answer.table, layout, stream, workspace, answer.order)


def _boolean(value: str, form: str) -> str:
    return {
        "json": f'{{"head": {{}}, "boolean": {value}}}\n',
        "xml": f"{_XML_START}<head/>\n<boolean>{value}</boolean>\n</sparql>\n",
        "csv": f"{value}\r\n",
        "tsv": f"{value}\n",
    }[form]


def _described(key: str) -> tuple[str, str, dict[str, str]]:
    """A term's type, its text and its attributes, which JSON and XML name alike."""
    if is_blank(key):
        return "bnode", blank_label(key), {}
    term = term_of(key)
    if term.kind in (Kind.IRI, Kind.STRING):
        return "literal" if term.is_literal else "uri", term.text, {}
    return "literal", term.text, {"xml:lang": term.language} if term.language else {"datatype": term.datatype}


def _json(names: Sequence[str]) -> LineFormat:
    encode = json.JSONEncoder(ensure_ascii=False).encode

    def cell(key: str) -> str:
        kind, text, attributes = _described(key)
        extra = "".join(f', "{name}": {encode(value)}' for name, value in attributes.items())
        return f'{{"type": "{kind}", "value": {encode(text)}{extra}}}'

    head = f'{{"head": {{"vars": {encode(list(names))}}}, "results": {{"bindings": [\n'
    around = [(f"{encode(name)}: ", "") for name in names]
    return LineFormat(cell, ", ", head, "  {", "},", "\n]}}\n", around, drop_last=len(",\n"))


def _xml_text(text: str) -> str:
    if match := _not_in_xml(text):
        message = f"XML cannot hold the character U+{ord(match[0]):04X}, which is in {text[:60]!r}"
        raise data_error("unwritable-output", message, hint="the format json can")
    return text.translate(_XML_ESCAPES)


def _xml(names: Sequence[str]) -> LineFormat:
    def cell(key: str) -> str:
        kind, text, attributes = _described(key)
        extra = "".join(f' {name}="{_xml_text(value)}"' for name, value in attributes.items())
        return f"<{kind}{extra}>{_xml_text(text)}</{kind}>"

    variables = "".join(f'<variable name="{_xml_text(name)}"/>' for name in names)
    head = f"{_XML_START}<head>{variables}</head>\n<results>\n"
    around = [(f'<binding name="{_xml_text(name)}">', "</binding>") for name in names]
    return LineFormat(cell, "", head, "  <result>", "</result>", "</results>\n</sparql>\n", around)


def _csv_cell(key: str, raw: bool) -> str:
    if is_blank(key):
        return f"_:{blank_label(key)}"
    term = term_of(key)
    is_formula = not raw and term.kind is not Kind.NUMBER and _looks_like_a_formula(term.text)
    text = "'" + term.text if is_formula else term.text
    return '"' + text.replace('"', '""') + '"' if _needs_quotes(text) or not text else text

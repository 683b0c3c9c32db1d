"""Nemo's `@import` and `@export`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from wardlog.frontend.diagnostics import Span, warning
from wardlog.frontend.dialects.foreign import data_path, refuse
from wardlog.frontend.model import InputSpec
from wardlog.frontend.text import format_suffix

from .program import RDF_FORMATS, Import, NemoProgram

_DELIMITERS = {"csv": ",", "tsv": "\t", "dsv": ""}
_RDF_SUFFIXES = {"turtle": (".ttl",), "ntriples": (".nt",), "rdfxml": (".rdf", ".owl", ".xml")}
_RDF_SUFFIXES["rdf"] = (".ttl", ".nt", ".rdf")
_COLUMN_FORMATS = ("any", "string", "int", "double", "skip")

Settings = Mapping[str, str | tuple[str, ...]]


def transfer(
    program: NemoProgram, export: bool, predicate: str, kind: str, settings: Settings, span: Span
) -> None:
    statements = program.statements
    given = settings.get("format", ())
    formats = (given,) if isinstance(given, str) else given
    resource = str(settings.get("resource", "" if export else f"{predicate}.{kind}"))
    if feature := _unsupported(export, kind, settings, formats, resource):
        refuse(statements, f"Nemo's {feature}", span)
    elif export:
        statements.outputs.setdefault(predicate, span)
        if resource and not any(other.code == "output-not-written" for other in statements.warnings):
            message = "the resource of an @export is not written: answers are printed"
            statements.warnings.append(warning("output-not-written", message, span, "--out DIR saves them"))
    elif kind in _RDF_SUFFIXES:
        spec = InputSpec(predicate, data_path(resource, span), origin=span, search_data=True)
        program.imports.append(Import(spec, RDF_FORMATS))
    else:
        delimiter = str(settings.get("delimiter", _DELIMITERS[kind]))
        header = settings.get("ignore_headers")
        kept = tuple(number for number, form in enumerate(formats, 1) if form != "skip")
        if len(delimiter) != 1 or delimiter in '"\r\n\0':
            statements.error("bad-option", 'delimiter takes one character, such as ";"', span)
        elif header not in ("true", "false", None):
            statements.error("bad-option", "ignore_headers takes true or false", span)
        elif formats and not kept:
            statements.error("bad-option", "this format skips every column", span)
        spec = InputSpec(
            predicate,
            data_path(resource, span),
            header=None if header is None else header == "true",
            columns=kept if "skip" in formats else None,
            delimiter=delimiter,
            origin=span,
            search_data=True,
            wording=_wording,
        )
        program.imports.append(Import(spec, tuple(form for form in formats if form != "skip")))


def _wording(name: str, value: str) -> str | None:
    return {
        "header": f"ignore_headers={value}",
        "delimiter": "tsv{...}" if value == '"\\t"' else f"dsv{{delimiter={value}, ...}}",
        "columns": "format=(any, skip, ...)",
        "types": "format=(...)",
    }.get(name)


def _unsupported(
    export: bool, kind: str, settings: Settings, formats: tuple[str, ...], resource: str
) -> str | None:
    directive = "@export" if export else "@import"
    if kind in ("nquads", "trig") or (kind == "rdf" and format_suffix(Path(resource)) in (".nq", ".trig")):
        return f"{directive} of named graphs"
    if kind not in (*_DELIMITERS, *_RDF_SUFFIXES):
        return f"{directive} of {kind}"
    known = {"resource", "format", "compression"}
    known.update(("delimiter", "ignore_headers") if kind in _DELIMITERS else ())
    for name, value in settings.items():
        if name not in known and (name, value) != ("quoting", "true"):
            return f"{directive} option {name}"
    # An export in a narrower format leaves rows or columns out.
    for form in formats:
        if form not in (("any",) if export or kind in _RDF_SUFFIXES else _COLUMN_FORMATS):
            return f"column format {form} in this {directive}"
    if export:
        return None
    if not resource or resource.startswith(("http://", "https://")):
        return f"@import from {'the web' if resource else 'standard input'}"
    compression = "gzip" if resource.lower().endswith(".gz") else "none"
    if settings.get("compression", compression) != compression:
        return "@import of a file whose name does not tell its compression"
    if kind in _RDF_SUFFIXES and format_suffix(Path(resource)) not in _RDF_SUFFIXES[kind]:
        return f"@import of {kind} from a file that does not end in {' or '.join(_RDF_SUFFIXES[kind])}"
    return None

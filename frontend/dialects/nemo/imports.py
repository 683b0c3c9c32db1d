"""Nemo's `@import` and `@export`, and the `@source` of its early releases."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from wardlog.frontend.diagnostics import Span, warning
from wardlog.frontend.dialects.foreign import data_path, refuse
from wardlog.frontend.model import Atom, Constant, InputSpec, Variable
from wardlog.frontend.text import format_suffix
from wardlog.frontend.values.keys import iri_key

from .program import Import, NemoProgram
from .values import RDF_FORMATS

_DELIMITERS = {"csv": ",", "tsv": "\t", "dsv": ""}
_RDF_SUFFIXES = {"turtle": (".ttl",), "ntriples": (".nt",), "rdfxml": (".rdf", ".owl", ".xml")}
_RDF_SUFFIXES |= {"trig": (".trig",), "nquads": (".nq",), "rdf": (".ttl", ".nt", ".rdf", ".trig", ".nq")}
_DEFAULT_GRAPH = Constant(iri_key("tag:nemo:defaultgraph"))
_OLD_FORMATS = {"any": "any", "string": "string", "integer": "int", "float64": "double"}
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
        if format_suffix(Path(resource)) in (".trig", ".nq"):
            _import_graphs(program, spec, span)
        else:
            program.imports.append(Import(spec, RDF_FORMATS))
    elif kind == "json":
        spec = InputSpec(predicate, data_path(resource, span), origin=span, search_data=True, as_tree=True)
        program.imports.append(Import(spec, ("object",) * 3))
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


def _import_graphs(program: NemoProgram, spec: InputSpec, span: Span) -> None:
    """Nemo has the graph first, and a name for the default one."""
    triple, graph = (Variable("?s"), Variable("?p"), Variable("?o")), Variable("?g")
    for job, terms, name in (("triples", triple, _DEFAULT_GRAPH), ("quads", (*triple, graph), graph)):
        helper = program.helper_for(spec.predicate, job)
        program.imports.append(Import(replace(spec, predicate=helper), (*RDF_FORMATS, "node")[: len(terms)]))
        program.add([Atom(spec.predicate, (name, *triple))], [Atom(helper, terms)], span)


def old_source(
    program: NemoProgram, predicate: str, columns: Sequence[str], loader: str, resource: str, span: Span
) -> None:
    """`columns` is their types, or their number alone."""
    if columns[0].isdigit() and len(columns[0]) <= 3:
        columns = ["any"] * int(columns[0])
    if loader not in ("load-csv", "load-tsv", "load-rdf"):
        refuse(program.statements, f"Nemo's @source of {loader}", span)
    elif not columns or not set(columns) <= set(_OLD_FORMATS):
        message = f"a @source has a number of columns, or their types: {', '.join(_OLD_FORMATS)}"
        program.statements.error("bad-option", message, span)
    elif loader == "load-rdf" and len(columns) != 3:
        program.statements.error("bad-option", "load-rdf gives 3 columns", span)
    else:
        settings: Settings = {"resource": resource, "format": tuple(_OLD_FORMATS[name] for name in columns)}
        transfer(program, False, predicate, loader.removeprefix("load-"), settings, span)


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
    if export and (
        kind in ("nquads", "trig") or (kind == "rdf" and format_suffix(Path(resource)) in (".nq", ".trig"))
    ):
        return "@export of named graphs"
    if kind not in (*_DELIMITERS, *_RDF_SUFFIXES) and (export or kind != "json"):
        return f"{directive} of {kind}"
    known = {"resource", "format", "compression"}
    known.update(("delimiter", "ignore_headers") if kind in _DELIMITERS else ())
    for name, value in settings.items():
        if name not in known and (name, value) != ("quoting", "true"):
            return f"{directive} option {name}"
    # An export in a narrower format leaves rows or columns out.
    for form in formats:
        if form not in (("any",) if export or kind not in _DELIMITERS else _COLUMN_FORMATS):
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

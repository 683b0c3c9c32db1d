"""Gathers the data, and puts the options of `@input` on top of each table."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from wardlog.frontend.diagnostics import data_error
from wardlog.frontend.input_spec import CAST_TYPES, InputSpec
from wardlog.frontend.model import Program, is_generated
from wardlog.frontend.text import format_suffix
from wardlog.runners.sources.dataset import Data, Dataset, Facts
from wardlog.runners.sources.gathering.gather import FrameReader, gather
from wardlog.runners.sources.python_rows import GivenRows, is_frame
from wardlog.runners.sources.rdf.syntax import RDF_SUFFIXES
from wardlog.runners.sources.source import Source, TabularSource

from .source import CastSource, NumberedSource


def _with_missing(program: Program, missing: str, others: Collection[str]) -> tuple[InputSpec, ...]:
    """Each table of which the program does not say otherwise gets this option."""
    described = {spec.predicate for spec in program.inputs if spec.path is None}
    names = sorted({*program.arities, *program.overloads, *program.outputs, *others} - described)
    specs = [*program.inputs, *(InputSpec(name) for name in names if not is_generated(name))]
    return tuple(
        [
            spec
            if spec.missing or spec.is_foreign or format_suffix(Path(spec.path or "")) in RDF_SUFFIXES
            else replace(spec, missing=missing)
            for spec in specs
        ]
    )


def _cast(predicate: str, sources: Sequence[Source], is_numbered: bool) -> list[Source]:
    cast: list[Source] = []
    earlier = None
    for source in sources:
        if hasattr(source, "argument_names"):
            source = CastSource(source)  # type: ignore[arg-type]
            if is_numbered:
                source = earlier = NumberedSource(source, earlier)
        elif is_numbered:
            raise data_error("bad-option", f"numbered applies only to tables, and {predicate} has other data")
        cast.append(source)
    return cast


def gather_tables(
    program: Program,
    data: Data,
    facts: Facts,
    asked: Collection[str],
    defaults: InputSpec,
    remote_frame: FrameReader,
) -> Dataset:
    numbered = {spec.predicate: spec for spec in program.inputs if spec.numbered}
    for predicate, spec in numbered.items():
        if program.arities.get(predicate, 2) < 2:
            message = f"{predicate} needs one argument for the number of the row, and others for its columns"
            raise data_error("arity-mismatch", message, spec.origin)
    in_tables = replace(
        program,
        inputs=_with_missing(program, defaults.missing, [*asked, *facts])
        if defaults.missing
        else program.inputs,
        arities={**program.arities, **{p: program.arities[p] - 1 for p in numbered if p in program.arities}},
    )

    def python_table(given: object, spec: InputSpec) -> TabularSource | None:
        if (remote := remote_frame(given, spec)) or is_frame(given):
            return remote
        if spec.missing not in ("null", defaults.missing):  # The others of `@input` are for files and frames.
            spec = replace(spec, missing=None)
        if spec.missing or spec.predicate in numbered or not set(CAST_TYPES).isdisjoint(spec.types or ()):
            return GivenRows(given, spec, in_tables.arities.get(spec.predicate))
        return None

    gathered = gather(in_tables, data, facts, defaults, python_table, asked)
    sources = {}
    for predicate, found in gathered.sources.items():
        written = int(predicate in program.facts)
        sources[predicate] = [*found[:written], *_cast(predicate, found[written:], predicate in numbered)]
    beside_numbered = {name: rows for name, rows in program.facts.items() if name in numbered}
    whole = Dataset(sources, gathered.warnings, gathered.folders)
    return whole.with_written_facts(beside_numbered, program.arities)


def cast_sources(data: Dataset) -> Iterator[tuple[str, CastSource]]:
    """Each table, with its predicate."""
    for predicate, sources in data.sources.items():
        for source in sources:
            if isinstance(cast := source.cast if isinstance(source, NumberedSource) else source, CastSource):
                yield predicate, cast

"""A program with its data: what the API and the command line both act on, for rules and for SPARQL."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from wardlog.frontend.diagnostics import DataError, Diagnostic, WardlogError, unsupported_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Program, is_generated
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.runners.engines.duckdb.engine import DuckDB
from wardlog.runners.engines.protocol import Engine, Workload
from wardlog.runners.engines.registry import CLUSTER_ENGINE
from wardlog.runners.sources.casting.dataset import cast_sources, gather_tables
from wardlog.runners.sources.dataset import Data, Facts
from wardlog.runners.sources.source import files_of
from wardlog.runners.tables.table import BULK_ROWS
from wardlog.runners.workspace.out_folder import OutFolder
from wardlog.runners.workspace.resources import Limits
from wardlog.runners.workspace.workspace import Workspace

from .compile_cache import CompileCache
from .context import Context, Observer
from .engine_choice import cheapest_engine
from .evaluation import evaluate
from .options import Options
from .outcome import Outcome
from .queries import chosen_queries, undefined_predicates, unused_facts

if TYPE_CHECKING:
    from wardlog.runners.sources.rdf_dataset import SuppliedGraphs
    from wardlog.runners.workspace.database import SharedInstance

RDF_ARITIES = {"triple": 3, "quad": 4}


def _with_graphs(program: Program) -> Program:
    if name := next((name for name in RDF_ARITIES if name in program.overloads), None):
        raise unsupported_error("unsupported-feature", f"{name} holds RDF, and cannot have several arities")
    return replace(program, arities={**RDF_ARITIES, **program.arities})


class Job:
    graphs: SuppliedGraphs
    instance: SharedInstance | None = None
    """A DuckDB that all runs of the job may use."""

    def __init__(
        self,
        program: Program,
        data: Data,
        facts: Facts,
        queries: Sequence[str] = (),
        *,
        graphs: Mapping[str, Data] | None = None,
        observer: Observer | None = None,
        csv_options: InputSpec | None = None,
        cache: CompileCache | None = None,
    ) -> None:
        """With `graphs`, the named ones, the data is an RDF dataset and can take SPARQL queries."""
        self.program = program if graphs is None else _with_graphs(program)
        defaults = csv_options or InputSpec("")
        self.as_read, self.table_defaults = program, defaults
        self.data = gather_tables(self.program, data, facts, queries, defaults, CLUSTER_ENGINE.frame_source)
        if isinstance(self.program, LoadedProgram):
            self._fit_to_tables(self.program, defaults, is_sparql=graphs is not None)
        self.queries = chosen_queries(self.program, self.data, queries)
        of_data = [*unused_facts(self.program, facts, self.queries), *self.data.warnings()]
        if graphs is not None:
            from wardlog.runners.sources.rdf_dataset import SuppliedGraphs

            self.graphs = SuppliedGraphs(self.data, graphs)
            self.data = self.graphs.data
        self._is_inspected = False
        self.warnings = (*program.warnings, *of_data, *undefined_predicates(self.program, self.data))
        self.rule_files = program.files if isinstance(program, LoadedProgram) else ()
        self.input_files = [*self.rule_files, *files_of(chain(*self.data.sources.values()))]
        self._observer, self._cache = observer or Observer(), cache
        self._clusters = [
            cluster for given in facts.values() if (cluster := CLUSTER_ENGINE.cluster_of(given))
        ]

    def _fit_to_tables(self, program: LoadedProgram, defaults: InputSpec, *, is_sparql: bool) -> None:
        """Rewrites the rules if a table has Booleans or missing values. An export may get its data later."""
        with_missing = {spec.predicate for spec in program.inputs if spec.missing == "null"}
        if defaults.missing == "null":
            derived = {atom.predicate for rule in program.rules for atom in rule.head}
            with_missing |= {name for name in program.arities if not is_generated(name)}.difference(
                derived, self.data.sources, RDF_ARITIES
            )
            with_missing |= {name for name, table in cast_sources(self.data) if table.spec.missing == "null"}
        if not with_missing and not any("boolean" in (spec.types or ()) for spec in program.inputs):
            return
        from wardlog.frontend.tables.rewriting import for_tables

        fitted = for_tables(program, with_missing)
        self.program = _with_graphs(fitted) if is_sparql else fitted
        facts = {
            name: fitted.facts[name] for name in program.facts if fitted.facts[name] != program.facts[name]
        }
        self.data = self.data.with_written_facts(facts, program.arities)
        if is_sparql:
            self.refuse_missing_values(RDF_ARITIES)

    def refuse_missing_values(self, graphs: Collection[str]) -> None:
        """Takes the predicates whose rows are to be RDF."""
        positions = self.program.may_be_missing if isinstance(self.program, LoadedProgram) else ()
        if name := min((name for name, _ in positions if name in graphs), default=None):
            message = f"a missing value may reach {name}, and RDF has none"
            hint = "keep it out with a test such as ?X = ?X, or say missing=skip"
            raise unsupported_error("unsupported-missing", message, None, hint)

    def inspect(
        self, workspace: Workspace, queries: Collection[str] | None = None, engine: Engine | None = None
    ) -> None:
        """Adds the warnings that take all rows of the tables, once. Without `queries`, for every rule."""
        program, self._is_inspected, was_inspected = self.program, True, self._is_inspected
        if was_inspected or not isinstance(program, LoadedProgram) or not any(cast_sources(self.data)):
            return
        from .inspection.warnings import table_warnings

        derived = {atom.predicate for rule in program.rules for atom in rule.head}
        self._observer.phase("looking at the tables")
        facts = self._estimated_facts(program.arities)
        engine = engine or cheapest_engine(Workload(program.rules, facts, workspace.memory))[0]
        # The files are read now, and by the reader that the run would choose.
        if facts >= BULK_ROWS or isinstance(engine, DuckDB):
            workspace.expect_bulk()
        found = table_warnings(program, derived if queries is None else queries, self.data, workspace)
        self.warnings += tuple(found)
        for warning in found:
            self._observer.warning(warning)

    def out_folder(self, out: Path | None, other_inputs: Iterable[Path] = ()) -> OutFolder | None:
        return None if out is None else OutFolder(out, self.input_files, list(other_inputs))

    def _estimated_facts(self, predicates: Collection[str] | None = None) -> int:
        count = 0
        for predicate in self.data.sources if predicates is None else predicates:
            with suppress(WardlogError):  # It is reported if a query needs the file.
                count += self.data.estimated_rows(predicate)
        return count

    @contextmanager
    def context(self, options: Options, limits: Limits) -> Iterator[Context]:
        if (options.cluster is not None or self._clusters) and options.requested_engine is None:
            options = replace(options, engine=CLUSTER_ENGINE.name)
        if options.requested_engine is CLUSTER_ENGINE or self._clusters:
            workspace = CLUSTER_ENGINE.workspace(
                options.cluster, self._clusters, self._estimated_facts, limits
            )
        else:
            workspace = Workspace(limits, self.instance)
        try:
            with workspace:
                yield Context(options, workspace, self._observer, self._cache)
        except BrokenPipeError:
            raise
        except OSError as error:
            hint = "a run keeps its working files in the folder that TMPDIR names"
            raise DataError(Diagnostic("system-error", str(error), None, hint)) from None

    @contextmanager
    def outcome(
        self, options: Options, limits: Limits, queries: Mapping[str, int] | None = None
    ) -> Iterator[tuple[Outcome, Workspace]]:
        """The rows can be read until the block ends."""
        with self.context(options, limits) as context:
            self.inspect(context.workspace, queries or self.queries, context.options.requested_engine)
            outcome = evaluate(self.program, queries or self.queries, self.data, context)
            context.workspace.lift_time_limit()
            yield outcome, context.workspace

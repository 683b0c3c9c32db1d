"""A program with its data: what the API and the command line both act on, for rules and for SPARQL."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from wardlog.frontend.diagnostics import DataError, Diagnostic, WardlogError
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Program
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.runners.engines.registry import CLUSTER_ENGINE
from wardlog.runners.sources.dataset import Data, Facts
from wardlog.runners.sources.gather import gather
from wardlog.runners.sources.source import files_of
from wardlog.runners.workspace.out_folder import OutFolder
from wardlog.runners.workspace.resources import Limits
from wardlog.runners.workspace.workspace import Workspace

from .compile_cache import CompileCache
from .context import Context, Observer
from .evaluation import evaluate
from .options import Options
from .outcome import Outcome
from .queries import chosen_queries, undefined_predicates, unused_facts

if TYPE_CHECKING:
    from wardlog.runners.sources.rdf_dataset import SuppliedGraphs
    from wardlog.runners.workspace.database import SharedInstance

RDF_ARITIES = {"triple": 3, "quad": 4}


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
        self.program = (
            program if graphs is None else replace(program, arities={**RDF_ARITIES, **program.arities})
        )
        self.data = gather(self.program, data, facts, csv_options, CLUSTER_ENGINE.frame_source)
        self.queries = chosen_queries(self.program, self.data, queries)
        of_data = [*unused_facts(self.program, facts, self.queries), *self.data.warnings()]
        if graphs is not None:
            from wardlog.runners.sources.rdf_dataset import SuppliedGraphs

            self.graphs = SuppliedGraphs(self.data, graphs)
            self.data = self.graphs.data
        self.warnings = (*program.warnings, *of_data, *undefined_predicates(self.program, self.data))
        self.rule_files = program.files if isinstance(program, LoadedProgram) else ()
        self.input_files = [*self.rule_files, *files_of(chain(*self.data.sources.values()))]
        self._observer, self._cache = observer or Observer(), cache
        self._clusters = [
            cluster for given in facts.values() if (cluster := CLUSTER_ENGINE.cluster_of(given))
        ]

    def out_folder(self, out: Path | None, other_inputs: Iterable[Path] = ()) -> OutFolder | None:
        return None if out is None else OutFolder(out, [*self.input_files, *other_inputs])

    def _estimated_facts(self) -> int:
        count = 0
        for predicate in self.data.sources:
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
            outcome = evaluate(self.program, queries or self.queries, self.data, context)
            context.workspace.lift_time_limit()
            yield outcome, context.workspace

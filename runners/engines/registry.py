"""The table of engines."""

from __future__ import annotations

from .clingo.engine import Clingo
from .duckdb.engine import DuckDB
from .protocol import ClusterEngine, Engine, Exporter
from .souffle import Souffle
from .spark.engine import Spark

CLUSTER_ENGINE: ClusterEngine = Spark()
COMPILED_SOUFFLE = Souffle(compiled=True)

_ALL: tuple[Engine, ...] = (Clingo(), Souffle(), DuckDB(), CLUSTER_ENGINE)
ENGINES = {engine.name: engine for engine in _ALL}
"""Of two that cost the same, `auto` takes the first."""

EXPORTERS = {engine.target: engine for engine in _ALL if isinstance(engine, Exporter)}
LOCAL_ENGINES = [engine for engine in _ALL if engine is not CLUSTER_ENGINE]

"""The public names."""

from __future__ import annotations

from wardlog.frontend.diagnostics import (
    DataError,
    Diagnostic,
    EngineError,
    LimitError,
    ProgramError,
    UnsupportedError,
    UsageError,
    WardlogError,
)
from wardlog.frontend.values.types import IRI, BlankNode, Literal, Null, Value
from wardlog.planning.outcome import Violation
from wardlog.proofs.explanation import Explanation
from wardlog.proofs.step import Step

from .crosscheck import Crosscheck, Difference, Trial
from .frame_warnings import WardlogWarning
from .program import Program
from .report import Report
from .results import Result, SparkResult
from .sparql_result import SparqlResult
from .store import Store, sparql

__all__ = [
    "IRI",
    "BlankNode",
    "Crosscheck",
    "DataError",
    "Diagnostic",
    "Difference",
    "EngineError",
    "Explanation",
    "LimitError",
    "Literal",
    "Null",
    "Program",
    "ProgramError",
    "Report",
    "Result",
    "SparkResult",
    "SparqlResult",
    "Step",
    "Store",
    "Trial",
    "UnsupportedError",
    "UsageError",
    "Value",
    "Violation",
    "WardlogError",
    "WardlogWarning",
    "sparql",
]

"""Arrow columns, made ready for DuckDB, which lacks some of their types and misreads others."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from wardlog.frontend.diagnostics import data_error

from .arrow_schema import EXTENSION_KEY

BOOL8 = "arrow.bool8"
WIDE_DECIMAL = "WIDE DECIMAL"
"""The type of a decimal that DuckDB cannot hold, and so is given as text."""


def load_pyarrow(purpose: str) -> Any:
    try:
        return import_module("pyarrow")
    except ImportError:
        message = f"reading {purpose} needs pyarrow, which is not installed"
        raise data_error("missing-library", message, hint="pip install pyarrow") from None


def prepared(column: Any, field: Any = None) -> tuple[Any, str | None]:
    """The column for DuckDB, and its true type if DuckDB will see another. `column` is a chunked array."""
    pyarrow = load_pyarrow("an Arrow column")
    kind, types = column.type, pyarrow.types
    if types.is_run_end_encoded(kind):
        return prepared(import_module("pyarrow.compute").run_end_decode(column), field)
    if types.is_dictionary(kind) and not _is_text(kind.value_type):
        chunks = [chunk.dictionary_decode() for chunk in column.chunks]
        return prepared(pyarrow.chunked_array(chunks, kind.value_type), field)
    # An extension that no imported library knows is only a note on its field.
    extension = (getattr(field, "metadata", None) or {}).get(EXTENSION_KEY, b"").decode()
    if isinstance(kind, pyarrow.BaseExtensionType):
        extension, kind = kind.extension_name, kind.storage_type
        if extension == "arrow.uuid":
            return column, None
        column = pyarrow.chunked_array([chunk.storage for chunk in column.chunks], kind)
    if extension == BOOL8:
        return column.cast(pyarrow.bool_()), None
    if extension and not _is_text(kind):
        return pyarrow.nulls(len(column), pyarrow.string()), extension
    if types.is_decimal(kind) and (kind.bit_width != 128 or not 0 <= kind.scale <= kind.precision):
        return column.cast(pyarrow.string()), WIDE_DECIMAL
    return (column.cast(pyarrow.float32()) if types.is_float16(kind) else column), None


def _is_text(kind: Any) -> bool:
    return str(kind) in ("string", "large_string", "string_view")

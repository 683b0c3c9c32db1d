"""Literals for DuckDB's statements. They are apart from `database`, since importing DuckDB is slow."""

from __future__ import annotations

import glob
from pathlib import Path


def sql_text(text: str) -> str:
    return "'" + text.replace("'", "''").replace("\0", "' || chr(0) || '") + "'"


def sql_path(path: Path) -> str:
    """A path for DuckDB to read, which would otherwise take it for a pattern or a URL."""
    return sql_text(glob.escape(str(path.absolute())))

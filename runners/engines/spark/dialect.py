"""Spark's SQL."""

from __future__ import annotations

import re

from wardlog.codegen.targets.sql.dialect import Dialect
from wardlog.codegen.targets.sql.functions import sql_functions


def spark_text(text: str) -> str:
    """A literal for any text. What could pass for a variable, a name or a hint is escaped too."""
    return "'" + re.sub(r"[\x00-\x1f\x7f'\\$`*]", lambda mark: f"\\u{ord(mark[0]):04X}", text) + "'"


ONE_PARTITION = "/*+ COALESCE(1) */"
"""Spares a small query every shuffle. The runner takes it out of the others."""
SPARK = Dialect(
    "`",
    "STRING",
    "left(sha2({}, 256), 32)",
    recursive_queries=False,
    functions=sql_functions(
        spark_text,
        "STRING",
        "({} RLIKE '\\\\A{}\\\\z')",
        "({} div {})",
        "url_decode(replace({}, '+', '%2B'))",
        "startswith",
        "endswith",
    ),
    literal=spark_text,
    union_hint=ONE_PARTITION,
    joins_as_written=True,
    costly_rounds=True,
)

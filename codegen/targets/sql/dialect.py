"""What differs between SQL engines."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from .functions import sql_functions


def _standard_text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


@dataclass(frozen=True)
class Dialect:
    identifier_quote: str
    value_type: str
    digest: str
    """An expression for 128 bits of the SHA-256 of `{}`, as text."""
    recursive_queries: bool
    """Whether WITH RECURSIVE removes duplicates, and lets a step read all rows so far as `recurring.name`."""
    functions: Mapping[str, str]
    integer_type: str = "INTEGER"
    literal: Callable[[str], str] = _standard_text
    union_hint: str = ""
    """For a SELECT around each union."""
    joins_as_written: bool = False
    costly_rounds: bool = False
    """Whether a round of a loop costs so much that more work in fewer rounds pays."""

    def with_integers_of(self, bits: int) -> Dialect:
        return replace(self, integer_type={32: "INTEGER", 64: "BIGINT", 128: "HUGEINT"}[bits])

    def call(self, function: str, *arguments: object) -> str:
        return self.functions[function].format(*arguments, integer=self.integer_type)

    def number_key(self, units: str, scale: int) -> str:
        return self.call("decimal_key", units, scale, 10**scale) if scale else self.call("integer_key", units)

    def identifier(self, name: str) -> str:
        """Takes a name of letters, digits and underscores."""
        return f"{self.identifier_quote}{name}{self.identifier_quote}"

    def text(self, key: str) -> str:
        """Takes a key, which has no backslash or control character."""
        return self.literal(key)


DUCKDB = Dialect(
    '"',
    "VARCHAR",
    "left(sha256({}), 32)",
    recursive_queries=True,
    functions=sql_functions(
        _standard_text,
        "VARCHAR",
        "regexp_full_match({}, '{}')",
        "({} // {})",
        "url_decode({})",
        "starts_with",
        "ends_with",
    ),
)

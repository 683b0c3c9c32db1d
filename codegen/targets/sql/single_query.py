"""Each output of a program without recursion as one standard SQL query over the user's own tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from hashlib import blake2s
from typing import NamedTuple

from wardlog.codegen.ruleset import Input, RuleSet
from wardlog.codegen.targets.naming import Identifiers
from wardlog.codegen.targets.rendering import comment_text, render
from wardlog.frontend.analysis.graphs import strong_components
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.frontend.values.keys import decode, is_number, source_text
from wardlog.frontend.values.types import IRI

from .dialect import DUCKDB, Dialect
from .select import Select, SelectWriter, column_names

_MAX_UNION = 200
"""SQLite takes no compound SELECT of more than 500 parts."""
_MAX_NAME = 63
"""PostgreSQL cuts a longer name, so that two may become one."""


class UserTable(NamedTuple):
    name: str
    columns: Sequence[str] | None = None
    """Those that give the arguments. By default all of the table's, in order."""
    schema: str | None = None


@dataclass(frozen=True)
class _NativeValues(Dialect):
    """The user's tables hold values, not keys."""

    def text(self, key: str) -> str:
        if is_number(key):
            return key
        value = decode(key)
        text = value.value if isinstance(value, IRI) else value
        if not isinstance(text, str) or "\0" in text:
            message = f"the constant {source_text(key)} has no spelling in plain SQL"
            raise UnsupportedError(Diagnostic("unsupported-rewriting", message))
        return "'" + text.replace("'", "''") + "'"


class _ShortNames:
    def __init__(self, reserved: Iterable[str]) -> None:
        self._names = Identifiers(reserved)

    def __call__(self, predicate: str) -> str:
        name = self._names(predicate)
        # No whole name has two underscores in a row.
        return (
            name
            if len(name) <= _MAX_NAME
            else f"{name[:40]}__{blake2s(name.encode(), digest_size=8).hexdigest()}"
        )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def single_queries(ruleset: RuleSet, tables: Mapping[str, UserTable], titles: Mapping[str, str]) -> str:
    """`tables` is by predicate, and `titles` by output."""
    names = _ShortNames(table.name.lower() for table in tables.values())
    dialect = _NativeValues(**{field.name: getattr(DUCKDB, field.name) for field in fields(DUCKDB)})
    writer = SelectWriter(dialect, names, "")
    by_head, graph = ruleset.by_head(), dependencies(ruleset.rules)
    statements = []
    for output, arity in ruleset.outputs.items():
        needed = [component[0] for component in strong_components(_rooted(graph, output))]
        steps = []
        for predicate in needed:
            if source := ruleset.inputs.get(predicate):
                whole = writer.table(f"{source.predicate}#table")
                steps += _reading(source, tables[source.predicate], whole, writer.table(predicate))
            else:
                rules = by_head.get(predicate, [])
                width = len(rules[0].head[0].terms) if rules else arity
                nothing = Select("no rule", ["NULL"] * max(1, width), [], ["1 = 0"])
                selects = [writer.select(rule) for rule in rules] or [nothing]
                groups = [selects[start : start + _MAX_UNION] for start in range(0, len(selects), _MAX_UNION)]
                steps.append(
                    {
                        "name": writer.table(predicate),
                        "columns": column_names(width),
                        "groups": groups,
                        "repeats": False,
                    }
                )
        statements.append(render("query.sql.jinja", title=comment_text(titles[output]), steps=steps))
    return "\n".join(statements)


def _rooted(graph: Mapping[str, list[str]], root: str) -> dict[str, list[str]]:
    rooted: dict[str, list[str]] = {}
    agenda = [root]
    for predicate in agenda:
        if predicate not in rooted:
            rooted[predicate] = graph.get(predicate, [])
            agenda += rooted[predicate]
    return rooted


def _reading(source: Input, table: UserTable, whole: str, name: str) -> list[dict[str, object]]:
    """A NULL is no value: it joins nothing and is no answer, but its row counts where that column is unused."""
    values = (
        [f"u.{_quoted(column)}" for column in table.columns]
        if table.columns
        else ["*" if source.width else "1"]
    )
    path = ".".join(_quoted(part) for part in (table.schema, table.name) if part is not None)
    everything = Select("the table", values, [f"{path} AS u"], [])
    used = [f"c{index}" for index in source.columns]
    known = Select("the columns in use", used or ["1"], [whole], [f"{column} IS NOT NULL" for column in used])
    return [
        # An unused column may be of a type that cannot be compared, such as PostgreSQL's json.
        {
            "name": whole,
            "columns": column_names(source.width),
            "groups": [[everything]],
            "repeats": len(used) < source.width,
        },
        {"name": name, "columns": column_names(len(used)), "groups": [[known]], "repeats": False},
    ]

"""A program as one script for the bare engine."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.targets.rendering import Emitted, comment_text, render

from .dialect import Dialect
from .plan import column_types, plan_sql
from .select import column_names
from .steps import Define


def emit_sql(program: Lowered, dialect: Dialect, notes: Sequence[str] = ()) -> Emitted:
    """A script for the bare engine, which reads each input from facts/NAME.facts."""
    plan = plan_sql(program, dialect, without_loops=True)
    names = {name: table.strip(dialect.identifier_quote) for name, table in plan.tables.items()}
    dialect = dialect.with_integers_of(program.integer_bits)
    inputs, outputs = [], []
    for name in program.ruleset.inputs:
        columns, types = column_names(program.arities[name]), column_types(program, name, dialect)
        # DuckDB's reader would round 1.5 to an integer.
        checked = [
            f"CASE WHEN {column} LIKE '%.%' THEN error('not a whole number: ' || {column}) "
            f"ELSE CAST({column} AS {types[index]}) END AS {column}"
            for index, column in enumerate(columns)
            if (name, index) in program.scales
        ]
        read = [
            dialect.value_type if (name, index) in program.scales else kind
            for index, kind in enumerate(types)
        ]
        values = f"* REPLACE ({', '.join(checked)})" if checked else "*"
        inputs.append({"name": names[name], "types": list(zip(columns, read, strict=True)), "values": values})
    for name, arity in program.ruleset.outputs.items():
        keys = [
            f"{dialect.number_key(column, program.scales[name, index])} AS {column}"
            for index, column in enumerate(column_names(arity))
            if (name, index) in program.scales
        ]
        outputs.append((names[name], f"* REPLACE ({', '.join(keys)})" if keys else "*"))
    source = render(
        "script.sql.jinja",
        notes=map(comment_text, notes),
        inputs=inputs,
        definitions=[step for task in plan.tasks for step in task.steps if isinstance(step, Define)],
        outputs=outputs,
    )
    return Emitted(source, names)

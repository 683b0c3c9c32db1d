"""The cell magic `%%wardlog`."""

from __future__ import annotations

import inspect
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from keyword import iskeyword
from typing import Any

from wardlog.formats.libraries import library
from wardlog.frontend import model
from wardlog.frontend.diagnostics import Diagnostic, WardlogError, nearest_name_hint, usage_error, warning
from wardlog.runners.sources.gathering.gather import gather
from wardlog.runners.sources.python_rows import is_frame, libraries_of

from .program import Program, rules_of
from .results import Result
from .table_options import TableOptions, table_defaults

_USAGE = 'write it as in %%wardlog result engine="duckdb", timeout=10'
_variable_and_options = re.compile(r"\s*(?:(\w+)(?:\s+(?![\s=])|$))?(.*)", re.DOTALL).fullmatch


def register_magic(shell: Any) -> None:
    def wardlog(line: str, cell: str) -> Result:
        """%%wardlog [VARIABLE] [OPTION=VALUE, ...]

        Runs the rules in the cell, shows the result, and binds it to VARIABLE. A predicate for which the cell has
        no rules or facts takes the frame or list of its name. The options are those of Program.run, in Python.
        """
        try:
            return run_cell(line, cell, shell.user_ns)
        except WardlogError as error:
            # IPython shows these lines in place of the traceback, and the cell still fails.
            vars(error)["_render_traceback_"] = str(error).splitlines
            raise

    # Or IPython would fill in {x} and $x on the first line.
    shell.register_magic_function(library("IPython.core.magic").no_var_expand(wardlog), "cell")


def run_cell(line: str, cell: str, namespace: dict[str, Any]) -> Result:
    variable, options = _parsed(line, namespace)
    program = Program.from_text("\n" + cell, name="<cell>")  # The magic itself is line 1.
    given = {} if (facts := options.pop("facts", None)) is None else facts
    if not isinstance(given, Mapping):
        raise usage_error(f"facts takes a mapping from predicate to rows, not a {type(given).__name__}")
    if isinstance(options.get("data"), Iterator):  # It is looked at twice.
        options["data"] = list(options["data"])
    taken, warnings = _variables(rules_of(program), namespace, given)
    for name in _given_by_data(rules_of(program), taken, options):
        del taken[name]
        message = f"the variable {name} is not used, since data gives {name}"
        hint = f'to add its rows, write facts={{"{name}": {name}}}. If it is something else, rename it'
        warnings.append(warning("unused-variable", message, None, hint))
    result = program.run(facts={**taken, **given}, **options)
    result = replace(result, warnings=(*warnings, *result.warnings))
    if variable:
        namespace[variable] = result
    return result


def _parsed(line: str, namespace: dict[str, Any]) -> tuple[str | None, dict[str, Any]]:
    match = _variable_and_options(line)
    assert match
    variable, arguments = match.groups()
    if variable and (not variable.isidentifier() or iskeyword(variable)):
        raise usage_error(f"{variable} cannot be the name of a variable", _USAGE)
    try:
        options: dict[str, Any] = eval(f"(lambda **options: options)({arguments}\n)", namespace)
    except Exception as error:
        reason = error.msg if isinstance(error, SyntaxError) else error
        raise usage_error(f"cannot read the options `{arguments.strip()}`: {reason}", _USAGE) from None
    known = [*inspect.getfullargspec(Program.run).kwonlyargs, *TableOptions.__annotations__]
    for name in options:
        if name not in known:
            hint = nearest_name_hint(name, known) or f"the options are {', '.join(known)}"
            raise usage_error(f"%%wardlog has no option {name}", hint)
    return variable, options


def _given_by_data(program: model.Program, names: Collection[str], options: Mapping[str, Any]) -> list[str]:
    if not names or "data" not in options:
        return []
    described = tuple([spec for spec in program.inputs if spec.path is None])
    tables: Any = {name: options[name] for name in TableOptions.__annotations__ if name in options}
    found = gather(replace(program, facts={}, inputs=described), options["data"], {}, table_defaults(tables))
    return [name for name in names if name in found.sources]


def _holds_rows(value: object) -> bool:
    """Not an iterator, which a second run would find empty."""
    is_array = "numpy" in libraries_of(value) and bool(getattr(value, "ndim", 0))
    is_on_spark = "pyspark" in libraries_of(value) and type(value).__name__ == "DataFrame"
    return (
        isinstance(value, list | tuple | set | frozenset | range)
        or is_array
        or is_on_spark
        or is_frame(value)
    )


def _variables(
    program: model.Program, namespace: Mapping[str, object], given: Mapping[str, object]
) -> tuple[dict[str, object], list[Diagnostic]]:
    """The variables to take as facts, and a warning for each that is left although the rules read its name.

    One that is named like a derived predicate often holds an earlier answer, which must not become a fact.
    """
    read = {atom.predicate for rule in program.statements for atom in rule.body + rule.negated}
    supplied = {
        *(atom.predicate for rule in program.rules for atom in rule.head),
        *program.facts,
        *(spec.predicate for spec in program.inputs if spec.path is not None),
    }
    described = {spec.predicate for spec in program.inputs if spec.path is None}
    taken, warnings = {}, []
    for name in sorted({*read, *described, *program.outputs} - set(given)):
        if not _holds_rows(namespace.get(name)):
            continue
        if name in described or name not in supplied:
            taken[name] = namespace[name]
        elif name in read:
            message = f"the variable {name} is not used, since the cell has rules, facts or a file for {name}"
            hint = f"to add its rows, write @input {name}() . If it is something else, rename it"
            warnings.append(warning("unused-variable", message, None, hint))
    return taken, warnings

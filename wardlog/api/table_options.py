"""The options of `@input` that a call can give for all tables at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypedDict

from wardlog.frontend.diagnostics import usage_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.wlog.input_options import OPTIONS


class TableOptions(TypedDict, total=False):
    header: bool | None
    skip: int | None
    delimiter: str | None
    encoding: str | None
    decimal: str | None
    trim: bool | None
    missing: str | None


_TRUTH = "True or False", lambda value: isinstance(value, bool)
_CHECKS: dict[str, tuple[str, Callable[[Any], bool]]] = {
    **{name: OPTIONS[name] for name in TableOptions.__annotations__},
    "header": _TRUTH,
    "trim": _TRUTH,
    "skip": ("a number of lines", lambda value: type(value) is int and 0 <= value < 10**9),
}


def table_defaults(options: Mapping[str, Any]) -> InputSpec:
    for name, value in options.items():
        if name not in _CHECKS:
            raise TypeError(f"got an unexpected keyword argument {name!r}")
        wanted, fits = _CHECKS[name]
        if value is not None and not fits(value):
            raise usage_error(f"{name} takes {wanted}, not {value!r}")
    return InputSpec("", **options)

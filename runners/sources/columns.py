"""Which column of a table gives each argument of a predicate."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from wardlog.frontend.diagnostics import DataError, data_error, nearest_name_hint
from wardlog.frontend.input_spec import CAST_TYPES, InputSpec


def declared_arity(spec: InputSpec) -> int | None:
    return len(spec.columns or spec.types or ()) or None


def column_types(spec: InputSpec, arity: int) -> tuple[str, ...]:
    """The type that a reader gives each argument."""
    for option, values in (("columns", spec.columns), ("types", spec.types)):
        if values is not None and len(values) != arity:
            message = f"{spec.predicate} has {arity} arguments, but {option} lists {len(values)}"
            raise data_error("arity-mismatch", message, spec.origin)
    return tuple(["text" if kind in CAST_TYPES else kind for kind in spec.types or ("auto",) * arity])


def matching_columns(column: str | int, names: Sequence[str]) -> list[int]:
    """Letter case and spaces around a name count only where they tell two columns apart."""
    if isinstance(column, int):
        return [column - 1] if column <= len(names) else []
    exact = [index for index, name in enumerate(names) if name == column]
    loose = column.strip().casefold()
    return exact or [index for index, name in enumerate(names) if name.strip().casefold() == loose]


def chosen_columns(names: Sequence[str], spec: InputSpec, arity: int, origin: str) -> list[tuple[int, str]]:
    """The position and the type of each argument, in a table whose columns have names."""
    types = column_types(spec, arity)
    listed = f"its columns are {', '.join(names[:30])}"
    if spec.columns is None and len(names) != arity:
        count = f"{len(names)} column{'s' * (len(names) != 1)}"
        message = f"{origin} has {count}, but {spec.predicate} needs {arity}"
        hint = f"{listed}; choose with {spec.saying('columns=[...]')}"
        raise data_error("arity-mismatch", message, spec.origin, hint)
    positions = []
    for column in spec.columns or range(1, arity + 1):
        matches = matching_columns(column, names)
        if len(matches) != 1:
            message = f"{origin} has {'several columns named' if matches else 'no column'} {column}"
            hint = nearest_name_hint(str(column), names) or listed
            raise data_error("unknown-column", message, spec.origin, hint)
        positions += matches
    return list(zip(positions, types, strict=True))


def chosen_names(names: Sequence[str], spec: InputSpec, arity: int | None, origin: str) -> list[str]:
    arity = (declared_arity(spec) or len(names)) if arity is None else arity
    return [names[index] for index, _ in chosen_columns(names, spec, arity, origin)]


def reordered(spec: InputSpec, order: Sequence[int]) -> InputSpec:
    """For a spec that chooses no columns itself."""
    return replace(spec, columns=tuple(index + 1 for index in order))


class NamedColumns(ABC):
    """A table that names its columns itself, as one in a database does."""

    def __init__(self, origin: str, spec: InputSpec) -> None:
        self.origin, self.spec = origin, spec

    @abstractmethod
    def _names(self) -> list[str]: ...

    def arity(self) -> int | None:
        return declared_arity(self.spec) or len(self._names())

    def argument_names(self, arity: int | None) -> list[str]:
        return chosen_names(self._names(), self.spec, arity, self.origin)

    def reorder(self, order: Sequence[int]) -> None:
        self.spec = reordered(self.spec, order)


def bad_value(origin: str, column: str, reason: object, spec: InputSpec) -> DataError:
    return data_error("bad-cell", f"{origin}, column {column}: {reason}", spec.origin)


MISSING_VALUE = "a value is missing, and @input says missing=error"

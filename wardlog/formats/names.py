"""Names for the sheets and columns of a format that cannot take every name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from wardlog.frontend.diagnostics import Diagnostic, warning


def distinct_names(
    wanted: Mapping[str, str], length: int | None = None, reserved: Iterable[str] = ()
) -> dict[str, str]:
    """Cuts each wanted name to `length`, and numbers it if only letter case tells it from another."""
    names, taken = {}, {"", *reserved}
    for original, stem in wanted.items():
        name, number = stem[:length], 1
        while name.casefold() in taken:
            number += 1
            suffix = f"_{number}"
            name = stem[: length and length - len(suffix)] + suffix
        taken.add(name.casefold())
        names[original] = name
    return names


def renamings(names: Mapping[str, str], what: str, why: str) -> list[Diagnostic]:
    return [
        warning("renamed-output", f"{what} {original} is named {name}", None, why)
        for original, name in names.items()
        if name != original
    ]

"""Keeps what the compiler made of a program, for the next run on other data."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from wardlog.codegen.ruleset import RuleSet

Compiled = TypeVar("Compiled")

_MAX_ENTRIES = 32


class CompileCache:
    def __init__(self) -> None:
        self._entries: dict[Hashable, Any] = {}

    def __reduce__(self) -> tuple[type[CompileCache], tuple[()]]:
        """A pickled program travels without it."""
        return CompileCache, ()

    def get(self, ruleset: RuleSet, settings: Hashable, compile: Callable[[], Compiled]) -> Compiled:
        """`settings` are all else that the result depends on."""
        key = (ruleset.rules, tuple(ruleset.inputs.items()), tuple(ruleset.outputs.items()), settings)
        compiled: Compiled | None = self._entries.get(key)
        if compiled is None:
            if len(self._entries) >= _MAX_ENTRIES:
                self._entries = {}
            compiled = self._entries[key] = compile()
        return compiled

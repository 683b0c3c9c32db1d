"""What the files said beyond the program itself. Proofs need it to speak in the user's terms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Atom, Program

from .formulas import Formula
from .statements import Negation, Statements, WrittenRule


@dataclass(frozen=True)
class LoadedProgram(Program):
    fact_places: Mapping[str, Sequence[Span]] = field(default_factory=dict)
    """One for each row of `facts`."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    formulas: Mapping[str, Formula] = field(default_factory=dict)
    files: tuple[Path, ...] = ()
    """Each file that was read, included ones too."""
    written: Sequence[WrittenRule] = ()
    written_formulas: Mapping[str, Formula] = field(default_factory=dict)
    """Without those that the compiler added."""
    may_be_missing: frozenset[tuple[str, int]] = frozenset()
    """By predicate and position."""
    booleans: frozenset[tuple[str, int]] = frozenset()
    """Where `true` and `false` are no text. Likewise."""


class PlacedStatements(Statements):
    def __init__(self) -> None:
        super().__init__()
        self.prefixes: dict[str, str] = {}
        self.files: set[Path] = set()
        self._fact_places: dict[str, list[Span]] = {}

    def add_facts(self, predicate: str, rows: Sequence[tuple[str, ...]], spans: Sequence[Span]) -> None:
        super().add_facts(predicate, rows, spans)
        self._fact_places.setdefault(predicate, []).extend(spans)

    def program(self) -> LoadedProgram:
        written_formulas = dict(self.formulas)
        program = LoadedProgram(
            **vars(super().program()),
            fact_places=self._fact_places,
            prefixes=self.prefixes,
            formulas=self.formulas,
            files=tuple(self.files),
            written=self.written,
            written_formulas=written_formulas,
        )
        return self._with_arities_apart(program) if program.overloads else program

    def _with_arities_apart(self, program: LoadedProgram) -> LoadedProgram:
        from .overloads import by_width, separated_atom

        def apart(part: Any) -> Any:
            if isinstance(part, Negation):
                return Negation(apart(part.atom))
            return separated_atom(part, program.overloads) if isinstance(part, Atom) else part

        written = [
            rule._replace(head=tuple(map(apart, rule.head)), body=tuple(map(apart, rule.body)))
            for rule in self.written
        ]
        places = by_width(self._fact_places, self._facts, program.overloads)
        return replace(program, written=written, fact_places=places)

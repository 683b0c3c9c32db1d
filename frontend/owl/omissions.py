"""Warnings about the parts of an ontology that a regime leaves out, grouped by kind, with a count and an example."""

from __future__ import annotations

from wardlog.frontend.diagnostics import Diagnostic, warning

_EXAMPLE_WIDTH = 400


class Outside(Exception):
    """Something that the regime does not cover."""

    def __init__(self, kind: str, hint: str | None = None) -> None:
        super().__init__(kind)
        self.kind, self.hint = kind, hint


class Omissions:
    def __init__(self) -> None:
        self._axioms: dict[tuple[str, str | None], set[object]] = {}
        self._others: dict[Diagnostic, None] = {}
        self.remarks: list[Diagnostic] = []
        """Warnings about what is taken into account all the same."""

    def axiom(self, reason: Outside, axiom: object) -> None:
        self._axioms.setdefault((reason.kind, reason.hint), set()).add(axiom)

    @property
    def axioms(self) -> set[object]:
        return set().union(*self._axioms.values())

    @property
    def has_other_doubts(self) -> bool:
        return bool(self._others)

    def forget_axioms(self) -> None:
        self._axioms.clear()

    def warn(self, code: str, message: str, hint: str | None = None) -> None:
        self._others[warning(code, message, None, hint)] = None

    def warnings(self) -> list[Diagnostic]:
        found = []
        for (kind, hint), axioms in sorted(self._axioms.items(), key=lambda item: item[0][0]):
            example = min(map(str, axioms), key=lambda text: (len(text), text))
            example = example if len(example) <= _EXAMPLE_WIDTH else example[:_EXAMPLE_WIDTH] + "..."
            count = "1 axiom is" if len(axioms) == 1 else f"{len(axioms):,} axioms are"
            message = f"{kind}: {count} not fully taken into account, such as\n    {example}"
            found.append(warning("dropped-axiom", message, None, hint))
        return [*found, *self._others]

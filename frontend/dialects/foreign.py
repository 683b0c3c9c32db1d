"""What the readers of other tools' languages share."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from os.path import exists
from pathlib import Path
from typing import Any, ClassVar

from lark import Lark, UnexpectedInput

from wardlog.frontend.analysis.graphs import find_root
from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Atom, Condition, Term, Variable, variables_of
from wardlog.frontend.parsing.reader import Reader
from wardlog.frontend.parsing.statements import Literal, Negation, Statements


def refuse(statements: Statements, feature: str, span: Span, hint: str | None = None) -> None:
    statements.error("unsupported-feature", f"{feature} is not supported", span, hint)


class ForeignReader(Reader):
    language: ClassVar[str]
    unsupported_syntax: ClassVar[Sequence[tuple[str, str]]] = ()
    """Features that the grammar leaves out: the text at which the parser stops on each, and its name."""

    def refuse(self, feature: str, span: Span, hint: str | None = None) -> None:
        refuse(self.statements, f"{self.language}'s {feature}", span, hint)

    @staticmethod
    def predicate_name(name: str) -> str:
        return name if name.isidentifier() else f"<{name}>"

    def literals(self, children: list[Any]) -> list[Any]:
        return [child for child in children if child is not None]

    def _recover(self, error: UnexpectedInput, parser: Lark) -> None:
        super()._recover(error, parser)
        found = self.statements.errors.pop()
        assert found._span is not None
        for pattern, feature in self.unsupported_syntax:
            if match := re.compile(pattern).match(self.source.text, found._span.start):
                self.refuse(match.expand(feature), found._span._replace(end=match.end()))
                return
        # The other hints teach the spelling of .wlog, which would mislead here.
        is_general = re.search("full stop|comment", found.hint or "")
        self.statements.errors.append(found if is_general else replace(found, hint=None))


def data_path(written: str, span: Span) -> str:
    """Next to the rules, or else in the working folder, where the other tools look."""
    beside = Path(span.source.name).parent / written
    return written if not exists(beside) and exists(written) else str(beside)


def with_local_negation(body: Sequence[Literal], reader: ForeignReader, span: Span) -> list[Literal]:
    """A variable that stands in one negated atom and nowhere else means "for no value", as `_` does."""
    negated = [part.atom for part in body if isinstance(part, Negation)]
    if not negated:
        return list(body)
    bound = {term for part in body if not isinstance(part, Negation) for term in part.terms}
    local: dict[Term, Term] = {}
    for variable in (variable for atom in negated for variable in variables_of([atom])):
        if variable in local:
            feature = f"join of negated atoms on {variable}"
            reader.refuse(feature, span.narrowed_to(variable), "bind it in a positive atom")
        elif variable not in bound:
            local[variable] = reader.anonymous()
    return [Negation(part.atom.substituted(local)) if isinstance(part, Negation) else part for part in body]


class PositionClasses:
    """Union-find on the argument positions whose values can be copied to one another or tested for equality."""

    def __init__(self) -> None:
        self._parents: dict[Hashable, Hashable] = {}
        self._kinds: dict[Hashable, set[str]] = {}

    def join(self, first: Hashable, second: Hashable) -> None:
        first, second = find_root(self._parents, first), find_root(self._parents, second)
        if first != second:
            self._parents[second] = first
            self.kinds(first).update(self._kinds.pop(second, ()))

    def kinds(self, place: Hashable) -> set[str]:
        """What the group of a place is known to hold. Add to it as values are seen."""
        return self._kinds.setdefault(find_root(self._parents, place), set())

    def link(self, number: int, parts: Iterable[Literal]) -> list[tuple[Hashable, Term]]:
        """Joins what the statement with this number joins. Returns its constants, each with its place."""
        constants: list[tuple[Hashable, Term]] = []
        for index, part in enumerate(parts):
            for place, term in places_in(part, (number, index)):
                if isinstance(term, Variable):
                    self.join(place, (number, term))
                else:
                    constants.append((place, term))
        return constants


def places_in(part: Literal, own: Hashable) -> list[tuple[Hashable, Term]]:
    """`own` is the place of both sides of an equality. An order compares across kinds, so it joins nothing."""
    inner: Atom | Condition = part.atom if isinstance(part, Negation) else part
    if isinstance(inner, Atom):
        return [((inner.predicate, index), term) for index, term in enumerate(inner.terms)]
    if inner.operator in ("=", "!="):
        return [(own, term) for term in inner.terms]
    return [((own, index), term) for index, term in enumerate(inner.terms)]

"""Places in source text, coded messages about them, and the exceptions that carry those messages."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .passwords import with_passwords_starred, without_passwords

_EXCERPT_WIDTH = 120
_LONGEST_URL = 10_000
_LONGEST_QUOTE = 40
"""Of source text in a syntax error."""


class Source:
    """The text of one file, with its lines ending in \\n."""

    def __init__(self, name: str, text: str, first_line: int = 1) -> None:
        self.name = name
        self.text = text
        self.first_line = first_line

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *map(re.Match.end, re.finditer("\n", self.text))]


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @classmethod
    def of_line(cls, file: str, line: int, text: str) -> Span:
        return cls(Source(file, text, line), 0, len(text))

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.start) - 1 + self.source.first_line

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def narrowed_to(self, word: str) -> Span:
        """The first mention of a variable or predicate inside this span, or else the whole span."""
        name = re.escape(word.removeprefix("?"))
        for match in re.finditer(rf'"(?:[^"\\\n]|\\.)*"|%.*|(?<![\w?])(\??{name})(?!\w)', self.text):
            if match.group(1):
                return Span(self.source, self.start + match.start(), self.start + match.end())
        return self

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}"


def printable(text: str) -> str:
    """Text that cannot move a terminal's cursor or end a comment."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


@dataclass(frozen=True)
class Diagnostic:
    """One error or warning. `code` is stable; the wording of `message` and `hint` is not."""

    code: str
    message: str
    _span: Span | None = None
    hint: str | None = None
    severity: str = "error"

    def __post_init__(self) -> None:
        message = self.message
        if span := self._span:  # A message may quote too little of a URL for its password to be known.
            end = min(span.end, span.start + _LONGEST_QUOTE)
            if (quote := span.source.text[span.start : end]) in message:
                message = message.replace(quote, _shown(span.source.text, span.start, end))
        object.__setattr__(self, "message", without_passwords(message))
        object.__setattr__(self, "hint", self.hint and without_passwords(self.hint))

    @property
    def file(self) -> str | None:
        return self._span.source.name if self._span else None

    @property
    def line(self) -> int | None:
        return self._span.line if self._span else None

    @property
    def column(self) -> int | None:
        return self._span.column if self._span else None

    def __repr__(self) -> str:
        return f"Diagnostic({self.code!r}, {self.message!r}, file={self.file!r}, line={self.line})"

    def __str__(self) -> str:
        lines = [f"{self.severity}[{self.code}]: " + "\n".join(map(printable, self.message.split("\n")))]
        if self._span:
            lines += [f"  --> {self._span}:{self.column}", *_excerpt(self._span)]
        if self.hint:
            lines.append(f"  hint: {printable(self.hint)}")
        return "\n".join(lines)


def warning(code: str, message: str, span: Span | None = None, hint: str | None = None) -> Diagnostic:
    return Diagnostic(code, message, span, hint, "warning")


def _shown(text: str, start: int, end: int) -> str:
    """A piece of one line, which may start or end inside a password."""
    first = max(0, start - _LONGEST_URL)
    first = max(first, text.rfind("\n", first, start))
    last = stop if (stop := text.find("\n", end, end + _LONGEST_URL)) >= 0 else end + _LONGEST_URL
    return with_passwords_starred(text[first:last])[start - first : end - first]


def _excerpt(span: Span) -> list[str]:
    text = span.source.text
    line_start = span.start - span.column + 1
    line_end = end if (end := text.find("\n", span.start)) >= 0 else len(text)
    first = max(line_start, span.start - _EXCERPT_WIDTH // 2)
    last = min(line_end, first + _EXCERPT_WIDTH)
    marked_end = min(span.end, last)
    before, marked, after = (
        printable(_shown(text, low, high).replace("\t", " "))
        for low, high in ((first, span.start), (span.start, marked_end), (marked_end, last))
    )
    number = f"{span.line:>4}"
    return [
        f"{number} | {before}{marked}{after}",
        f"{' ' * len(number)} | {' ' * len(before)}{'^' * max(1, len(marked))}",
    ]


class WardlogError(Exception):
    """The base of every error that Wardlog raises."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class ProgramError(WardlogError):
    """The rules are invalid."""


class DataError(WardlogError):
    """The facts cannot be read, or the results cannot be written."""


class UnsupportedError(WardlogError):
    """The input is valid, but Wardlog cannot do what it asks."""


class EngineError(WardlogError):
    """The engine is missing, or it failed."""


class IntegerOverflow(EngineError):
    """A number did not fit the engine's integers. The planner then takes wider ones, or computes in Python."""


class LimitError(WardlogError):
    """The run passed its limit of time or memory."""


class UsageError(WardlogError, ValueError):
    """An option has a value that makes no sense."""


def nearest_name_hint(name: str, candidates: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    by_lower_case = {other.lower(): other for other in sorted(candidates) if other != name}
    matches = get_close_matches(name.lower(), by_lower_case, n=1)
    return f"did you mean {by_lower_case[matches[0]]}?" if matches else None


def program_error(code: str, message: str, span: Span | None = None, hint: str | None = None) -> ProgramError:
    return ProgramError(Diagnostic(code, message, span, hint))


def data_error(code: str, message: str, span: Span | None = None, hint: str | None = None) -> DataError:
    return DataError(Diagnostic(code, message, span, hint))


def unsupported_error(
    code: str, message: str, span: Span | None = None, hint: str | None = None
) -> UnsupportedError:
    return UnsupportedError(Diagnostic(code, message, span, hint))


def usage_error(message: str, hint: str | None = None) -> UsageError:
    return UsageError(Diagnostic("bad-option", message, None, hint))


def require_choice(option: str, value: str, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        message = f"{option} is one of {', '.join(choices)}, not {value!r}"
        raise usage_error(message, nearest_name_hint(str(value), choices))

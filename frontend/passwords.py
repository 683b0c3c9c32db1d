"""Keeps the password of a connection URL out of everything that is shown."""

from __future__ import annotations

import re
from collections.abc import Iterator

HIDDEN = "***"
_TEMPLATE = "password@host:port/"

# A URL that was taken for a path has lost one of its slashes.
_BEFORE_USERS_PASSWORD = r'\w:/{1,2}[^/:"\s]*:'
# As in ann:secret@host/db. A prefixed name or an address of mail has none.
_BEFORE_BARE_PASSWORD = r"""(?<![^\s"'=/])(?!mailto:)[^\W\d][\w.+-]*:(?![/\\]|[^\s"]*:/)(?=[^\s"]+@[\w\[/])"""
_KEY = "".join(f"(?:{letter}|%{ord(letter):x})" for letter in "password")
# libpq allows spaces around the sign, but `?Password = ?X` in a rule is to stay readable.
_BEFORE_QUERYS_PASSWORD = rf"(?:(?<![\w?$])(?:ssl)?password *= *|(?i:{_KEY})=)"
_REST_OF_STRING = r'(?:[^"\\\n]|\\.|"")*+[^\s,)]*+'
_REST_OF_WORD = r"(?:'(?:[^'\\]|\\.)*+')?\S*+"
_REST_OF_TEXT = r"(?s:.*)"


def _passwords(text: str, rest: str) -> Iterator[tuple[int, int]]:
    """Errs on the long side, since a password that is not percent-encoded may hold any delimiter."""
    after_user = f"(?:{_BEFORE_USERS_PASSWORD}|{_BEFORE_BARE_PASSWORD})(?=({rest}))"
    for before in re.finditer(after_user, text) if "@" in text else ():
        if (length := before[1].rfind("@")) > 0 and not before[1].startswith(_TEMPLATE):
            yield before.end(), before.end() + length
    for before in re.finditer(f"{_BEFORE_QUERYS_PASSWORD}(?=({rest}))", text) if "=" in text else ():
        yield before.end(), before.end() + len(before[1].removesuffix('"'))


def _hidden(text: str, rest: str) -> str:
    pieces, shown = [], 0
    for start, end in sorted(_passwords(text, rest)):
        if re.fullmatch(r"\*\*\*[:,;)]?", text[start:end]):  # It is hidden already.
            continue
        if start >= shown:
            pieces += [text[shown:start], HIDDEN]
        shown = max(shown, end)
    return "".join([*pieces, text[shown:]])


def without_passwords(message: str) -> str:
    return _hidden(message, _REST_OF_WORD)


def with_passwords_starred(source: str) -> str:
    """For source text, in which each character must keep its place."""
    for start, end in list(_passwords(source, _REST_OF_STRING)):
        source = source[:start] + "*" * (end - start) + source[end:]
    return source


def is_url(text: str) -> bool:
    return "://" in text and bool(re.match(r"[A-Za-z][\w+.:-]+://", text))


class Url(str):
    """As text it has no password, so it is safe to show. `whole` is what was given."""

    whole: str

    def __new__(cls, whole: str) -> Url:
        url = super().__new__(cls, _hidden(whole, _REST_OF_TEXT))
        url.whole = whole
        return url

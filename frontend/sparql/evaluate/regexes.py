"""XPath's regular expressions, respelled for `re`."""

from __future__ import annotations

import re
import sys
import unicodedata
from functools import cache, lru_cache
from itertools import groupby

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.sparql.iris import NAME_START

from .terms import NoValue

_FLAGS = {"i": re.IGNORECASE, "m": re.MULTILINE, "s": re.DOTALL, "x": re.NOFLAG, "q": re.NOFLAG}

_NAME = ":" + NAME_START
_SETS = {"s": r" \t\n\r", "d": r"\d", "i": _NAME, "c": _NAME + ".0-9\xb7\u0300-\u036f\u203f\u2040\\-"}
_PIECE = re.compile(r"\\[pP]\{[^}]*\}|\\?.", re.DOTALL)


@lru_cache(maxsize=256)
def compiled(pattern: str, flags: str) -> re.Pattern[str]:
    if not set(flags) <= set(_FLAGS):
        raise NoValue
    options = re.NOFLAG
    for flag in flags:
        options |= _FLAGS[flag]
    try:
        return re.compile(re.escape(pattern) if "q" in flags else _respelled(pattern, flags), options)
    except (re.error, IndexError, OverflowError):
        raise NoValue from None


def _respelled(pattern: str, flags: str) -> str:
    pieces, parts = _PIECE.findall(pattern)[::-1], []
    while pieces:
        piece = pieces.pop()
        if piece == "[":
            parts.append(_bracketed(pieces))
        elif piece[0] == "\\":
            # Beyond XPath, and kept as other engines keep them: word boundaries.
            parts.append(piece if piece[1] in "123456789bB" else _escape(piece))
        elif piece == "." and "s" not in flags:
            parts.append(r"[^\n\r]")
        elif piece == "$" and "m" not in flags:
            parts.append(r"\Z")
        elif not (piece in " \t\n\r" and "x" in flags):
            parts.append(piece)
    return "".join(parts)


def _bracketed(pieces: list[str]) -> str:
    """Takes a character class off the stack, up to its closing bracket."""
    negated = pieces[-1] == "^" and pieces.pop()
    members, sets, without = "", [], ""
    while (piece := pieces.pop()) != "]":
        if piece == "-" and pieces[-1] == "[":
            pieces.pop()
            without = f"(?!{_bracketed(pieces)})"
        elif piece[0] != "\\":
            members += piece if piece == "-" and members[-1:] != "-" else re.escape(piece)
        elif (escape := _escape(piece))[0] == "[":
            sets.append(escape)
        else:
            members += escape
    if not sets:
        return f"(?:{without}[{'^' if negated else ''}{members}])"
    anything = "|".join([*sets, *([f"[{members}]"] if members else [])])
    return f"(?:{without}(?!{anything})(?s:.))" if negated else f"(?:{without}(?:{anything}))"


def _escape(piece: str) -> str:
    letter = piece[1]
    if letter in "nrt" or not letter.isalnum():
        return piece
    if letter in "wW":
        return f"[{'^' * (letter == 'w')}{_category('P')}{_category('Z')}{_category('C')}]"
    members = _category(piece[3:-1]) if letter in "pP" else _SETS.get(letter.lower())
    if not members:
        raise NoValue
    return f"[{'^' * letter.isupper()}{members}]"


def _category(name: str) -> str:
    if name.startswith("Is"):
        message = f"Unicode blocks such as \\p{{{name}}} are unsupported in regular expressions"
        raise unsupported_error("unsupported-regex", message, hint="give the range, as in [a-z]")
    return "".join(ranges for category, ranges in _categories().items() if name and category.startswith(name))


@cache
def _categories() -> dict[str, str]:
    found: dict[str, str] = {}
    start = 0
    for category, run in groupby(map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))):
        end = start + len(list(run))
        found[category] = found.get(category, "") + f"\\U{start:08x}-\\U{end - 1:08x}"
        start = end
    return found


def replaced(text: str, pattern: str, replacement: str, flags: str) -> str:
    regex = compiled(pattern, flags)
    if regex.search(""):
        raise NoValue
    if "q" in flags:
        return regex.sub(lambda match: replacement, text)

    def respelled(match: re.Match[str]) -> str:
        if match[1]:
            return "\\\\" if match[1] == "\\" else "$"
        if not match[2]:
            raise NoValue
        digits = match[2]
        while len(digits) > 1 and int(digits) > regex.groups:
            digits = digits[:-1]
        return (f"\\g<{int(digits)}>" if int(digits) <= regex.groups else "") + match[2][len(digits) :]

    return regex.sub(re.sub(r"\\([\\$])|\$([0-9]{1,9})|[\\$]", respelled, replacement), text)

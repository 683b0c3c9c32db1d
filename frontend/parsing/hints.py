"""Hints for a syntax error that comes from the habits of Prolog, SQL, Python or another rule language."""

from __future__ import annotations

import re

_LONGEST_MATCH = 200
_OR = "there is no `or`; write one rule for each alternative"
_NOT = "negation is written `not p(?X)`"
_AND = "a comma stands for `and`: `p(?X), q(?X)`"
_COMMENT = "a comment starts with %"

_HINTS = (
    (r'"', 'a string ends on the line where it starts; write a line break as \\n and a quote as \\"'),
    (r"['\u2018\u2019\u201c\u201d]", 'text goes between plain double quotes: "like this"'),
    (r"//|#|/\*", _COMMENT),
    (r"<>|=\\=|\\==?|!==|/=|\u2260", "inequality is written `!=`"),
    (r"===?|=:=", "equality is written with one `=`"),
    (r"=<|\u2264", "`at most` is written `<=`"),
    (r"\u2265", "`at least` is written `>=`"),
    (r"[!~\u00ac]\s*\w|\\\+", _NOT),
    (r";(?=[ \t]*(?:%|\n|\Z))", f"a statement ends in a full stop, and {_OR}"),
    (r"[;|\u2228]|\b(?i:or)\s", _OR),
    (r"[&\u2227]|\b(?i:and)\s", _AND),
    (r"\?-", "a query has a name and a head: `q(?X) <- p(?X) .`"),
    (r"=>", "`at least` is written `>=`, and a rule `body -> head .`"),
    (r"-->", "a rule is written `body -> head .` or `head :- body .`"),
    (r":=", "a value is set with `=`, and a rule is written `head :- body .`"),
    (r"\b(?:NOT|Not)\s+\w|\bnot\s*\(\w+\([^()]*\)\)\s*\S", _NOT),
    (r"(?m)^[ \t]*--.*\s*\S", _COMMENT),
    (r"\b(?i:is(?:\s+not)?\s+(?:null|none))\b", "to say that there is no such row, write `not p(?X, _)`"),
    (r"\b(?i:is)\s", "write `=` in place of `is`, as in `?Y = ?X + 1`"),
    (r"\b(?i:(?:not\s+)?in)\s*[(\[{]", "list the values as facts, and use that predicate: `wanted(?X)`"),
    (
        r"\b(?i:(?:not\s+)?i?like)\s",
        "the tests on text are `contains`, `starts_with`, `ends_with` and `matches`",
    ),
    (r"\b(?i:between)\s", "write two comparisons: `?X >= 1, ?X <= 9`"),
    (r"\b(?i:mod)\s", "the remainder is a function: `mod(?X, 2)`"),
)
"""Patterns, each with its hint. The first whose match covers the place of the error wins."""


def hint_at(text: str, position: int) -> str | None:
    """The parser may stop only at the end of what is foreign, as at the second sign of `==`."""
    starts = range(max(0, position - _LONGEST_MATCH), position + 1)
    for pattern, hint in _HINTS:
        match = re.compile(pattern).match
        if any((found := match(text, start)) and found.end() > position for start in starts):
            return hint
    return None


_TEXT_OR_COMMENT = r'"(?:[^"\\\n]|\\.)*"|<(?!-)[^\s<>"]*>|%.*'
_LONGEST_STATEMENT = 5000


def choice_hint(text: str, start: int, position: int) -> str | None:
    """For `.wlog`, whose heads can have an `or`. The statement begins at `start`."""
    before = re.sub(_TEXT_OR_COMMENT, "", text[start:position])
    rest = re.sub(_TEXT_OR_COMMENT, "", text[position : position + _LONGEST_STATEMENT])
    after = re.split(r"\.(?!\w)", rest)[0]
    if "|" in before and after.startswith("<-"):
        return "the head of a query is one atom; a choice stands in a rule, written with -> or :-"
    if "|" in before and after.startswith("->") and "->" not in before:
        return _OR
    is_in_body = re.search(":-|<-", before) or re.search("->|<-", after)
    ends_line = re.match(r";[ \t]*(?:\n|\Z)", rest)
    if re.match(r"[;\u2228]|(?i:or|v)\s", after) and not is_in_body and not (ends_line and after == rest):
        if before.count("(") > before.count(")"):
            return None
        choice = "a choice in a head is written with `|`, as in `bus(?X) | van(?X)`"
        return f"a statement ends in a full stop, and {choice}" if ends_line else choice
    return None

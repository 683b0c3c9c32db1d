"""Users' text, made safe for Graphviz."""

from __future__ import annotations

import re
import textwrap

from wardlog.frontend.diagnostics import printable

_MAX_LINES = 12
_BETWEEN_ATOMS = re.compile(r"(?<=\),) | (?=-> |:- |<- )")
# Graphviz reads \N and the like even in an HTML label, where a doubled backslash stands for one.
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\\": "\\\\", "]": "&#93;"})


def label(text: str, width: int = 48) -> str:
    """The inside of an HTML label that shows this text, wrapped. It is never empty, which Graphviz rejects."""
    lines: list[str] = []
    for piece in _BETWEEN_ATOMS.split(printable(text[: 2 * width * _MAX_LINES])):
        if lines and len(lines[-1]) + len(piece) < width:
            lines[-1] += f" {piece}"
        else:
            lines += [piece] if len(piece) <= width else textwrap.wrap(piece, width, break_on_hyphens=False)
    if len(lines) > _MAX_LINES:
        lines[_MAX_LINES - 1 :] = ["..."]
    return "<BR/>".join(line.translate(_ESCAPES) for line in lines) or " "

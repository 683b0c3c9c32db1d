"""Fills the templates."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from wardlog.frontend.diagnostics import printable
from wardlog.frontend.model import Rule
from wardlog.templates import TEMPLATE_FOLDER


class Emitted(NamedTuple):
    source: str
    names: Mapping[str, str]
    """What each input and output is called in the source."""


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(TEMPLATE_FOLDER),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def comment_text(text: str) -> str:
    """Text that cannot end a line comment, continue it, or open a block comment."""
    return re.sub(r"[\\*]|\?(?=\?)", "_", printable(text))


def origin_comment(rule: Rule) -> str:
    if rule.origin is None:
        return "added by the compiler"
    return comment_text(f"{os.path.basename(rule.origin.source.name)}:{rule.origin.line}")

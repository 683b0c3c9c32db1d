"""Fills the templates."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import jinja2
from jinja2 import BytecodeCache, Environment, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket

from wardlog.frontend.cache import cache_path, is_cached, write_cached
from wardlog.frontend.diagnostics import printable
from wardlog.frontend.model import Rule
from wardlog.templates import TEMPLATE_FOLDER


class Emitted(NamedTuple):
    source: str
    names: Mapping[str, str]
    """What each input and output is called in the source."""


class _CompiledTemplates(BytecodeCache):
    """Compiling one takes as long as a small run of an engine. Jinja tells if a kept one is out of date."""

    def load_bytecode(self, bucket: Bucket) -> None:
        if (path := self._path(bucket)) and is_cached(path):
            with suppress(Exception):  # A damaged file is compiled again.
                bucket.bytecode_from_string(path.read_bytes())

    def dump_bytecode(self, bucket: Bucket) -> None:
        write_cached(self._path(bucket), bucket.bytecode_to_string())

    @staticmethod
    def _path(bucket: Bucket) -> Path | None:
        return cache_path("templates", f"{jinja2.__version__} {sys.version} {bucket.checksum}")


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(TEMPLATE_FOLDER),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
        bytecode_cache=_CompiledTemplates(),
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

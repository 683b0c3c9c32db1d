"""Resolves relative IRIs as RFC 3986 says. `urljoin` will not do: it knows only some schemes, and drops a final #."""

from __future__ import annotations

import re

_PARTS = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*:)?(//[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?", re.DOTALL)
has_illegal_character = re.compile(r'[\x00-\x20<>"{}|^`\\]').search
is_absolute = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:").match
NAME_START = (
    r"A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    r"\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
"""The characters that can start a name in XML, but for the colon."""


def _split(iri: str) -> tuple[str, ...]:
    match = _PARTS.fullmatch(iri)
    assert match
    return match.groups("")


def resolve(reference: str, base: str | None) -> str:
    """
    >>> resolve("../c#", "http://x/a/b/d")
    'http://x/a/c#'
    """
    if base is None or is_absolute(reference):
        return reference
    _, authority, path, query, fragment = _split(reference)
    scheme, base_authority, base_path, base_query, _ = _split(base)
    if not authority and not path:
        return scheme + base_authority + base_path + (query or base_query) + fragment
    if not authority and not path.startswith("/"):
        path = (base_path[: base_path.rfind("/") + 1] or ("/" if base_authority else "")) + path
    return scheme + (authority or base_authority) + _without_dots(path) + query + fragment


def _without_dots(path: str) -> str:
    kept: list[str] = []
    segments = path.split("/")
    for segment in segments:
        if segment == ".." and kept not in ([], [""]):
            kept.pop()
        elif segment not in (".", ".."):
            kept.append(segment)
    return "/".join(kept + [""] * (segments[-1] in (".", "..")))

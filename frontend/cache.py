"""The user's cache folder, for things that are slow to build and can always be built again."""

from __future__ import annotations

import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path


def cache_path(kind: str, identity: str) -> Path | None:
    """`identity` is all that the content depends on. None if the user has no home."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, "wardlog", kind, sha256(identity.encode()).hexdigest()) if os.path.isabs(home) else None


def write_cached(path: Path | None, content: bytes, mode: int = 0o600) -> None:
    """Writes the file whole or not at all. A cache that cannot be written is no error."""
    if path is None:
        return
    partial = path.with_suffix(f".{os.urandom(4).hex()}")
    with suppress(OSError):
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            partial.write_bytes(content)
            partial.chmod(mode)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


def is_cached(path: Path | None) -> bool:
    """Whether the file exists and is this user's own, since what is kept here gets run."""
    try:
        return path is not None and path.stat().st_uid == getattr(os, "getuid", int)()
    except OSError:
        return False

"""Local files, as Spark must be told of them."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

_BYTES_IN_A_PARTITION = 32 << 20


def hadoop_path(path: Path) -> str:
    """Spark would otherwise take it for a pattern, or for a path on the cluster's own file system."""
    return "file:" + re.sub(r"[][{}*?\\]", r"\\\g<0>", os.path.realpath(path))


def reads_exactly(frame: Any, paths: Sequence[Path]) -> bool:
    """Spark passes over some files in silence, such as those whose names start with an underscore."""
    found = {os.path.realpath(unquote(urlsplit(file).path)) for file in frame.inputFiles()}
    return found == set(map(os.path.realpath, paths))


def partitions_for(size: int) -> int:
    return size // _BYTES_IN_A_PARTITION + 1

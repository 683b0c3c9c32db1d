"""What the Spark engine needs, and the message for each thing that is missing."""

from __future__ import annotations

import os
import shutil
from importlib import import_module
from typing import Any

from wardlog.frontend.diagnostics import Diagnostic, EngineError, UnsupportedError


def load_pyspark() -> Any:
    try:
        pyspark = import_module("pyspark")
    except ImportError:
        message, hint = ("the Spark engine needs PySpark, which is not installed", "pip install 'pyspark>=4'")
        raise EngineError(Diagnostic("engine-missing", message, None, hint)) from None
    if int(pyspark.__version__.split(".")[0]) < 4:
        message = f"the Spark engine needs PySpark 4.0 or later, not {pyspark.__version__}"
        raise EngineError(Diagnostic("engine-missing", message, None, "pip install 'pyspark>=4'"))
    return pyspark


def find_java() -> str | None:
    """Where Spark's own scripts look."""
    home = os.environ.get("JAVA_HOME")
    return shutil.which("java", path=os.path.join(home, "bin") if home else None)


def require_classic(session: object) -> None:
    if type(session).__module__.startswith("pyspark.sql.connect"):
        message = "Spark Connect is not supported"
        hint = "give a session that has a SparkContext, or a master URL"
        raise UnsupportedError(Diagnostic("unsupported-session", message, None, hint))

"""Imports a library that a plain install lacks."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from wardlog.frontend.diagnostics import unsupported_error


def library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        message, hint = f"{name} is not installed", f"pip install {name}"
        raise unsupported_error("missing-library", message, hint=hint) from None

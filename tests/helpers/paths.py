from pathlib import Path

ROOT = Path(__file__).parents[2]
"""The clone."""

SOURCE_FOLDERS = ("wardlog", "frontend", "codegen", "runners", "templates")

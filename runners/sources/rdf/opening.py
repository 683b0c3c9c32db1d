"""Chooses the reader for an RDF file or an ontology."""

from __future__ import annotations

from pathlib import Path

from .file import RdfFile
from .owl_file import OwlFile, require_library
from .syntax import OBO, OWL_EXTENSIONS


def opened(path: Path, graph: str | None = None, base: str | None = None) -> RdfFile:
    file = RdfFile(path, graph, base)
    if file.syntax == OBO:
        from .obo.file import OboFile

        return OboFile(path, graph, base)
    if file.syntax not in OWL_EXTENSIONS:
        return file
    require_library(file, "pyhornedowl", "py-horned-owl")
    return OwlFile(path, graph, base or path.absolute().as_uri())

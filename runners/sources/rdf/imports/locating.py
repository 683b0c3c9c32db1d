"""Decides which local file an owl:imports stands for."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from wardlog.frontend.values.keys import decode
from wardlog.frontend.values.types import IRI
from wardlog.runners.workspace.workspace import Workspace

from .catalog import CATALOG_NAME, Catalogs, local_path
from .folders import Folders, is_rdf_file


class Locator:
    """`given` are the folders that the user gave as data."""

    def __init__(self, given: Sequence[Path]) -> None:
        self._given = given
        self.catalogs, self._folders = Catalogs(), Folders()

    def file_for(self, key: str, homes: Sequence[Path], workspace: Workspace) -> Path | str | None:
        """The file; or else the reason why a lead gave none, if there was a lead.

        `homes` are the folders of the files through which the import was reached, the first being the user's. As in
        Protégé, its catalog comes first.
        """
        iri = decode(key)
        assert isinstance(iri, IRI)
        reasons = []
        for target, catalog in self._listed(iri.value, homes):
            if (path := local_path(target)) and os.path.isfile(path):
                return path
            fault = f"{path}, which is not a file" if path else f"{target}, which is not a local file"
            reasons.append(f"{catalog} leads to {fault}")
        # Data that is not from a file, such as standard input, may not name files.
        if homes and (path := local_path(iri.value)) and is_rdf_file(path):
            return path
        for folder, deep in self._places(homes):
            match self._folders.declaring(key, folder, workspace, deep=deep):
                case [path]:
                    return path
                case [one, other, *_]:
                    return f"both {one} and {other} declare it"
        return next(iter(reasons), None)

    def _listed(self, iri: str, homes: Sequence[Path]) -> Iterator[tuple[str, Path]]:
        for folder in dict.fromkeys([*homes, *self._given]):
            if os.path.isfile(catalog := folder / CATALOG_NAME):
                yield from self.catalogs.targets(catalog, iri)

    def _places(self, homes: Sequence[Path]) -> Iterator[tuple[Path, bool]]:
        """Nearest first, each with whether its subfolders count."""
        for folder in dict.fromkeys(reversed(homes)):
            yield from ((folder, False), (folder / "imports", True))
        yield from ((folder, True) for folder in self._given)

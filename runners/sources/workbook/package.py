"""The parts of an .xlsx or .xlsb file, which is a ZIP archive."""

from __future__ import annotations

import posixpath
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def read_part(archive: ZipFile, name: str) -> bytes:
    """Names ignore letter case, and some writers use backslashes. Raises KeyError."""
    names = {stored.replace("\\", "/").lower(): stored for stored in archive.namelist()}
    return archive.read(names[name.lower()])


def related_parts(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """By the id of each relationship, its type and its target."""
    folder, name = posixpath.split(part)
    links = fromstring(read_part(archive, posixpath.join(folder, "_rels", f"{name}.rels")))
    return {
        link.get("Id", ""): (
            link.get("Type", ""),
            posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/"),
        )
        for link in links
    }


def workbook_part(archive: ZipFile) -> str:
    """Raises LookupError."""
    targets = {posixpath.basename(kind): target for kind, target in related_parts(archive, "").values()}
    return targets["officeDocument"]

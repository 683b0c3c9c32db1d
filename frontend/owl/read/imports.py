"""Reports each owl:imports that no supplied ontology or file answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.omissions import Omissions

_MAX_REASONS = 5


def ontology_name(iri: str) -> str:
    """Of a key. People import a namespace where they mean its ontology, and the other way round."""
    return iri[1:-1].rstrip("#/")


def is_built_in(iri: str) -> bool:
    """The reserved vocabularies mean what they mean without their files."""
    return v.is_reserved(f"<{ontology_name(iri)}#")


def report_imports(
    triples: Sequence[Sequence[str]], files: Mapping[str, str | None], omissions: Omissions
) -> None:
    """`files` is `Graph.files`."""
    for name, loss in files.items():
        if loss and name[0] != "<":
            omissions.warn("dropped-axiom", loss)
    versions = [name for _, verb, name in triples if verb == v.VERSION]
    ontologies = [name for name, verb, kind in triples if verb == v.TYPE and kind == v.ONTOLOGY]
    read = [name for name, reason in files.items() if reason is None]
    supplied = set(map(ontology_name, (*read, *versions, *ontologies)))
    imported = {name for _, verb, name in triples if verb == v.IMPORTS and not is_built_in(name)}
    if missing := sorted(name for name in imported if files.get(name) or ontology_name(name) not in supplied):
        count = "1 ontology was" if len(missing) == 1 else f"{len(missing):,} ontologies were"
        lines = [f"owl:imports: {count} not supplied, such as {v.short(missing[0])}"]
        lines += [f"    {v.short(name)}: {files[name]}" for name in missing if files.get(name)][:_MAX_REASONS]
        hint = (
            "Wardlog fetches nothing; give each file with --data. Under owl2ql, owl2el and owl, "
            "it may also lie beside the file that imports it, or be listed in a catalog-v001.xml there"
        )
        omissions.warn("missing-import", "\n".join(lines), hint)

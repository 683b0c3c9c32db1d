"""Mends where py-horned-owl's triples are not those of the W3C's mapping, or of SWRL's.

It leaves anonymous individuals out of lists, and stops at a rule with an empty body or head. So it is given
stand-ins for both, which are taken out again here.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from wardlog.frontend.owl.vocabulary import NAMESPACES

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

    from pyoxigraph import Quad

_ANONYMOUS, _NO_ATOM = "urn:wardlog:anonymous:", "urn:wardlog:no-atom"
_TOKENS = re.compile(
    r'"(?:[^"\\]|\\.)*"|<[^>]*>|#.*|(?<![^\s()])(?:_:(?P<node>[^\s()]+)|(?P<empty>Body|Head)\s*\(\s*\)'
    r"|(?P<older>SameAsAtom|DifferentFromAtom)(?=\s*\())"
)
_NEWER_NAMES = {"SameAsAtom": "SameIndividualAtom", "DifferentFromAtom": "DifferentIndividualsAtom"}
_OWL, _RDF, _RDFS, _SWRL = (NAMESPACES[name][1:] for name in ("owl", "rdf", "rdfs", "swrl"))
_UNQUALIFIED = {
    f"{_OWL}qualifiedCardinality": f"{_OWL}cardinality",
    f"{_OWL}minQualifiedCardinality": f"{_OWL}minCardinality",
    f"{_OWL}maxQualifiedCardinality": f"{_OWL}maxCardinality",
}


def functional_with_stand_ins(text: str) -> str:
    def stand_in(token: re.Match[str]) -> str:
        if token["node"]:
            return f"<{_ANONYMOUS}{quote(token['node'])}>"
        if token["empty"]:
            lines = "\n" * token[0].count("\n")
            return f"{token['empty']}(ClassAtom(<{_NO_ATOM}> <{_NO_ATOM}>)){lines}"
        return _NEWER_NAMES.get(token["older"], token[0])

    return _TOKENS.sub(stand_in, text)


def put_stand_ins(root: Element) -> None:
    """Into OWL/XML whose tags have no namespace."""
    from xml.etree.ElementTree import SubElement

    for parent in list(root.iter()):
        if parent.tag in ("Body", "Head") and not len(parent):
            atom = SubElement(parent, "ClassAtom")
            SubElement(atom, "Class", IRI=_NO_ATOM)
            SubElement(atom, "NamedIndividual", IRI=_NO_ATOM)
        for child in parent.findall("AnonymousIndividual"):
            name = _ANONYMOUS + quote(child.attrib.pop("nodeID", "").removeprefix("_:"))
            if parent.tag in ("Annotation", "AnnotationAssertion"):
                child.tag, child.text = "IRI", name
            else:
                child.tag, child.attrib = "NamedIndividual", {"IRI": name}


def mended(quads: Sequence[Quad]) -> Iterator[Quad]:
    from pyoxigraph import BlankNode, NamedNode, Quad

    def subjects(verb: str, object: str) -> set[Any]:
        return {q.subject for q in quads if q.predicate.value == verb and q.object == NamedNode(object)}

    rests = {quad.subject: quad.object for quad in quads if quad.predicate.value == f"{_RDF}rest"}
    no_atoms = subjects(f"{_SWRL}classPredicate", _NO_ATOM)
    empty = {q.subject for q in quads if q.predicate.value == f"{_RDF}first" and q.object in no_atoms}
    unqualified = subjects(f"{_OWL}onDataRange", f"{_RDFS}Literal")
    replacements: dict[Any, Any] = dict.fromkeys(empty, NamedNode(f"{_RDF}nil"))

    def restored(term: Any) -> Any:
        if type(term) is NamedNode and term.value.startswith(_ANONYMOUS):
            return replacements.setdefault(term, BlankNode())
        return replacements.get(term, term)

    for quad in quads:
        subject, verb, object = quad.subject, quad.predicate, quad.object
        if subject in no_atoms or subject in empty:
            continue
        if subject in unqualified:
            if verb.value == f"{_OWL}onDataRange":
                continue
            verb = NamedNode(_UNQUALIFIED.get(verb.value, verb.value))
        yield Quad(restored(subject), verb, restored(object))
        if object == NamedNode(f"{_SWRL}AtomList"):  # The library says so of the first cell only.
            cell: Any = subject
            while type(cell := rests.get(cell)) is BlankNode:
                yield Quad(cell, verb, object)

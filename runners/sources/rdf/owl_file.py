"""An ontology in OWL/XML or functional syntax, as the triples that py-horned-owl maps it to."""

from __future__ import annotations

import importlib.util
import re
from collections.abc import Iterator
from itertools import accumulate, combinations
from typing import TYPE_CHECKING

from wardlog.frontend.diagnostics import DataError, data_error, unsupported_error

from .file import RdfFile
from .owl_mending import functional_with_stand_ins, mended, put_stand_ins
from .syntax import OWL_EXTENSIONS

if TYPE_CHECKING:
    from pyoxigraph import Quad


_MAX_DEPTH = 200
"""The library recurses on the machine's stack."""
_OWL, _XML = "{http://www.w3.org/2002/07/owl#}", "{http://www.w3.org/XML/1998/namespace}"


def require_library(file: RdfFile, module: str, package: str) -> None:
    if not importlib.util.find_spec(module):
        message = f"{file.path} is written in {file.syntax}, which needs {package}"
        hint = f"pip install {package}, or save it as Turtle or RDF/XML"
        raise unsupported_error("unsupported-format", message, hint=hint)


class OwlFile(RdfFile):
    def _invalid(self, reason: str, line: int | None = None) -> DataError:
        message = f"{self.path} is not valid {self.syntax}: {reason[:200]}"
        return data_error("bad-rdf", message, self._place(line) if line else None)

    def _check_depth(self, steps: Iterator[int]) -> None:
        if max(accumulate(steps), default=0) > _MAX_DEPTH:
            raise data_error("too-large", f"{self.path} nests deeper than {_MAX_DEPTH}")

    def _plain_xml(self, text: str) -> str:
        """Without entities and relative IRIs. Protégé makes one by cutting the base off, so it is put back."""
        from xml.etree import ElementTree  # Every RDF file passes through this module, and few need it.

        parser: ElementTree.XMLPullParser[ElementTree.Element] = ElementTree.XMLPullParser(("start", "end"))
        try:
            parser.feed(re.sub(r"^<\?xml[^>]*>", "", text))
            events: list[tuple[str, ElementTree.Element]] = list(parser.read_events())  # type: ignore[arg-type]
            parser.close()
        except ElementTree.ParseError as error:
            raise self._invalid(str(error), error.position[0]) from None
        self._check_depth(1 if event == "start" else -1 for event, _ in events)
        root = events[0][1]
        if root.tag != f"{_OWL}Ontology":
            raise self._invalid("its root is not in OWL's namespace")
        base = root.get(f"{_XML}base") or root.get("ontologyIRI") or self.base

        def whole(iri: str) -> str:
            if re.match(r"[A-Za-z][\w+.-]*:", iri):
                return iri
            return (base.removesuffix("#") if iri.startswith("#") else base) + iri

        for element in root.iter():
            element.tag = element.tag.removeprefix(_OWL)
            for name in {"IRI", "datatypeIRI"}.intersection(element.attrib):
                element.set(name, whole(element.attrib[name]))
            if element.tag in ("IRI", "Import"):
                element.text = whole((element.text or "").strip())
        put_stand_ins(root)
        root.set("xmlns", _OWL[1:-1])
        rewritten = ElementTree.tostring(root, encoding="unicode")
        return re.sub(r"(<Literal\b[^<>]*) />", r"\1></Literal>", rewritten)

    def _rdf_xml(self, text: str, extension: str, within: str | None) -> str:
        import pyhornedowl
        from pyhornedowl.model import DisjointClasses

        if extension == "owx":
            text = self._plain_xml(text)
        else:
            marks = re.findall(r'"(?:[^"\\]|\\.)*"|<[^>]*>|#.*|([()])', text)
            self._check_depth(1 if mark == "(" else -1 for mark in marks if mark)
            text = functional_with_stand_ins(text)
        try:
            ontology = pyhornedowl.open_ontology_from_string(text, extension)  # type: ignore[arg-type]
            # Of three or more disjoint classes, the library writes only the pairs with the first.
            for axiom in ontology.get_axioms():
                if isinstance(group := axiom.component, DisjointClasses) and len(group.first) > 2:
                    for pair in combinations(group.first, 2):
                        ontology.add_axiom(DisjointClasses(list(pair)))
            return ontology.save_to_string("rdf")
        except BaseException as error:
            if not isinstance(error, ValueError) and type(error).__name__ != "PanicException":
                raise
            if within:
                raise self._invalid(f"{within} is not OWL functional syntax") from None
            if place := re.search(r"line_col: \w+\(\((\d+), ", str(error)):
                raise self._invalid("the parser stops here", int(place[1])) from None
            raise self._invalid(str(error).removeprefix("Failed to open ontology: ")) from None

    def _quads_of(self, text: str, extension: str, within: str | None = None) -> list[Quad]:
        """`within` names the part of the file that has the text, unless that is all of it."""
        from pyoxigraph import RdfFormat, parse

        rdf_xml = self._rdf_xml(text, extension, within)
        try:
            quads = list(parse(rdf_xml, RdfFormat.RDF_XML, base_iri=self.base, rename_blank_nodes=True))
        except SyntaxError as error:
            raise self._invalid(error.msg) from None
        return list(mended(quads))

    def _parse(self, by_line: bool = False) -> Iterator[Quad]:
        return iter(self._quads_of(self._text(), OWL_EXTENSIONS[self.syntax]))

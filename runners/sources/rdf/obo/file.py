"""An OBO file, as the triples of the OWL ontology that it stands for."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import IO, TYPE_CHECKING, cast

from wardlog.runners.sources.rdf.file import Feed
from wardlog.runners.sources.rdf.owl_file import OwlFile, require_library

from .mapping import BadClause, OwlMapping
from .respelling import respelled

if TYPE_CHECKING:
    from pyoxigraph import Quad


class OboFile(OwlFile):
    @cached_property
    def loss(self) -> str | None:
        if not (clauses := respelled(self._text()).beyond_owl):
            return None
        line, tag = clauses[0]
        count = "1 clause is" if len(clauses) == 1 else f"{len(clauses):,} clauses are"
        return f"OBO that OWL cannot say: {count} not fully taken into account, such as {tag} at {self.path}:{line}"

    def _mapping(self) -> OwlMapping:
        require_library(self, "fastobo", "fastobo")
        import fastobo  # type: ignore[import-untyped]

        text, stanzas, _ = respelled(self._text())
        try:
            return OwlMapping(fastobo.loads(text, threads=1), stanzas)
        except SyntaxError as error:
            raise self._invalid(error.msg, error.lineno) from None
        except BaseException as error:
            if type(error).__name__ != "PanicException":
                raise
            raise self._invalid(str(error)) from None

    def _parse(self, by_line: bool = False) -> Iterator[Quad]:
        import pyoxigraph

        mapping = self._mapping()
        try:
            turtle = cast(IO[bytes], Feed(mapping.turtle()))
            yield from pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE, base_iri=self.base)
        except BadClause as fault:
            raise self._invalid(str(fault)) from None
        except SyntaxError as error:
            raise self._invalid(error.msg.partition(": ")[2]) from None
        for axioms in mapping.owl_axioms:
            require_library(self, "pyhornedowl", "py-horned-owl")
            for quad in self._quads_of(axioms, "ofn", within="owl-axioms"):
                if quad.object != pyoxigraph.NamedNode("http://www.w3.org/2002/07/owl#Ontology"):
                    yield quad

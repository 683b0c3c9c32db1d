"""The grammar of triple patterns and property paths."""

from __future__ import annotations

from wardlog.frontend.diagnostics import Source, program_error
from wardlog.frontend.model import Constant, Variable
from wardlog.frontend.sparql.algebra import AnyBut, Chain, Choice, Inverse, Node, Path, Repeat, Triple
from wardlog.frontend.values.keys import iri_key

from .terms import CONSTANTS, IRIS, TermReader

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
TYPE, _FIRST, _REST, _NIL = (Constant(iri_key(RDF + name)) for name in ("type", "first", "rest", "nil"))
SUBJECTS = (*CONSTANTS, "variable", "blank", "[", "(")
"""The tokens that can start a triple."""


class TripleReader(TermReader):
    def __init__(self, source: Source, base: str | None) -> None:
        super().__init__(source, base)
        self._labels: dict[str, tuple[Variable, list[Triple]]] = {}
        self._triples: list[Triple] = []
        self._with_paths = True

    def triples_into(self, triples: list[Triple], *, with_paths: bool = True) -> None:
        """Reads the triples of one subject. `triples` is the basic graph pattern that they belong to."""
        self._triples, self._with_paths = triples, with_paths
        before = len(triples)
        subject = self._node()
        if len(triples) == before or self._at_verb():
            self._properties(subject)

    def template(self) -> list[Triple]:
        triples: list[Triple] = []
        self.expect("{")
        while self.at(*SUBJECTS):
            self.triples_into(triples, with_paths=False)
            if not self.take("."):
                break
        self.expect("}")
        self._labels.clear()  # A template's labels are its own.
        return triples

    def _at_verb(self) -> bool:
        return self.at("variable", "a", *IRIS) or (self._with_paths and self.at("^", "!", "("))

    def _verb(self) -> Variable | Path:
        if self.at("variable"):
            return self.variable()
        return self._path() if self._with_paths else self._property()

    def _properties(self, subject: Node) -> None:
        while True:
            if not self._at_verb():
                raise self.unexpected("a property")
            verb = self._verb()
            while True:
                # Ahead of the object's own triples, so that SELECT * lists variables as they were written.
                place = len(self._triples)
                self._triples.insert(place, Triple(subject, verb, self._node()))
                if not self.take(","):
                    break
            if not self.at(";"):
                return
            while self.take(";"):
                pass
            if not self._at_verb():
                return

    def _node(self) -> Node:
        if self.at("variable"):
            return self.variable()
        if token := self.take("blank"):
            node, home = self._labels.setdefault(token.text, (self.fresh("blank"), self._triples))
            if home is not self._triples:
                message = f"{token.text} is used in two basic graph patterns"
                raise program_error("blank-node-scope", message, token.span, "use a variable to join them")
            return node
        if self.take("["):
            node = self.fresh("blank")
            if not self.at("]"):
                self._properties(node)
            self.expect("]")
            return node
        return self._collection() if self.take("(") else self.constant("a variable or an RDF term")

    def _collection(self) -> Node:
        first: Node = _NIL if self.take(")") else self.fresh("blank")
        cell = first
        while cell != _NIL:
            self._triples.insert(len(self._triples), Triple(cell, _FIRST, self._node()))
            rest: Node = _NIL if self.take(")") else self.fresh("blank")
            self._triples.append(Triple(cell, _REST, rest))
            cell = rest
        return first

    def _property(self) -> Constant:
        return TYPE if self.take("a") else self.iri()

    def _path(self) -> Path:
        choices = self.separated("|", self._chain)
        return Choice(choices) if len(choices) > 1 else choices[0]

    def _chain(self) -> Path:
        steps = self.separated("/", self._step)
        return Chain(steps) if len(steps) > 1 else steps[0]

    def _step(self) -> Path:
        inverse = self.take("^")
        if self.take("("):
            path = self._path()
            self.expect(")")
        else:
            path = self._negated_set() if self.take("!") else self._property()
        if token := self.take("?", "*", "+"):
            path = Repeat(path, token.kind)
        return Inverse(path) if inverse else path

    def _negated_set(self) -> Path:
        forward: list[Constant] = []
        backward: list[Constant] = []
        bracketed = self.take("(")
        if not (bracketed and self.at(")")):
            while True:
                (backward if self.take("^") else forward).append(self._property())
                if not (bracketed and self.take("|")):
                    break
        if bracketed:
            self.expect(")")
        ahead, back = AnyBut(tuple(forward)), Inverse(AnyBut(tuple(backward)))
        return Choice((ahead, back)) if forward and backward else back if backward else ahead

"""An ontology's own datatypes, where each is defined as an intersection of built-in ones."""

from __future__ import annotations

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.datatypes import is_datatype
from wardlog.frontend.owl.forms import Expression, Form
from wardlog.frontend.owl.read.axioms import Ontology


class Definitions:
    def __init__(self, ontology: Ontology) -> None:
        self.parts: dict[str, tuple[str, ...]] = {}
        """For each defined datatype, the built-in ones that its values are in."""
        self.axioms: set[Form] = set()
        classes = ontology.of_kind(v.CLASS) - ontology.of_kind(v.DATATYPE)
        candidates = [
            (name, definition, axiom)
            for axiom in ontology.axioms
            if axiom.kind == "EquivalentClasses"
            for name, definition in (axiom.parts, axiom.parts[::-1])
            if isinstance(name, str) and name[0] == "<" and not v.is_reserved(name) and name not in classes
        ]
        known = -1
        while known < len(self.parts):  # A definition may use a later one.
            known = len(self.parts)
            for name, definition, axiom in candidates:
                if name not in self.parts and (parts := self._built_in(definition)):
                    self.parts[name] = parts
                    self.axioms.add(axiom)

    def _built_in(self, expression: Expression) -> tuple[str, ...]:
        """Empty if the expression is of another form."""
        if isinstance(expression, str):
            return (expression,) if is_datatype(expression) else self.parts.get(expression, ())
        if expression.kind != "IntersectionOf" or not all(each := [*map(self._built_in, expression.parts)]):
            return ()
        return tuple({name: None for names in each for name in names})

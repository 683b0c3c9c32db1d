"""Maps fastobo's syntax tree to OWL, after section 5 of the OBO 1.4 specification.

The libraries' own mappings give wrong axioms: fastobo's drops the condition of a `gci_relation`, and
py-horned-owl's reads `all_only` and cardinalities as "some". Where the specification leaves a choice, this one
follows the OWL API, with which the OBO Foundry makes its OWL files.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .names import Names, imported_iri, iri_term, ontology_iri, text_of, version_iri
from .triples import PROLOGUE, Annotations, Triples, literal

_ANNOTATIONS = {
    "name": "rdfs:label",
    "comment": "rdfs:comment",
    "remark": "rdfs:comment",
    "def": "obo:IAO_0000115",
    "is_obsolete": "owl:deprecated",
    "replaced_by": "obo:IAO_0100001",
    "is_anti_symmetric": "obo:IAO_0000427",
    "expand_expression_to": "obo:IAO_0000424",
    "expand_assertion_to": "obo:IAO_0000425",
    "namespace": "oboInOwl:hasOBONamespace",
    "alt_id": "oboInOwl:hasAlternativeId",
    "xref": "oboInOwl:hasDbXref",
    "subset": "oboInOwl:inSubset",
    "format-version": "oboInOwl:hasOBOFormatVersion",
}
"""Any other tag or qualifier is the property of that name in oboInOwl."""
_BETWEEN_CLASSES = {
    "is_a": "rdfs:subClassOf",
    "equivalent_to": "owl:equivalentClass",
    "disjoint_from": "owl:disjointWith",
}
_BETWEEN_RELATIONS = {
    "is_a": "rdfs:subPropertyOf",
    "equivalent_to": "owl:equivalentProperty",
    "disjoint_from": "owl:propertyDisjointWith",
    "inverse_of": "owl:inverseOf",
    "intersection_of": "rdfs:subPropertyOf",
}
_CHARACTERISTICS = {
    f"is_{name}": f"owl:{name.title().replace('_', '')}Property"
    for name in ("transitive", "symmetric", "asymmetric", "reflexive", "functional", "inverse_functional")
}
_CARDINALITIES = {
    "cardinality": "owl:qualifiedCardinality",
    "minCardinality": "owl:minQualifiedCardinality",
    "maxCardinality": "owl:maxQualifiedCardinality",
}
_LOGICAL_QUALIFIERS = {*_CARDINALITIES, "all_some", "all_only", "gci_relation", "gci_filler"}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "f": "\f", "W": " "}
_MACRO = "treat-xrefs-as-"


class BadClause(Exception):
    pass


class _Frame(list[Any]):
    """The clauses of all the stanzas of one kind and identifier, which count as one."""

    def __init__(self, identifier: Any) -> None:
        self.id = identifier


def _merged_frames(document: Any, stanzas: Sequence[str]) -> list[tuple[str, _Frame]]:
    frames: dict[tuple[str, str], _Frame] = {}
    for kind, stanza in zip(stanzas, document, strict=True):
        frames.setdefault((kind, text_of(stanza.id)), _Frame(stanza.id)).extend(stanza)
    return [(kind, frame) for (kind, _), frame in frames.items()]


def _clauses(frame: Any, tag: str) -> list[Any]:
    return [clause for clause in frame if clause.raw_tag() == tag]


def _is_true(frame: Any, tag: str) -> bool:
    return any(clause.raw_value() == "true" for clause in _clauses(frame, tag))


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), text)


def _qualifiers(clause: Any) -> list[tuple[str, str]]:
    return [(text_of(found.key), found.value) for found in getattr(clause, "qualifiers", None) or ()]


def _shorthands(typedefs: Sequence[Any]) -> Iterator[tuple[str, str]]:
    for frame in typedefs:
        xrefs = [text_of(clause.xref.id) for clause in _clauses(frame, "xref")]
        xrefs = sorted((x for x in xrefs if ":" in x), key=lambda x: not x.startswith(("BFO:", "RO:")))
        if ":" not in (name := text_of(frame.id)) and xrefs:
            yield name, xrefs[0]


class OwlMapping:
    """`stanzas` has the kind of each frame of the document."""

    def __init__(self, document: Any, stanzas: Sequence[str]) -> None:
        self._header, self._frames = list(document.header), _merged_frames(document, stanzas)
        self._ontology = next((c.ontology.strip() for c in _clauses(self._header, "ontology")), None)
        typedefs = [frame for kind, frame in self._frames if kind == "Typedef"]
        prefixes = {str(c.prefix): str(c.url) for c in _clauses(self._header, "idspace")}
        self._shorthands = dict(_shorthands(typedefs))
        self._name = name = Names(self._ontology, prefixes, self._shorthands)
        self._metadata = {name(frame.id) for frame in typedefs if _is_true(frame, "is_metadata_tag")}
        self._class_level = {name(frame.id) for frame in typedefs if _is_true(frame, "is_class_level")}
        self._relations = {name(frame.id) for frame in typedefs} - self._metadata
        self._macros = [clause for clause in self._header if clause.raw_tag().startswith(_MACRO)]
        self._namespaces = [text_of(c.namespace) for c in _clauses(self._header, "default-namespace")]
        self._out = Triples()
        self.owl_axioms = [clause.axioms for clause in _clauses(self._header, "owl-axioms")]
        """Ontologies in functional syntax, with what OBO itself cannot say."""

    def turtle(self) -> Iterator[str]:
        """In pieces. Raises BadClause."""
        self._map_header()
        yield PROLOGUE
        for kind, frame in self._frames:
            try:
                self._map_frame(kind, frame)
            except BadClause as fault:
                raise BadClause(f"in {frame.id}, {fault}") from None
            yield "".join(self._out.lines)
            self._out.lines.clear()
        yield "".join(self._out.lines)

    def _map_header(self) -> None:
        out = self._out
        ontology = iri_term(ontology_iri(self._ontology)) if self._ontology else "_:ontology"
        if self._header:
            out.add(ontology, "a", "owl:Ontology")
        for clause in self._header:
            tag = clause.raw_tag()
            if tag == "import":
                out.add(ontology, "owl:imports", iri_term(imported_iri(str(clause.reference))))
            elif tag == "data-version" and self._ontology:
                out.add(ontology, "owl:versionIRI", iri_term(version_iri(self._ontology, clause.version)))
            elif tag == "subsetdef":
                subset = self._annotation_property(self._name(clause.subset))
                out.add(subset, "rdfs:subPropertyOf", self._annotation_property("oboInOwl:SubsetProperty"))
                out.add(subset, "rdfs:comment", literal(clause.description))
            elif tag == "synonymtypedef":
                kind = self._annotation_property(self._name(clause.typedef))
                out.add(kind, "rdfs:subPropertyOf", self._annotation_property("oboInOwl:SynonymTypeProperty"))
                out.add(kind, "rdfs:label", literal(clause.description))
                if clause.scope:
                    out.add(
                        kind, self._tag_property("hasScope"), f"oboInOwl:has{clause.scope.title()}Synonym"
                    )
            elif tag not in ("ontology", "idspace", "owl-axioms"):
                self._annotate(ontology, clause)

    def _map_frame(self, kind: str, frame: Any) -> None:
        out, name, identifier = self._out, self._name(frame.id), text_of(frame.id)
        if kind == "Typedef":
            owl_kind = "owl:AnnotationProperty" if name in self._metadata else "owl:ObjectProperty"
        else:
            owl_kind = "owl:Class" if kind == "Term" else "owl:NamedIndividual"
        out.declared(name, owl_kind)
        out.add(name, self._tag_property("id"), literal(identifier))
        if kind == "Typedef" and identifier in self._shorthands:
            out.add(name, self._tag_property("shorthand"), literal(identifier))
        as_axiom = {"Term": self._of_term, "Typedef": self._of_typedef, "Instance": self._of_instance}[kind]
        by_tag: dict[str, list[Any]] = {}
        for clause in frame:
            by_tag.setdefault(tag := clause.raw_tag(), []).append(clause)
            if not as_axiom(name, tag, clause):
                self._annotate(name, clause)
        for namespace in () if "namespace" in by_tag else self._namespaces:
            out.add(name, self._tag_property("namespace"), literal(namespace))
        for clause in by_tag.get("alt_id", ()):
            merged = out.declared(self._name(clause.alt_id), owl_kind)
            out.add(merged, "owl:deprecated", "true")
            out.add(merged, self._tag_property("replaced_by"), name)
            out.add(merged, self._annotation_property("obo:IAO_0000231"), "obo:IAO_0000227")
        if kind == "Term":
            self._define(name, "owl:intersectionOf", by_tag.get("intersection_of", ()))
            self._define(name, "owl:unionOf", by_tag.get("union_of", ()))
        for clause in by_tag.get("xref", ()) if self._macros and kind != "Instance" else ():
            self._expand_xref(name, clause.xref.id, is_class=kind == "Term")

    def _class(self, identifier: Any) -> str:
        return self._out.declared(self._name(identifier), "owl:Class")

    def _relation(self, identifier: Any) -> str:
        name = self._name(identifier)
        return name if name in self._metadata else self._out.declared(name, "owl:ObjectProperty")

    def _annotation_property(self, name: str) -> str:
        return name if name in self._relations else self._out.declared(name, "owl:AnnotationProperty")

    def _tag_property(self, tag: str) -> str:
        name = _ANNOTATIONS.get(tag) or self._name(tag if ":" in tag else f"oboInOwl:{tag}")
        return self._annotation_property(name)

    def _notes(self, clause: Any) -> Annotations:
        found = _qualifiers(clause)
        return [(self._tag_property(k), literal(text)) for k, text in found if k not in _LOGICAL_QUALIFIERS]

    def _of_term(self, name: str, tag: str, clause: Any) -> bool:
        if tag not in (*_BETWEEN_CLASSES, "relationship"):
            return tag in ("intersection_of", "union_of")
        if tag == "relationship" and self._name(clause.typedef) in self._metadata:
            return False
        qualifiers = dict(_qualifiers(clause))
        if ("gci_relation" in qualifiers) != ("gci_filler" in qualifiers):
            raise BadClause("gci_relation and gci_filler go together")
        if "gci_relation" in qualifiers:
            condition = self._restriction(qualifiers["gci_relation"], qualifiers["gci_filler"], {})
            name = self._out.combined("owl:intersectionOf", [name, condition])
        verb = _BETWEEN_CLASSES.get(tag, "rdfs:subClassOf")
        self._out.add(name, verb, self._expression(clause), self._notes(clause))
        return True

    def _define(self, name: str, verb: str, clauses: Sequence[Any]) -> None:
        if len(clauses) == 1:
            raise BadClause(f"one {clauses[0].raw_tag()} needs another")
        if clauses:
            definition = self._out.combined(verb, [self._expression(clause) for clause in clauses])
            notes = [note for clause in clauses for note in self._notes(clause)]
            self._out.add(name, "owl:equivalentClass", definition, notes)

    def _expression(self, clause: Any) -> str:
        if getattr(clause, "typedef", None) is None:
            return self._class(clause.term)
        return self._restriction(clause.typedef, clause.term, dict(_qualifiers(clause)))

    def _restriction(self, relation: Any, target: Any, qualifiers: Mapping[str, str]) -> str:
        out, role, filler = self._out, self._relation(relation), self._class(target)
        parts = []
        for key in filter(qualifiers.__contains__, _CARDINALITIES):
            if not (qualifiers[key].isascii() and qualifiers[key].isdigit() and len(qualifiers[key]) < 100):
                raise BadClause(f"{key} must be a whole number")
            if (number := int(qualifiers[key])) or key == "minCardinality":
                parts.append(out.cardinality(_CARDINALITIES[key], number, role, filler))
            else:
                others = out.node("owl:Class", ("owl:complementOf", filler))
                parts.append(out.restriction(role, ("owl:allValuesFrom", others)))
        if not parts and qualifiers.get("all_only", "").lower() == "true":
            if qualifiers.get("all_some", "").lower() == "true":
                parts.append(out.restriction(role, ("owl:someValuesFrom", filler)))
            parts.append(out.restriction(role, ("owl:allValuesFrom", filler)))
        if parts:
            return out.combined("owl:intersectionOf", parts)
        return out.restriction(
            role, ("owl:hasValue" if role in self._class_level else "owl:someValuesFrom", filler)
        )

    def _of_typedef(self, name: str, tag: str, clause: Any) -> bool:
        out, is_metadata = self._out, name in self._metadata
        if tag in ("domain", "range"):
            target = getattr(clause, tag)
            said = name, f"rdfs:{tag}", self._name(target) if is_metadata else self._class(target)
        elif is_metadata:
            if tag != "is_a":
                return False
            said = name, "rdfs:subPropertyOf", self._annotation_property(self._name(clause.typedef))
        elif tag in _BETWEEN_RELATIONS:
            said = name, _BETWEEN_RELATIONS[tag], self._relation(clause.typedef)
        elif tag == "union_of":
            said = self._relation(clause.typedef), "rdfs:subPropertyOf", name
        elif tag == "transitive_over":
            said = name, "owl:propertyChainAxiom", out.list([name, self._relation(clause.typedef)])
        elif tag in ("holds_over_chain", "equivalent_to_chain"):
            chain = [self._relation(clause.first), self._relation(clause.last)]
            said = name, "owl:propertyChainAxiom", out.list(chain)
        elif tag in _CHARACTERISTICS and clause.raw_value() == "true":
            said = name, "rdf:type", _CHARACTERISTICS[tag]
        else:
            return False
        out.add(*said, self._notes(clause))
        return True

    def _of_instance(self, name: str, tag: str, clause: Any) -> bool:
        if tag == "is_a":
            said = "rdf:type", self._class(clause.term)
        elif tag == "relationship":
            said = self._relation(clause.typedef), self._name(clause.term)
        elif tag in (*_BETWEEN_CLASSES, "intersection_of", "union_of"):
            raise BadClause(f"an [Instance] cannot have {tag}")
        else:
            return False
        self._out.add(name, *said, self._notes(clause))
        return True

    def _expand_xref(self, name: str, xref: Any, *, is_class: bool) -> None:
        """The header's macros, such as treat-xrefs-as-equivalent."""
        out, verbs = self._out, _BETWEEN_CLASSES if is_class else _BETWEEN_RELATIONS
        for macro in self._macros:
            prefix, *operands = macro.raw_value().split()
            if prefix != text_of(xref).partition(":")[0]:
                continue
            kind = macro.raw_tag().removeprefix(_MACRO)
            if (other := self._class(xref) if is_class else self._relation(xref)) == name:
                continue
            subject, object = (other, name) if kind.startswith(("has-", "reverse-")) else (name, other)
            if kind in ("equivalent", "is_a", "has-subclass"):
                out.add(subject, verbs["equivalent_to" if kind == "equivalent" else "is_a"], object)
            elif is_class and kind == "relationship":
                out.add(name, "rdfs:subClassOf", self._restriction(operands[0], xref, {}))
            elif is_class:
                differentia = self._restriction(operands[0], operands[1], {})
                out.add(
                    subject, "owl:equivalentClass", out.combined("owl:intersectionOf", [object, differentia])
                )

    def _annotate(self, subject: str, clause: Any) -> None:
        verb, value, notes = self._annotation(clause.raw_tag(), clause)
        self._out.add(subject, verb, value, [*notes, *self._notes(clause)])

    def _annotation(self, tag: str, clause: Any) -> tuple[str, str, Annotations]:
        if tag == "property_value":
            pair = clause.property_value
            verb = self._annotation_property(self._name(pair.relation))
            if hasattr(pair, "datatype"):
                return verb, f"{literal(pair.value)}^^{self._name(pair.datatype)}", ()
            return verb, self._name(pair.value), ()
        if tag == "relationship":
            target = clause.term if hasattr(clause, "term") else clause.target
            return self._annotation_property(self._name(clause.typedef)), self._name(target), ()
        if tag == "synonym":
            synonym = clause.synonym
            notes = self._sources(synonym.xrefs)
            if synonym.type is not None:
                notes.append((self._tag_property("hasSynonymType"), self._name(synonym.type)))
            return self._tag_property(f"has{synonym.scope.title()}Synonym"), literal(synonym.desc), notes
        verb = self._tag_property(tag)
        if hasattr(clause, "definition"):
            return verb, literal(clause.definition), self._sources(clause.xrefs)
        if tag == "xref":
            label = [("rdfs:label", literal(clause.xref.desc))] if clause.xref.desc else []
            return verb, literal(text_of(clause.xref.id)), label
        if tag in ("subset", "replaced_by", "consider", "disjoint_over"):
            [target] = (
                getattr(clause, part) for part in ("subset", "term", "typedef") if hasattr(clause, part)
            )
            return verb, self._name(target), ()
        text = _unescaped(clause.raw_value().strip())
        is_boolean = tag.startswith("is_") or tag == "builtin"
        return verb, literal(text == "true" if is_boolean and text in ("true", "false") else text), ()

    def _sources(self, xrefs: Any) -> list[tuple[str, str]]:
        return [(self._tag_property("xref"), literal(text_of(xref.id))) for xref in xrefs or ()]

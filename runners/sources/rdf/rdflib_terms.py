"""Between keys and rdflib's terms. No spelling is normalised in either direction."""

from __future__ import annotations

import rdflib
from rdflib.term import Identifier

from wardlog.frontend.values import keys
from wardlog.frontend.values.types import IRI, BlankNode, Literal, Null


def key_of_term(term: object) -> str:
    """Raises ValueError for what is not an IRI, a blank node or a literal."""
    if isinstance(term, rdflib.URIRef):
        return keys.iri_key(str(term))
    if isinstance(term, rdflib.Literal):
        datatype = None if term.datatype is None else str(term.datatype)
        return keys.literal_key(str(term), datatype, term.language)
    if isinstance(term, rdflib.BNode):
        return keys.encode(BlankNode(str(term)))
    raise ValueError(f"a {type(term).__name__} is not an RDF term")


def term_of_key(key: str) -> Identifier:
    """A null becomes a blank node."""
    if keys.is_number(key):
        return _typed_literal(key, keys.number_datatype(key))
    value = keys.decode(key)
    if isinstance(value, IRI):
        return rdflib.URIRef(value.value)
    if isinstance(value, BlankNode):
        return rdflib.BNode(value.label)
    if isinstance(value, Null):
        return rdflib.BNode(str(value).removeprefix("_:"))
    if not isinstance(value, Literal):
        return rdflib.Literal(value)
    if value.datatype:
        return _typed_literal(value.text, value.datatype)
    return rdflib.Literal(value.text, lang=value.language)


def _typed_literal(text: str, datatype: str) -> rdflib.Literal:
    literal = rdflib.Literal(text, datatype=rdflib.URIRef(datatype), normalize=False)
    if str(literal) == text:
        return literal
    # rdflib respells the white space of xsd:token and xsd:normalizedString even when told not to.
    exact = str.__new__(rdflib.Literal, text)
    for slot in rdflib.Literal.__slots__:
        setattr(exact, slot, getattr(literal, slot))
    return exact

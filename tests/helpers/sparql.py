"""Helpers for the tests that ask SPARQL queries."""

from wardlog.frontend.sparql.evaluate.spelling import short_text
from wardlog.runners.sources.rdf.rdflib_terms import key_of_term

PREFIXES = "PREFIX : <urn:x:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"


# `deep` holds only four nulls down, and a join on nulls that is passed on keeps the rules from being folded.
UNSETTLED = """
triple(?X, ex:is, ex:Start) -> next(?X, ?Y) .
next(?X, ?Y) -> next(?Y, ?Z) .
next(?X, ?Y) -> far(?X, ?Y) .
far(?X, ?Y), far(?Y, ?Z) -> far(?X, ?Z) .
triple(?X, ex:is, ex:Start), far(?X, ?Y), far(?Y, ?Y) -> triple(?X, ex:is, ex:Loop) .
"""


def lines(result):
    """Each row as Turtle terms parted by spaces, with - for an unbound variable."""
    prefixes = {"": "urn:x:", "xsd": "http://www.w3.org/2001/XMLSchema#"}
    return [
        " ".join("-" if t is None else short_text(key_of_term(t), prefixes) for t in row) for row in result
    ]

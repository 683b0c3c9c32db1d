import re

from wardlog.frontend.owl.forms import form
from wardlog.frontend.owl.vocabulary import key
from wardlog.frontend.values.keys import literal_key


def literal(text):
    """From `1^int`, `hello@en`, `a^:mine` or `hello`."""
    if re.search(r"\^[\w:]+$", text):
        text, name = text.rsplit("^", 1)
        return literal_key(text, datatype(name)[1:-1])
    text, _, language = text.partition("@")
    return literal_key(text, language=language)


def datatype(name):
    return f"<urn:x{name}>" if name[0] == ":" else key(name if ":" in name else f"xsd:{name}")


def restricted(name, **facets):
    keys = (key("rdf:langRange" if facet == "langRange" else f"xsd:{facet}") for facet in facets)
    limits = (str(limit) if isinstance(limit, int) else literal(limit) for limit in facets.values())
    return form(
        "DatatypeRestriction",
        datatype(name),
        *(form("Facet", *pair) for pair in zip(keys, limits, strict=True)),
    )


def one_of(*texts):
    return form("OneOf", *map(literal, texts))


def outside(data_range):
    return form("DataComplementOf", data_range)


def both(*ranges):
    return form("IntersectionOf", *ranges)

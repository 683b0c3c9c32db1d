"""What the W3C runner must know of a query. It is read from the text, so that no fault of Wardlog's parser hides."""

import re
from typing import NamedTuple
from urllib.parse import urljoin

_TOKEN = re.compile(
    r"""\"\"\"(?:\\.|[^\\])*?\"\"\" | '''(?:\\.|[^\\])*?''' | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*'
    | <[^<>"{}|^`\\\x00-\x20]*> | \#[^\n]* | [?$]\w+ | (?:\w[\w.-]*)?:(?:[\w.:%-]|\\.)* | @[\w-]+ | \w+ | \S""",
    re.VERBOSE | re.DOTALL,
)
_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")


class Outline(NamedTuple):
    form: str
    is_ordered: bool
    """Whether the outermost SELECT has ORDER BY."""
    computed: set
    """The variables that an expression other than a lone variable binds."""
    graphs: list
    """The IRIs after FROM and FROM NAMED."""


def outline(text, base):
    tokens = [token for token in _TOKEN.findall(text) if token[0] != "#"]
    words = [token.upper() for token in tokens]
    form = next(word for word in words if word in _FORMS)
    depth, is_ordered, computed, graphs, prefixes = 0, False, set(), [], {}
    for place, word in enumerate(words):
        depth += (word == "{") - (word == "}")
        if word == "ORDER" and not depth:
            is_ordered = form == "SELECT"
        elif word == "AS":
            is_copy = tokens[place - 2] == "(" and tokens[place - 1][0] in "?$"
            if not is_copy or tokens[place - 1][1:] in computed:
                computed.add(tokens[place + 1][1:])
        elif word == "BASE":
            base = urljoin(base, tokens[place + 1][1:-1])
        elif word == "PREFIX":
            prefixes[tokens[place + 1][:-1]] = urljoin(base, tokens[place + 2][1:-1])
        elif word == "FROM":
            name = tokens[place + 1 + (words[place + 1] == "NAMED")]
            prefix, _, local = name.partition(":")
            graphs.append(urljoin(base, name[1:-1]) if name[0] == "<" else prefixes[prefix] + local)
    return Outline(form.lower(), is_ordered, computed, graphs)

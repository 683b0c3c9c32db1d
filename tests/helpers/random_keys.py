"""Seeded keys of awkward values."""

import random
from decimal import Decimal

from wardlog import IRI, BlankNode, Literal
from wardlog.frontend.values.keys import encode

ALPHABET = "aZ07-.+ '\"\\%<>@^_#?=,\t\n\r\0é😀\ufeff"


def random_keys(count, kinds="tnio"):
    rng = random.Random(kinds)

    def text():
        return "".join(rng.choices(ALPHABET, k=rng.randrange(4)))

    makers = {
        "t": text,
        "n": lambda: Decimal(rng.randint(-(10 ** rng.randrange(25)), 10 ** rng.randrange(25))).scaleb(
            -rng.randrange(3)
        ),
        "i": lambda: IRI(text()),
        "o": lambda: rng.choice(
            [BlankNode(text()), Literal(text(), "urn:t"), Literal(text(), language="en")]
        ),
        "w": lambda: "".join(rng.choices("abAB é-", k=3)).replace(" ", "a ").replace("-", "b-"),
        "s": lambda: rng.randint(-1000, 1000),
        "u": lambda: IRI(f"urn:{rng.randrange(1000)}"),
    }
    return sorted({encode(makers[rng.choice(kinds)]()) for _ in range(count)})

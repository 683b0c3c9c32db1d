import os
import random
from collections import Counter

import pytest

from tests.frontend.owl.data_ranges.helpers import both, datatype, literal, one_of, outside, restricted
from wardlog.frontend.owl.data_ranges import contains, regions
from wardlog.frontend.owl.datatypes import value_of
from wardlog.frontend.owl.forms import form

NOON = "2020-01-01T12:00:00"


@pytest.mark.parametrize(
    ("data_range", "size"),
    [
        (datatype("boolean"), 2),
        (datatype("byte"), 256),
        (datatype("short"), 2**16),
        (datatype("float"), 2**32 - 2**24 + 3),
        (both(datatype("nonNegativeInteger"), datatype("nonPositiveInteger")), 1),
        (both(datatype("owl:real"), outside(datatype("owl:rational"))), None),
        (both(datatype("owl:real"), datatype("double")), 0),
        (both(datatype("dayTimeDuration"), datatype("yearMonthDuration")), 1),
        (outside(datatype("rdfs:Literal")), 0),
        (restricted("decimal", minExclusive=0, maxExclusive="0.001^decimal"), None),
        (restricted("integer", minExclusive=0, maxExclusive=1), 0),
        (restricted("float", minInclusive="0^float", maxInclusive="0^float"), 2),
        (restricted("float", minExclusive="0^float", maxExclusive="1.401298464324817e-45^float"), 0),
        (restricted("dateTime", minInclusive=f"{NOON}^dateTime", maxInclusive=f"{NOON}^dateTime"), 1),
        (restricted("dateTime", minInclusive=f"{NOON}Z^dateTime", maxInclusive=f"{NOON}Z^dateTime"), 1681),
        (restricted("date", minInclusive="2020-01-01^date", maxInclusive="2020-01-02^date"), 2),
        (restricted("string", maxLength=0), 1),
        (restricted("string", pattern="a(b|c)"), 2),
        (restricted("NCName", pattern=r"[0-9a-c]{1,2}|x\.?"), 3 + 3 * 13 + 2),
        (both(restricted("string", pattern="a?"), outside(restricted("string", pattern="[a-c]{0,1}"))), 0),
        (restricted("language", length=1), 52),
        (restricted("hexBinary", maxLength=1), 257),
        (both(restricted("string", length=1), outside(datatype("token"))), 4),
        (both(restricted("string", minLength=2**31), restricted("string", maxLength=5)), 0),
        (one_of("1^int", "1.0^decimal", "1^float"), 2),
    ],
    ids=str,
)
def test_size(data_range, size):
    found = regions([data_range])
    assert found.is_exhaustive
    assert [region.size for region in found.regions if region.inside] == ([size] if size != 0 else [])


@pytest.mark.parametrize(
    "pattern", [r"[0-9]{3}-\d{2}", r"(ab|c)+@\p{Lu}\.org", "[a-z-[aeiou]]?x", "[0-9]{3}"]
)
def test_a_pattern_gets_values(pattern):
    data_range = form(
        "DatatypeRestriction",
        datatype("string"),
        form("Facet", datatype("pattern"), pattern.replace("\\", "%5C")),
    )
    found = regions([data_range])
    assert not found.is_exhaustive
    [values] = [region.values for region in found.regions if region.inside]
    assert len(values) > 3
    assert all(contains(data_range, value) for value in values)


def test_an_unknown_datatype_is_one_more_family():
    found = regions([datatype(":mine"), datatype("string")])
    assert not found.is_exhaustive
    assert {(*region.inside, region.size) for region in found.regions} == {(None,), (0, None), (1, None)}


def test_two_spellings_that_may_be_one_value_count_once():
    found = regions([one_of("<a/>^rdf:XMLLiteral", "<a></a>^rdf:XMLLiteral")])
    assert not found.is_exhaustive
    assert [region.size for region in found.regions if region.inside] == [1]


ZONES = ("", "Z", "+14:00", "-10:00")
FLOATS = ["-INF", "-0", "0", "1e-45", "3e-45", "5e-324", "1", "1.0000001", "INF", "NaN"]
FAMILIES = [
    (
        "owl:real owl:rational decimal integer byte unsignedByte negativeInteger nonNegativeInteger",
        [
            *(f"{n}^integer" for n in (-129, -1, 0, 1, 2, 3, 127, 128, 300)),
            "0.5^decimal",
            "2.0^decimal",
            "1/3^owl:rational",
        ],
    ),
    ("float", [f"{text}^float" for text in FLOATS]),
    ("double", [f"{text}^double" for text in FLOATS]),
    (
        "dateTime dateTimeStamp",
        [
            f"2020-01-0{at}{zone}^dateTime"
            for at in ("1T00:00:00", "1T14:00:00", "2T00:00:00.5")
            for zone in ZONES
        ],
    ),
    ("date", [f"2020-01-0{day}{zone}^date" for day in "1235" for zone in (*ZONES, "+00:01")]),
    (
        "string token normalizedString NMTOKEN Name NCName language",
        ["", " ", "\t", "a", "b", "1", ":", "_", "ab", "a b", "a:b", "abc1"],
    ),
    ("rdf:PlainLiteral rdf:langString", ["", "a", "@en", "a@en", "ab@en-gb", "a@de", "abc@en-us"]),
    ("hexBinary", ["^hexBinary", "00^hexBinary", "ff^hexBinary", "0000^hexBinary"]),
    ("anyURI", ["^anyURI", "a^anyURI", "abc^anyURI"]),
    (
        "duration dayTimeDuration yearMonthDuration",
        [f"{text}^duration" for text in ("P0Y", "PT0S", "P1D", "PT24H", "P1M", "P1M1D")],
    ),
    ("gMonth time", ["--01^gMonth", "--01Z^gMonth", "12:00:00^time"]),
    ("boolean", ["true^boolean", "0^boolean"]),
]
"""The datatypes of each, and literals. The first five are ordered, and the next four have lengths."""
LITERALS = [literal(text) for _, texts in FAMILIES for text in texts]


def random_range(chance, places, depth):
    place, draw = chance.choice(places), chance.random()
    name, texts = chance.choice(FAMILIES[place][0].split()), FAMILIES[place][1]
    if depth and draw < 0.45:
        parts = [random_range(chance, places, depth - 1) for _ in range(2)]
        return (
            outside(parts[0]) if draw < 0.15 else form(chance.choice(["UnionOf", "IntersectionOf"]), *parts)
        )
    if (draw := chance.random()) < 0.2:
        return one_of(*chance.sample(texts, 2))
    if draw < 0.4 or place > 8:
        return datatype(name)
    if place < 5:
        return restricted(
            name,
            **{
                f"{end}{chance.choice(['In', 'Ex'])}clusive": chance.choice(texts)
                for end in chance.sample(["min", "max"], chance.randint(1, 2))
            },
        )
    if draw < 0.5 and name != "hexBinary":
        return restricted(name, pattern=chance.choice(["a.*", "[ab]", "a?"]))
    if draw < 0.8 and name.startswith("rdf:"):
        return restricted(name, langRange=chance.choice(["en", "en-gb", "en-us", "*"]))
    return restricted(name, **{chance.choice(["length", "minLength", "maxLength"]): chance.randint(0, 3)})


@pytest.mark.parametrize("seed", range(int(os.environ.get("WARDLOG_RANGE_SEEDS", "100"))))
def test_regions_agree_with_contains(seed):
    chance = random.Random(seed)
    places = chance.sample(range(len(FAMILIES)), chance.randint(1, 2))
    ranges = [random_range(chance, places, 2) for _ in range(chance.randint(1, 4))]
    found = regions(ranges)

    def inside(value):
        return {place for place, data_range in enumerate(ranges) if contains(data_range, value)}

    listed = Counter(value_of(value) for region in found.regions for value in region.values)
    assert None not in listed
    assert set(listed.values()) <= {1}
    for region in found.regions:
        assert (
            region.size == len(region.values) > 0
            if region.values
            else region.size is None or region.size > 300
        )
        assert all(inside(value) == region.inside for value in region.values)
    assert found.is_exhaustive or "a.*" in str(ranges) or "en-us" in str(ranges)
    unlisted = [region.inside for region in found.regions if not region.values]
    for value in LITERALS if found.is_exhaustive else ():
        assert value_of(value) in listed or inside(value) in unlisted, value

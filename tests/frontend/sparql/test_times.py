"""Dates, times and durations: the examples of XPath's Functions and Operators, and Oxigraph as a second opinion."""

import random
import re

import pyoxigraph
import pytest

from tests.helpers.sparql import PREFIXES, lines
from wardlog.frontend.sparql.evaluate.functions import FUNCTIONS
from wardlog.frontend.sparql.evaluate.terms import Kind, NoValue, typed
from wardlog.frontend.values.types import XSD

TYPES = {"dt": "dateTime", "d": "date", "t": "time", "dur": "duration"}
TYPES |= {"ym": "yearMonthDuration", "ds": "dayTimeDuration", "y": "gYear", "md": "gMonthDay"}

# type'text' is a literal, and - is an error.
EXAMPLES = """
dt'2000-10-30T06:12:00-05:00' - dt'1999-11-28T09:00:00Z'    ds'P337DT2H12M'
dt'2000-10-30T06:12:00' - dt'1999-11-28T09:00:00Z'    -
d'2000-10-15-05:00' - d'2000-10-10+02:00'    ds'P5DT7H'
d'0001-01-01' - d'-0001-01-01'    ds'P731D'
d'2000-10-15' - dt'2000-10-10T00:00:00'    -
t'17:00:00-06:00' - t'08:00:00+09:00'    ds'P1D'
t'24:00:00' - t'23:59:59'    ds'-PT23H59M59S'
t'00:00:00.000000000000000000001' - t'00:00:00'    ds'PT0.000000000000000000001S'
dt'2000-10-30T11:12:00' + ds'P3DT1H15M'    dt'2000-11-02T12:27:00'
dt'1999-12-31T24:00:00+00:00' + ym'P2M'    dt'2000-03-01T00:00:00Z'
dt'2000-01-30T23:00:00' + dur'P1MT1H'    dt'2000-03-01T00:00:00'
d'2000-02-29Z' - ym'P1Y'    d'1999-02-28Z'
d'2004-10-30Z' + ds'P2DT2H30M0S'    d'2004-11-01Z'
d'2000-10-30' - ds'P3DT1H15M'    d'2000-10-26'
ds'P1D' + d'9999-12-31'    d'10000-01-01'
ds'P1D' - d'2000-01-01'    -
d'2000-01-01' + d'2000-01-01'    -
d'2000-01-01' + 1    -
t'23:12:00+03:00' + ds'P1DT3H15M'    t'02:27:00+03:00'
t'23:12:00' + ym'P1M'    -
ym'P2Y11M' - ym'P3Y3M'    ym'-P4M'
ym'P1M' - ym'P1M'    ym'P0M'
ym'P1M' + ds'P1D'    dur'P1M1D'
ym'P1M' - ds'P1D'    -
-ds'PT90M'    ds'-PT1H30M'
ym'P2Y11M' * 2.3    ym'P6Y9M'
2.1e0 * ds'PT2H10M'    ds'PT4H33M'
ym'P2Y11M' / 1.5    ym'P1Y11M'
ds'PT1S' / 3    ds'PT0.333333333333333333S'
ds'PT1S' / 0    -
ds'PT1S' * 1e308 * 1e308 * 1e308    -
dur'P1M1D' * 2    -
ym'P3Y4M' / ym'-P1Y4M'    -2.5
(d'2020-03-01' - d'2020-02-01') / ds'P1D'    29.0
ym'P1M' / ds'P1D'    -
dur'P1Y' = ym'P12M'    true
ym'P0Y' = ds'P0D'    true
ym'P1Y' = ds'P365D'    false
ds'PT36H' > ds'P1D'    true
dur'P1M' > dur'P27D'    true
dur'P1M' > dur'P30D'    -
t'21:30:00+10:30' = t'06:00:00-05:00'    true
t'08:00:00+09:00' = t'17:00:00-06:00'    false
t'24:00:00+01:00' = t'00:00:00+01:00'    true
t'12:00:00' < t'13:00:00Z'    -
y'0999' < y'2020'    true
y'1972' = md'--01-01'    false
ds'P1M' = ds'P1M'    true
ds'P1M' < ds'P2M'    -
ADJUST(dt'2002-03-07T10:00:00', ds'-PT10H')    dt'2002-03-07T10:00:00-10:00'
ADJUST(dt'2002-03-07T00:00:00+01:00', ds'-PT8H')    dt'2002-03-06T15:00:00-08:00'
ADJUST(dt'2002-03-07T10:00:00-07:00', "")    dt'2002-03-07T10:00:00'
ADJUST(d'2002-03-07-07:00', ds'-PT10H')    d'2002-03-06-10:00'
adjust(t'10:00:00-07:00', ds'PT10H')    t'03:00:00+10:00'
ADJUST(t'10:00:00', ds'PT15H')    -
ADJUST(t'10:00:00', ds'PT1S')    -
HOURS(t'24:00:00')    0
MINUTES(t'13:20:10.50')    20
SECONDS(t'13:20:10.50')    10.5
TIMEZONE(t'13:20:00-05:30')    ds'-PT5H30M'
TZ(t'13:20:00-05:30')    "-05:30"
YEAR(t'13:20:00')    -
YEAR(y'-0044')    -44
MONTH(y'2020')    -
DAY(md'--02-29')    29
DAY(ds'P3DT55H')    5
MONTH(ym'-P20Y18M')    -6
SECONDS(ds'-PT256.5S')    -16.5
xsd:time(dt'2002-03-07T10:00:00.50Z')    t'10:00:00.5Z'
xsd:time(d'2002-03-07')    -
xsd:gYear(d'2002-03-07')    y'2002'
xsd:dayTimeDuration(dur'P1Y1DT25H')    ds'P2DT1H'
xsd:yearMonthDuration(" P13M ")    ym'P1Y1M'
xsd:yearMonthDuration("P1D")    -
xsd:duration("P")    -
xsd:duration("P1DT")    -
"""


def spelled(text):
    return re.sub(r"(\w+)'([^']*)'", lambda match: f'"{match[2]}"^^xsd:{TYPES[match[1]]}', text)


def test_examples(ask):
    expected = dict(spelled(line).split("    ") for line in EXAMPLES.strip().splitlines())
    columns = " ".join(f"({expression} AS ?v{n})" for n, expression in enumerate(expected))
    [row] = lines(ask(f"SELECT {columns} {{}}", engine="clingo"))
    assert dict(zip(expected, row.split(" "), strict=True)) == expected


def test_filters_joins_and_order_go_by_value(ask, engine):
    data = spelled("""
        :a :from d'2020-02-01' ; :to d'2020-03-01' ; :at t'09:00:00+02:00' ; :allowed ds'PT696H' .
        :b :from d'2020-01-01' ; :to d'2020-01-10' ; :at t'08:00:00Z' ; :allowed dur'P1M' .
        :c :from d'2020-01-01' ; :to d'2020-04-10' . :d :at t'07:00:00Z' ; :allowed ds'P29D' .""")

    def rows(query):
        return lines(ask(spelled(query), data, engine=engine))

    spans = "{ ?x :from ?a ; :to ?b BIND(?b - ?a AS ?d) }"
    assert rows(f"SELECT ?x {spans} ORDER BY ?d") == [":b", ":a", ":c"]
    assert rows(f"SELECT (MIN(?d) AS ?m) (MAX(?d) AS ?n) {spans}") == [spelled("ds'P9D' ds'P100D'")]
    assert rows("SELECT ?x { ?x :from ?a ; :to ?b FILTER(?b - ?a > ym'P2M') }") == [":c"]
    assert rows("SELECT ?x { ?x :at ?t } ORDER BY DESC(?t) LIMIT 1") == [":b"]
    for verb in (":at", ":allowed"):
        assert rows(f"SELECT ?y {{ :a {verb} ?s . ?y {verb} ?t FILTER(?s = ?t) }}") == [":a", ":d"]


def test_the_shortcuts_for_large_tables_leave_times_to_python(ask):
    data = "".join(spelled(f":e{n} :took ds'PT{n % 900}M' ; :gap ds'PT9H' .") for n in range(30_000))
    data += ":n :took 7 ; :gap 2 ."

    def rows(query):
        return lines(ask(spelled(query), data))

    count = "SELECT (COUNT(*) AS ?n) { ?e :took ?t ; :gap ?g FILTER(?t - ?g > ?g - ?g) }"
    assert rows(count) == [str(1 + sum(n % 900 > 540 for n in range(30_000)))]
    assert rows("SELECT ?t { ?e :took ?t } ORDER BY DESC(?t) LIMIT 1") == [spelled("ds'PT899M'")]
    assert rows("SELECT (MAX(?t) AS ?m) { ?e :took ?t }") == [spelled("ds'PT899M'")]


def random_literal(rng):
    datatype = rng.choice([*TYPES.values(), "gYearMonth", "gMonth", "gDay", "dateTime", "dayTimeDuration"])
    year, month = rng.choice(["1900", "1999", "2000", "2001", "2024"]), f"{rng.choice([1, 2, 3, 12]):02}"
    day = f"{rng.choice([1, 15, 28] if month == '02' else [1, 29, 30, 31]):02}"
    clock = rng.choice(["00:00:00", "23:59:59.75", "12:30:05", "01:00:00.001"])
    months = rng.choice(["0M", "1M", "1Y", "1Y13M", "400Y"])
    seconds = rng.choice(["T0S", "1D", "27D", "30D", "366D", "T5H30M", "T14H", "T36H", "2DT0.25S"])
    if datatype.endswith("uration"):
        text = {"duration": months + seconds, "yearMonthDuration": months}.get(datatype, seconds)
        return rng.choice(["P", "P", "-P"]) + text, datatype
    date = f"{year}-{month}-{day}"
    texts = {"dateTime": f"{date}T{clock}", "date": date, "time": clock, "gYear": year, "gDay": f"---{day}"}
    texts |= {"gYearMonth": date[:7], "gMonth": f"--{month}", "gMonthDay": f"--{date[5:]}"}
    return texts[datatype] + rng.choice(["", "", "Z", "+05:30", "-14:00"]), datatype


def is_known_difference(name, terms, theirs):
    first, last = terms[0], terms[-1]
    if name in ("<", "<=", "=") and first.kind is last.kind is not Kind.DURATION:
        # With one zone, a dateTime is in UTC here. For the others `=` is an error, as the W3C's tests have it.
        one_zone = bool(first.value.zone) != bool(last.value.zone)
        return one_zone and (name == "=" or (first.kind is Kind.DATE_TIME and theirs is None))
    if name == "ADJUST":
        return first.kind is Kind.PARTIAL_DATE  # XPath has none for these.
    # XPath has a duration plus a date, the parts of a duration, and casts that drop one.
    is_sum = name == "+" and last.kind is not Kind.DURATION
    return theirs is None and first.kind is Kind.DURATION and (is_sum or len(name) > 2)


def compared_with_oxigraph(seed, count):
    rng, store = random.Random(seed), pyoxigraph.Store()
    unary = ["YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS", "TIMEZONE", "TZ", "NEGATE"]
    casts = [f"<{XSD}{name}>" for name in (*TYPES.values(), "gYearMonth", "gMonth", "gDay")]
    for _ in range(count):
        name = rng.choice(rng.choice([unary, casts, ["+", "-", "ADJUST"], ["+", "-"], ["<", "<=", "="]]))
        operands = [random_literal(rng) for _ in range(1 if name in (*unary, *casts) else 2)]
        for _ in range(rng.choice([0, 40]) if len(operands) == 2 else 0):
            operands[1] = operands[1] if operands[1][1] == operands[0][1] else random_literal(rng)
        written = [f'"{text}"^^xsd:{datatype}' for text, datatype in operands]
        is_infix = len(name) <= 2 and len(operands) == 2
        text = (
            f" {name} ".join(written) if is_infix else f"{name.replace('NEGATE', '-')}({', '.join(written)})"
        )
        [[theirs]] = store.query(f"{PREFIXES} SELECT ({text} AS ?v) {{}}")
        terms = [typed(value, XSD + datatype) for value, datatype in operands]
        if name == "+" and theirs is None:  # Its optimiser may swap the operands, and then it finds no sum.
            [[theirs]] = store.query(f"{PREFIXES} SELECT ({' - -'.join(written)} AS ?v) {{}}")
        try:
            term = FUNCTIONS[name](*terms)
        except NoValue:
            term = None
        if not is_known_difference(name, terms, theirs):
            yield text, term and (term.text, term.datatype), theirs and (theirs.value, theirs.datatype.value)


@pytest.mark.parametrize("seed", range(2))
def test_oxigraph_agrees(seed):
    results = list(compared_with_oxigraph(seed, 2500))
    assert [result for result in results if result[1] != result[2]] == []
    assert sum(ours is not None for _, ours, _ in results) > 700

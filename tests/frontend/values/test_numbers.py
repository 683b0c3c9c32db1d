"""Exact arithmetic against Python's fractions, and the rounding of what is printed."""

import math
import random
from decimal import Context, Decimal
from fractions import Fraction

import pytest

import wardlog
from wardlog import DataError, Program
from wardlog.frontend.values import numbers

THIRD = Decimal("0." + "3" * 34)


def samples(count):
    rng = random.Random(1)
    for _ in range(count):
        top = rng.randint(-(10 ** rng.randint(0, 45)), 10 ** rng.randint(0, 45))
        yield Fraction(top, rng.choice([1, 2, 3, 7, 40, 125, 10**20, rng.randint(1, 10**40)]))


def test_arithmetic_is_that_of_fractions():
    values = list(samples(400))
    for left, right in zip(values, reversed(values), strict=True):
        a, b = numbers.normalised(left), numbers.normalised(right)
        assert isinstance(a, Decimal) == (10**200 % left.denominator == 0)
        assert (numbers.add(a, b), numbers.subtract(a, b)) == (left + right, left - right)
        assert (numbers.multiply(a, b), numbers.absolute(a)) == (left * right, abs(left))
        assert (numbers.floor(a), numbers.ceiling(a)) == (math.floor(left), math.ceil(left))
        size = Fraction(math.floor(abs(left) * 100 + Fraction(1, 2)), 100)
        assert numbers.round_half_away(a, 2) == (size if left > 0 else -size)
        if right:
            assert (numbers.divide(a, b), numbers.modulo(a, b)) == (left / right, left % right)
    assert numbers.total(map(numbers.normalised, values)) == sum(values)


def test_a_quotient_prints_with_34_digits_past_its_whole_part():
    for value in filter(lambda value: 10**200 % value.denominator, samples(400)):
        digits = 34 + max(0, len(str(abs(value.numerator) // value.denominator)) - 1)
        assert numbers.printed(value) == Context(prec=digits).divide(value.numerator, value.denominator)


def test_rows_that_print_alike_are_one_row(engine):
    text = f"n(1 / 3) . n({THIRD}) . n(-2 / 3) . q(?N) <- n(?N) . how_many(count(?N)) <- n(?N) ."
    result = Program.from_text(text).run(engine=engine)
    assert result.answers == {"q": [(Decimal("-0." + "6" * 33 + "7"),), (THIRD,)], "how_many": [(3,)]}


@pytest.mark.slow
def test_bulk_quotients_are_rounded_and_sorted(cli):
    files = {"n.csv": "".join(f"{n}\n" for n in range(-20000, 20000)), "p.wlog": "q(?N / 3) <- n(?N) ."}
    done = cli("run", "p.wlog", "--data", "n.csv", "--engine", "duckdb", "--format", "csv", files=files)
    printed = [Fraction(line) for line in done.stdout.split()]
    assert [round(value * 3) for value in printed] == list(range(-20000, 20000))


def test_a_printed_quotient_is_explained():
    program = Program.from_text("n(1) . q(?N / 3) <- n(?N) .")
    assert program.explain(("q", program.run()["q"][0])).status == "proved"
    assert program.explain("q(0.33333333333333333333)").status == "false"


@pytest.mark.parametrize(
    ("fact", "status"), [("big(1, 1)", "proved"), ("big(0.5, 0.5)", "proved"), ("big(2, 1)", "false")]
)
def test_a_quotient_that_prints_short_is_explained(fact, status):
    program = Program.from_text(f"v(1) . v(0.5) . big(?X + 1 / {3 * 10**39}, ?X) <- v(?X) .")
    assert program.explain(fact).status == status


def test_a_violation_shows_a_quotient_rounded():
    result = Program.from_text("n(1 / 3) . n(?N), ?N < 1 -> false .").run()
    assert result.violations[0].values == {"?N": THIRD}


def test_sparql_keeps_quotients_exact():
    query = """SELECT (SUM(?n / 6) > 0.5 AS ?majority) (FLOOR(AVG(?n / 3) * 3) AS ?one) (MIN(-?n / 3) AS ?least)
        { VALUES (?k ?n) { (1 1) (2 1) (3 1) } }"""
    assert [str(term) for term in wardlog.sparql(query).rows[0]] == ["false", "1", str(THIRD.copy_negate())]


def test_sparql_sees_the_exact_quotients_of_rules():
    rules = Program.from_text("n(1) . triple(<urn:a>, <urn:share>, ?N / 3) :- n(?N) .")
    result = wardlog.sparql("CONSTRUCT { ?s ?p ?o } { ?s ?p ?o FILTER(?o * 3 = 1) }", rules=rules)
    assert [term.toPython() for _, _, term in result.rows] == [THIRD]


@pytest.mark.parametrize(
    "expression", ["?X / 0.001", "0.001 / ?X / ?X", "1 / 3 / ?X / ?X", "?X * 1000 / 3", "avg(?X) * 100"]
)
def test_too_many_digits_are_refused_by_name(expression):
    with pytest.raises(DataError, match="too-large"):
        Program.from_text(
            f'p("1e99999"^^<http://www.w3.org/2001/XMLSchema#double>) . q({expression}) <- p(?X) .'
        ).run()


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("due(a, 15-10-2024) .", "date-like"),
        ("due(a, 2024/10/15) .", "date-like"),
        ("due(a, 2024-13-15) .", "date-like"),
        ("due(a, 12024-10-15) .", "date-like"),
        ("due(a, -2024-10-15) .", "date-like"),
        ("due(a, -12024-10-15) .", "date-like"),
        ("due(a, -2024/10/15) .", "date-like"),
        ("q(?K) <- due(?K, ?D), ?D > 2024-01 .", "never-applies"),
        ('due("15-10-2024", 2024-10-15, 2024 - 1 - 5) .', None),
    ],
)
def test_a_date_that_is_read_as_arithmetic_gets_a_warning(text, code):
    assert [warning.code for warning in Program.from_text(text).warnings] == [code] * bool(code)


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("?X - 1000-10-10", [3980]),
        ("?X -1000-10-10", [3980]),
        ("?X-1000-10-10", [3980]),
        ("?X/1000-10-10", [-15]),
        ("?X - (1000-10-10)", [4020]),
        ("1000-10-10*?X", [-49010]),
        ("1000-10-10 % why\n + ?X", [5980]),
        ("1 + mod(?X, 1000-10-10)", []),
    ],
)
def test_a_date_in_arithmetic_gets_a_warning_at_its_place(expression, values):
    program = Program.from_text(f"v(5000) . q({expression}) <- v(?X) .")
    column = len("v(5000) . q(") + expression.index("1000") + 1
    assert [(w.code, w.line, w.column) for w in program.warnings] == [("date-like", 1, column)]
    assert program.run()["q"] == [(value,) for value in values]


@pytest.mark.parametrize(
    "text",
    [
        "v(?X), ?X + 1 > 2, ?X < 2024-10-15 -> p(?X) .",
        "p(?X + 1, 2024-10-15 % a - b\n, 2024-10-15T09:30:00-05:00) :- v(?X) .",
        "p(substr(2024-10-15, 1, ?X + 1), Unit-2024-10-15, é-2024-10-15, _:2024-10-15) :- v(?X) .",
        "p(?X/1000/60/60, 86400/60/60) :- v(?X) .",
    ],
)
def test_what_is_no_date_in_arithmetic_gets_no_warning(text):
    assert not Program.from_text(f"v(1) . {text}").warnings


@pytest.mark.parametrize(
    ("query", "values"),
    [
        ("SELECT ?v { %s } ORDER BY ?v", [THIRD, THIRD, 2]),
        ("SELECT DISTINCT ?v { %s }", [THIRD, 2]),
        ("SELECT DISTINCT ?v { %s } ORDER BY DESC(?v)", [2, THIRD]),
        ("SELECT DISTINCT ?v { %s } ORDER BY ?v LIMIT 2", [THIRD, 2]),
        ("SELECT DISTINCT ?v { %s } ORDER BY ?v OFFSET 1", [2]),
        ("SELECT DISTINCT ?v { %s } LIMIT 3", [THIRD, 2]),
    ],
)
@pytest.mark.parametrize("one", ["?n", "1"])
def test_distinct_rows_are_distinct_as_printed(query, values, one):
    pattern = f"{{ VALUES ?n {{ 1 }} BIND({one} / 3 AS ?v) }} UNION {{ VALUES ?v {{ {THIRD} 2 }} }}"
    found = [term.toPython() for (term,) in wardlog.sparql(query % pattern).rows]
    assert (found if "ORDER" in query else sorted(found)) == values


def test_a_constant_quotient_is_constructed():
    result = wardlog.sparql("CONSTRUCT { <urn:a> <urn:p> ?v } { BIND(1 / 3 AS ?v) }")
    assert ([value.toPython() for _, _, value in result.graph], result.warnings) == ([THIRD], ())


def test_a_date_between_two_comparisons_is_no_iri():
    [warning] = Program.from_text("n(5) . q(?X) <- n(?X), ?X<1000-10-10+1,?X>0 .").warnings
    assert warning.code == "date-like"

"""Expressions, aggregates, Skolem functions, parameters and `@post`."""

import math
import random
import statistics
from decimal import Decimal

import pytest

from tests.frontend.dialects.helpers import loaded
from tests.frontend.dialects.test_vadalog import TRUE
from wardlog import DataError, Literal, Program, UnsupportedError

FALSE = Literal("false", TRUE.datatype)


def run(text, parameters=None, **options):
    return Program.from_text(text + ' @output("q").', name="p.vada", parameters=parameters).run(**options)


def rows(text, **options):
    result = run(text, **options)
    assert result.status == "complete"
    return [row[0] if len(row) == 1 else row for row in result["q"]]


def codes(text):
    return [warning.code for warning in run(text).warnings]


VALUES = {
    "1 + 2 * 3 - -4": 11,
    "10 - 3 - 2": 5,
    "-(1 + 2) * 2": -6,
    "7 / 2.0": Decimal("3.5"),
    '"a" + 1 + 2': "a12",
    '1 + 2 + "a"': "3a",
    '"v" + 2.0': "v2.0",
    'concat(12000000.0, " ", 0.00025, " ", 0.0)': "1.2E7 2.5E-4 0.0",
    "1 < 2 && 2 < 1 || 3 >= 3": TRUE,
    "!(1 == 1) || not(2 <> 3)": FALSE,
    "xor(1 > 0, 2 > 0)": FALSE,
    "implies(1 > 2, #F)": TRUE,
    "nand(#T, #T) || nor(#T, #F)": FALSE,
    'if(2 in {1, 2}, "yes", "no")': "yes",
    '"b" !in ["a", "b"]': FALSE,
    "_between(5, 5, 6) && !between(5, 5, 6) && between_(6, 5, 6) && _between_(5, 5, 5)": TRUE,
    'concat_ws("-", to_upper("a"), to_lower("B"), strip(" c "))': "A-b-c",
    'replace("banana", "an", "")': "ba",
    'substring("ledger", 0, 3) + substring("ledger", 5)': "leder",
    'substring("ledger", -2) + substring("ab", 1 - 9) + substring("cd", 1 + 1)': "erabd",
    'index_of("ledger", "d") * 10 + index_of("ledger", "x")': 19,
    'string_length("né")': 2,
    'is_empty(" ") && ends_with("ab", "b")': TRUE,
    r'rlike("x٣", "\\d")': FALSE,
    "math:mod(-7, 3)": -1,
    "math:round(2.5) + math:bround(2.5) + math:bround(0.135, 2)": Decimal("5.14"),
    "math:floor(-1.5) + math:ceil(1.2) + math:abs(-3)": 3,
    "math:max(1, 4, 2) - math:min(3, 2)": 2,
    "math:sqrt(2)": Decimal("1.4142135623730951"),
    "math:pow(2, 10) + math:log10(1000) + math:log(math:E()) + math:cos(math:PI())": 1027,
    'as_int(-2.9) + as_long("12") + as_double("0.5")': Decimal("10.5"),
    "date:add(2024-02-28, 2)": "2024-03-01",
    "date:prev_day(date:sub(2024-03-02, 1))": "2024-02-29",
    "date:diff(2024-03-01, date:next_day(2024-01-31))": 29,
    'date:format(2024-03-09, "dd/MM/yyyy")': "09/03/2024",
    "is_null(1)": FALSE,
}


def test_values():
    text = " ".join(f"q({number}, V) :- V = {expression}." for number, expression in enumerate(VALUES))
    assert dict(zip(VALUES, (value for _, value in rows(text)), strict=True)) == VALUES


OWNS = 'own("a","b",0.6). own("a","c",0.3). own("b","c",0.3). own("c","d",0.4). own("c","a",0.1). '
SALES = 's("n",1,5). s("n",1,7). s("n",2,7). s("w",3,1). '
ROADS = "e(1,2,5). e(1,3,1). e(3,2,2). e(2,1,1). "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p(0). p(4). q(Y) :- p(X), Y = if(X != 0, 8 / X, -1).", [-1, 2]),
        ("p(-4). p(4). q(X) :- p(X), X < 0 || math:sqrt(X) > 1.", [-4, 4]),
        ('p("ab"). p("c"). q(X) :- p(X), !contains(X, "b"), not starts_with(X, "z").', ["c"]),
        (
            SALES + "q(R,T,N,A) :- s(R,_,V), T = msum(V), N = mcount(V), A = mmax(V) - mmin(V).",
            [("n", 19, 3, 2), ("w", 1, 1, 0)],
        ),
        (SALES + "q(R,T) :- s(R,C,V), T = msum(V, <C>).", [("n", 14), ("w", 1)]),
        (SALES + 'q(C,A) :- s("n",C,V), T = msum(V), A = if(C > 1, T / (C - 1), 0).', [(1, 0), (2, 7)]),
        ('p(""). p(4). q(Y) :- p(X), Y = if(X == "", 0, X * 2).', [0, 8]),
        (SALES + "q(R,N) :- s(R,C,V), N = mcount(), N == 3, Least = 2, N > Least.", [("n", 3)]),
        ("p(#T). p(4). q(Y) :- p(X), Y = if(X == #T, 0, X + 1).", [0, 5]),
        ("p(#T). p(4). q(Y) :- p(X), Y = if(X == 4, 0, if(!X, 1, 2)).", [0, 2]),
        ("e(1,2). f(2,4). q(X,S) :- e(X,Y), S = msum(Y). q(X,S) :- f(X,Y), S = msum(Y).", [(1, 2), (2, 4)]),
        (ROADS + "q(Y,W) :- e(1,Y,W). q(Z,D) :- q(Y,C), e(Y,Z,W), D = mmin(C + W), D < 4.", [(2, 3), (3, 1)]),
        (
            ROADS + "q(Y,W) :- e(1,Y,W). q(Z,D) :- q(Y,C), e(Y,Z,_), D = mmin(C) + 1.",
            [(1, 3), (2, 2), (3, 1)],
        ),
        (SALES + "q(N) :- s(R,C,V), N = mcount(<C>).", [3]),
        (SALES + "q(R) :- s(R,C,V), N = count(V), N > 2.", ["n"]),
        (SALES + "q(A) :- s(R,C,V), A = mavg(V * 2).", [10]),
        (SALES + "q(N) :- s(R,C,V), V > 9, N = mcount().", []),
        (SALES + "t(7). q(R,M) :- s(R,C,V), t(M), M = mmax(V).", [("n", 7)]),
        (OWNS + 'q("a"). q(Z) :- q(Y), own(Y,Z,W), J = msum(W, <Y>), J > 0.5.', ["a", "b", "c"]),
        (
            ROADS + "q(Y,D) :- e(1,Y,W), D = mmin(W). q(Z,D) :- q(Y,C), e(Y,Z,W), D = mmin(C + W).",
            [(1, 4), (2, 3), (3, 1)],
        ),
        (
            "p(1). p(2). a(X,N) :- p(X), N = #f(X). b(X,N) :- p(X), N = #f(3 - X). q(X,Y) :- a(X,N), b(Y,N).",
            [(1, 2), (2, 1)],
        ),
        ("p(1,5). p(1,6). p(2,7). a(Y,N) :- p(X,Y), N = #f(X). q(Y) :- a(Y,N), N = #f(1).", [5, 6]),
        ("p(1). a(N) :- p(X), N = #f(X). b(N) :- p(X), N = #g(X). q(X) :- p(X), a(N), b(N).", []),
    ],
)
def test_rules(text, expected, engine):
    assert rows(text, engine=engine) == expected


def test_plus_goes_by_the_values_of_data():
    assert rows("q(Z) :- p(X,Y), Z = X + Y.", facts={"p": [(1, 2), ("a", 2)]}) == [3, "a2"]


def test_plus_on_data_in_a_recursion(engine):
    text = "q(X) :- p(X). q(Y) :- q(X), X < 3, Y = X + 1."
    assert rows(text, facts={"p": [(1,)]}, engine=engine) == [1, 2, 3]


def test_wlog_calls_the_functions():
    text = "p(-7) . q(vadalog_if(vadalog_less(?X, 0), vadalog_mod(?X, 3), 0)) <- p(?X) ."
    assert Program.from_text(text).run()["q"] == [(-1,)]


def test_a_double_is_known_among_many_facts():
    facts = "".join(f'p("a,{number}", {number}.0).\n' for number in range(300))
    assert rows(facts + 'q(T) :- p("a,7", X), T = as_string(X).') == ["7.0"]


@pytest.mark.parametrize(
    "rule",
    [
        "q(Y) :- p(X), Y = 4.0 / X.",
        "q(Y) :- p(X), A = 1.0 / X, Y = 4.0 / X.",
        "q(S) :- p(X), S = msum(4 / (X * 2)).",
        "q(X) :- p(X). #F :- p(X), 1 / X > 5.",
    ],
)
def test_a_division_by_zero_is_an_error(rule, engine):
    with pytest.raises(DataError, match="divides by zero") as caught:
        run("p(0). p(2). " + rule, engine=engine)
    assert caught.value.diagnostics[0].code == "division-by-zero"


def test_a_divisor_that_is_never_zero_does_no_harm():
    assert rows("p(0). p(2). z(0). q(Y) :- p(X), Y = 4.0 / X, not z(X).") == [2]
    assert codes("p(0). p(2). q(Y) :- p(X), Y = 4.0 / X, X != 0.") == []
    assert run("p(2). q(X) :- p(X). #F :- p(X), 4 / X > 1.").status == "inconsistent"


@pytest.mark.parametrize(
    "text",
    [
        "e(1,2). f(1,4). q(X,S) :- e(X,Y), S = msum(Y). q(X,S) :- f(X,Y), S = msum(Y), S > 5.",
        "e(1,2). f(1,4). q(S) :- e(X,Y), S = mmin(Y). q(S) :- f(X,Y), S = mmin(Y).",
        OWNS + "t(X,Y,S) :- own(X,Y,W), S = msum(W). t(X,Z,S) :- q(X,Y), own(Y,Z,W), S = msum(W, <Y>). "
        "q(X,Y) :- t(X,Y,S), S > 0.5.",
    ],
)
def test_a_group_that_several_rules_aggregate_is_refused(text, engine):
    with pytest.raises(UnsupportedError, match="by several rules"):
        run(text, engine=engine)


@pytest.mark.parametrize("aggregate", ["mprod(V)", 'mmedian(V, "exact")'])
def test_text_in_a_product_or_median_is_an_error(aggregate):
    with pytest.raises(DataError, match="a is not a number"):
        run(f'p(1,"a"). q(G,A) :- p(G,V), A = {aggregate}.')


@pytest.mark.parametrize("test", ["B > #F", "N = as_int(B)", r'rlike("a\r", "a$")', 'rlike("aa", "a{,2}")'])
def test_what_has_no_sure_value_is_refused(test):
    with pytest.raises(UnsupportedError, match=r"Boolean|pattern"):
        run(f"p(#T). q(B) :- p(B), {test}.")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p(7). q(Y) :- p(X), Y = X / 2.", ["open-meaning"]),
        ("p(7.0). q(Y) :- p(X), Y = X / 2.", []),
        ('q(1). q(2). @post("q","limit(1)").', ["open-meaning"]),
        ('q(1). q(2). @post("q","orderby(1)"). @post("q","limit(1)").', []),
        ('q(1). @post("q","orderby(-1)").', ["order-not-kept"]),
        ("p(1,2). q(X,S) :- p(X,Y), S = msum(Y). q(1,5).", ["several-aggregates"]),
    ],
)
def test_an_open_meaning_is_pointed_out(text, expected):
    assert codes(text) == expected


def test_a_pattern_from_data_that_only_java_reads_is_refused():
    with pytest.raises(UnsupportedError, match="pattern"):
        run("q(X) :- p(X,P), rlike(X,P).", facts={"p": [("a", r"\p{L}")]})


def test_parameters():
    text = 'p(1,"7"). p(5,"x"). q(X) :- p(X,T), X >= ${least}, T != ${other}. @param("least",2). @param("other","y").'
    assert rows(text) == [5]
    assert rows(text, parameters={"least": "0"}) == [1, 5]
    assert rows(text, parameters={"least": "0", "other": "7"}) == [5]
    assert rows('q("${a}-${b}"). q(${a}).', parameters={"a": "3"}) == [3, "3-${b}"]
    assert rows('@param("few",[1,2]). p(1). p(3). q(X) :- p(X), X in ${few}.') == [1]


def test_includes_are_read_once(tmp_path):
    files = {"lib/r.vada": '@include("../p.vada"). q(X,${n}) :- e(X).'}
    text = '@param("n",2). @include("lib/r.vada"). e(1). @include("lib/r.vada"). @output("q").'
    assert loaded(tmp_path, "p.vada", text, files).run()["q"] == [(1, 2)]


TABLE = 'q(1,"b",5). q(1,"a",5). q(2,"a",5). q(0,"c",9). '


@pytest.mark.parametrize(
    ("directives", "expected"),
    [
        (["min(1,2)"], [(0, "c", 9), (1, "a", 5)]),
        (["max(2,1)"], [(0, "c", 9), (1, "b", 5)]),
        (["argmin(1,<3>)"], [(0, "c", 9), (1, "a", 5), (1, "b", 5)]),
        (["argmax(1, <>)", "unique"], [(2, "a", 5)]),
        (["orderby(3,-1,-2)", "limit(2)"], [(1, "b", 5), (2, "a", 5)]),
        (["limit(0)"], []),
    ],
)
def test_post(directives, expected, engine):
    posts = " ".join(f'@post("q","{directive}").' for directive in directives)
    result = run(f'{TABLE} {posts} n(N) :- q(X,Y,Z), N = mcount(). @output("n").', engine=engine)
    assert (result.status, result["q"], result["n"]) == ("complete", expected, [(4,)])


@pytest.mark.parametrize("seed", range(5))
def test_limit_agrees_with_sorting(seed):
    draw = random.Random(seed)
    table = {tuple(draw.randrange(6) for _ in range(3)) for _ in range(30)}
    order = [position * draw.choice((1, -1)) for position in draw.sample((1, 2, 3), draw.randint(1, 3))]
    count = draw.randint(1, 12)
    text = f'q(X,Y,Z) :- p(X,Y,Z). @post("q","orderby({str(order)[1:-1]})"). @post("q","limit({count})").'
    ranked = sorted(table, key=lambda row: ([row[abs(p) - 1] * p for p in order], row))
    assert rows(text, facts={"p": sorted(table)}) == sorted(ranked[:count])


def test_products_and_medians_agree_with_python(engine):
    draw = random.Random(1)
    table = sorted(
        {(draw.randrange(5), draw.randrange(4), draw.choice((-3, -1, 2, 2, 5, 7))) for _ in range(25)}
    )
    text = 'q(G,P,L,M) :- p(G,C,V), P = mprod(V), L = mprod(V, <C>), M = mmedian(V, "exact").'
    expected = []
    for group in sorted({row[0] for row in table}):
        values = [value for other, _, value in table if other == group]
        least = {contributor: value for other, contributor, value in reversed(table) if other == group}
        expected.append((group, math.prod(values), math.prod(least.values()), statistics.median(values)))
    assert rows(text, facts={"p": table}, engine=engine) == expected

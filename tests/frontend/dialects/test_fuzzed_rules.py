"""Whatever the text, a reader returns a program or raises one of Wardlog's own errors."""

import os
import random
import re

import pytest

from tests.helpers.marks import slow
from wardlog import Program, WardlogError

ROUNDS = int(os.environ.get("WARDLOG_FUZZ_ROUNDS", "1500"))
SAMPLES = {
    "p.wlog": r"""
        @prefix ex: <http://x/> . @output q, ex:r .
        @input e("e.csv", header=true, columns=["a", 2], types=[text, number]) .
        p(a, -1.5) . ex:r("x\n"@en, "1"^^ex:t, _:b) .
        p(?X, ?Y), not e(?X, _), ?Y >= 2 -> exists ?N s(?X, ?N), t() .
        u(X, Y * (2 - Y), concat(X, "a")) :- p(X, Y), X != b .
        n(K, sum(V), count()) :- p(K, V) .
        s(?X, ?Y), s(?X, ?Z) -> ?Y = ?Z .
        :- p(X, X) . q(?X) <- s(?X, ?N), ?X = a .
    """,
    "p.dlp": r"""
        @base <http://x/> @prefix : <y#> @top top @una
        @facts [f] p(a, 1.5), :r(<b>, "x"@en, '''y''', "1"^^:t, true).
        p(X, <\u00e9>).
        [r] s(X, N), <u>(N) :- p(X, Y), top(X), X = Y.
        Y = Z :- s(X, Y), s(X, Z).
        ! :- p(X, X). [q] ?(X, a) :- s(X, N). ? :- .
    """,
    "p.vada": r"""
        @input("e"). @bind("e", "csv useHeaders=true, delimiter=';'", "d", "e.csv").
        @mapping("e", 0, "a", "int"). @output("q"). @post("q", "unique"). q(1).
        p("a""b\n", -1.5e3). r(#T, 2012-10-20).
        s(X, N), t(N) :- p(X, Y), not e(X, Z), (Y >= 2), Y <> 3.
        u(S) <- p(X, Y), S = msum(Y, <X>) * -2.
        @param("n", 2). v(X, J) :- p(X, Y), J = if(Y in {1, ${n}} || !contains(X, "a"), mprod(Y), 1 / Y).
        @output("v"). @post("v", "argmin(2, <1>)"). @post("v", "limit(3)").
        Y = Z :- s(X, Y), s(X, Z). #F :- p(X, X).
    """,
    "p.rls": r'''
        @prefix e: <http://x/> . @base <http://y/> . @parameter $a = 3 . @output q, e:r .
        @import t :- dsv{resource="t.csv", delimiter=";", format=(any, skip, int,), ignore_headers=true} .
        @import g :- rdf{resource=<g.nt>} . @export q :- csv{resource="q.csv"} .
        p(a, -1.5e3) . e:r("x"@en, """y""", "1"^^e:t, 0x1F, true, $a, 1.0f) . /* note */
        #[name("n")] s(?x, !n), q(!n) :- p(?x, ?y), ~t(?x, ?z), ?y >= (2), ?x != ?y, g(_, _, ?x) .
        u(#sum(?y), (a, b)) :- p(?x, ?y), ?z = STR(?x) + -?y .
    ''',
}
TOKEN = re.compile(r'"[^"\n]*"|<[^\s>]*>|[?!@#$]?\w+|:-|->|<-|\S')
ODD = [
    "\0",
    "\ud800",
    "\\",
    '"',
    "'",
    "\n",
    "%",
    "/*",
    "²",
    "٣",
    "9" * 5000,
    "1e999999999999999999999",
    '""',
    "<>",
    "()",
]


def mutated(sample, rng):
    tokens = TOKEN.findall("\n".join(rng.sample(sample.strip().split("\n"), rng.randint(1, 3))))
    pool = TOKEN.findall(sample)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens) + 1)
        start = rng.randrange(len(pool))
        alike = [token for token in pool if token[-1].isalnum() or token[-1] in '">']
        added = rng.choice(
            [[], [rng.choice(ODD)], [rng.choice(alike)], pool[start : start + rng.randint(1, 5)]]
        )
        tokens[at : at + rng.choice([0, 1, 1, 2])] = added
    text = " ".join(tokens).replace(" (", "(")
    return re.sub(r" ?: (?=\w)| (?=: <)|(?<=\d) \. (?=\d)|(?<=\^) ", lambda m: m[0].strip(), text).replace(
        "# [", "#["
    )


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("rounds", [ROUNDS // 5, slow(ROUNDS)])
def test_mutated_programs(name, rounds):
    rng, accepted = random.Random(name), 0
    for _ in range(rounds):
        text = mutated(SAMPLES[name], rng)
        try:
            Program.from_text(text, name=name)
            accepted += 1
        except WardlogError as error:
            assert str(error).startswith("error[")
        except Exception as error:
            raise AssertionError(ascii(text[:600])) from error
    assert 0 < accepted < rounds


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(("opening", "closing"), [("(", ")"), ("f(", ")"), ("-", ""), ("[", "]"), ("1+", "")])
def test_deep_nesting_is_an_error_and_no_overflow(name, opening, closing):
    with pytest.raises(WardlogError):
        Program.from_text(f"p({opening * 3000}x y{closing * 3000}).", name=name)
    with pytest.raises(WardlogError):
        Program.from_text(f"p(g({opening * 3000}1{closing * 3000})).", name=name)

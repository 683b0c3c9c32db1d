import gzip
import json
from decimal import Decimal

import pytest

from tests.frontend.dialects.helpers import assert_refused, first_error, loaded
from tests.oracle.chase import expected
from tests.oracle.generate import generate
from tests.oracle.syntax import Atom, Var
from wardlog import IRI, DataError, Literal, Program, UnsupportedError, WardlogError

XSD = "http://www.w3.org/2001/XMLSchema#"
FILES = {
    "a.csv": 'ann,1\n Bob ,007\nNew York,1.50\n<http://x/y>,+3\nhttp://x/z,1e3\n,-0\n"""a b""@en",2.0\n',
    "b.tsv.gz": gzip.compress(b"name\tx\tage\nann\t\t07\n7\t\t8\n"),
    "c.txt": "ann;2\nbob;2.5\n",
    "quoted.csv": 'a,1\n"""a""",2\n',
    "d.json": '{"b": [1, {"x": 2.5}], "a": null, "type": "t", "c": true}',
    "g.trig": "@prefix : <http://x/> . :a :p _:n . :g { _:n :p 2 . :b :p 3 }",
    "g.ttl": f'@prefix : <http://x/> . :a :p 007, "5"^^<{XSD}int>, "x", "1"^^<{XSD}boolean>, :b .',
}
A = '@import a :- csv{resource="a.csv"} .'
B = '@import b :- tsv{resource="b.tsv.gz", format=(string, skip, int), ignore_headers=true} .'
C = '@import c :- dsv{resource="c.txt", delimiter=";", format=(any, double)} .'
CASES = [
    ("e(a, b) . e(b, c) . q(?x, ?y) :- e(?x, ?y) . q(?x, ?z) :- q(?x, ?y), e(?y, ?z), .", "ab ac bc"),
    ("p(a) . r(?x, !x), s(!x) :- p(?x) . q(?x) :- r(?x, ?y), s(?y) .", "a"),
    ("p(a) . p(b) . r(a, c) . q(?x) :- p(?x), ~r(?x, ?y) .", "b"),
    ("p(a) . p(b) . r(a, c, c) . r(b, c, d) . q(?x) :- p(?x), ~r(?x, ?y, ?y) .", "b"),
    ("p(a) . p(b) . s(a) . r(?x, !n) :- s(?x) . q(?x) :- p(?x), ~r(?x, _) .", "b"),
    ("p(a) . p(b) . s(a) . p(!n), t(!n) :- s(?x) . q(?x) :- p(?x), ~s(?x) .", "b"),
    ('p(a) . p(b) . r("a") . r(<b>) . q(?x) :- p(?x), r(?x) .', [(IRI("b"),)]),
    ('p(a) . r("a") . q(?x, ?y) :- p(?x), r(?y) .', "aa"),
    ('p(a) . q(?x) :- p(?x), ?x != "a" .', [(IRI("a"),)]),
    ("p(1) . p(2) . r(1.0) . q(?x) :- p(?x), r(?x) .", []),
    ("p(1) . p(2) . r(1.5) . q(?x, ?y) :- p(?x), r(?y), ?x<?y .", [(1, Decimal("1.5"))]),
    ('p("a") . p("b") . p(1) . p(2) . q(?x, ?y) :- p(?x), p(?y), ?x < ?y .', [(1, 2)]),
    ("p(1) . p(2) . q(?y) :- p(?x), ?y = ?x, ?x >= 2 .", [(2,)]),
    (f'q(007) . q(0x10) . q(-3) . q("05"^^<{XSD}int>) .', [(-3,), (5,), (7,), (16,)]),
    ('q("a\\n") . q("""b"\nc""") . /* q(no) . */ % q(no) .\n', [("a\\n",), ('b"\nc',)]),
    ('q(e:a) . @prefix e: <http://x/> . #[name("n")] q(?x) :- e:p(?x) .', [(IRI("http://x/a"),)]),
    ("@parameter $least = 2 . p(1) . p(3) . q(?x) :- p(?x), ?x > $least .", [(3,)]),
    (A + "q(?y) :- a(ann, ?y) . q(?y) :- a(Bob, ?y) . q(?y) :- a(<http://x/y>, ?y) .", [(1,), (3,), (7,)]),
    (A + 'q(?y) :- a("New York", ?y) . q(?y) :- a("", ?y) .', [(0,), (Decimal("1.5"),)]),
    (A + 'q(?y) :- a("ann", ?y) . q(?y) :- a("a b"@en, ?y) .', [(2,)]),
    (B + "q(?x, ?y) :- b(?x, ?y) .", [("7", 8), ("ann", 7)]),
    (A + B + "q(?y) :- a(?x, _), b(?x, ?y) .", []),
    (A + C + "q(?x, ?y) :- a(?x, _), c(?x, ?y), ?y > 1 .", [("ann", 2)]),
    (A + C + "q(?x) :- a(_, ?y), c(?x, ?y) .", []),
    ('@import p :- csv{resource="quoted.csv"} . q(?y) :- p(a, ?y) .', [(1,)]),
    (
        '@import t :- turtle{resource="g.ttl"} . q(?o) :- t(_, _, ?o) .',
        [(5,), (7,), ("x",), (IRI("http://x/b"),), (Literal("true", XSD + "boolean"),)],
    ),
]
JSON = '@import j :- json{resource="d.json"} .'
GRAPHS = '@import g :- trig{resource="g.trig"} .'
CASES += [
    ("p(1125899906842624.25) . q(STR(?x)) :- p(?x) .", [("1125899906842624.3",)]),
    ("p(33554432.0) . q(STR(?y)) :- p(?x), r(?y) . r(1 / ?x) :- p(?x) .", [("0.000000029802322387695313",)]),
    ("@parameter $b = $a * 3 . @parameter $a = 2 . q($b) .", [(6,)]),
    ("q(3f / 2) .", [(1,)]),
    ("p(7) . p(-7) . p(0) . p(a) . q(?x / 2, REM(?x, 2), 14 / ?x) :- p(?x) .", [(-3, -1, -2), (3, 1, 2)]),
    ("p(9223372036854775807) . p(1) . q(?x + 1 - 1) :- p(?x) .", [(1,)]),
    ("p(0.1) . q(?x + 0.2, 10 - 3 - 2 * 2) :- p(?x) .", [(Decimal("0.30000000000000004"), 3)]),
    ("p(1) . q(?x) :- p(?x), ?x + 1 = 2.0 .", []),
    ("p(2.0) . r(1.0) . q(?x) :- p(?x), r(?y), ?y * 2 = ?x .", [(2,)]),
    ("p(0.1f) . q(1) :- p(?x), ?x > 0.1, isFloat(?x) .", [(1,)]),
    ("p(a) . q(SUM(?x), 7f / 2) :- p(?x) .", [("a", 3)]),
    ("q(5 * 2) . q(1 / 0) .", [(10,)]),
    ("q(0) . q(?x + 1) :- q(?x), ?x < 2 .", [(0,), (1,), (2,)]),
    ('p(ann) . p("bob") . q(STRLEN(?x), ?x) :- p(?x) .', [(3, "bob")]),
    ('p(ann, 2) . q(?x, f"{?x}: {{{?n + 1}}}{CONCAT("a", "b")}") :- p(?x, ?n) .', [("ann", "ann: {3}ab")]),
    ("p(a) . s(a) . p(!n), t(!n) :- s(?x) . q(STR(?x)) :- p(?x), isIri(?x) .", "a"),
    ("p(a, 2) . p(b, 2) . p(c, x) . q(#sum(?n)) :- p(?k, ?n) .", [(2,)]),
    ("p(a, 2) . p(b, 2) . q(#sum(?n, ?k)) :- p(?k, ?n) .", [(4,)]),
    (
        "p(a, 0.3) . p(b, 0.2) . p(c, 0.1) . q(#sum(?n, ?k)) :- p(?k, ?n) .",
        [(Decimal("0.6000000000000001"),)],
    ),
    ("p(3) . p(2.5) . q(STR(#max(?x))) :- p(?x) .", [("2.5",)]),
    ("p(1) . q(#count(?x)) :- p(?x), ?x > 1 . q(#sum(?x)) :- p(?x), ?x > 1 .", []),
    ("p(1, 2) . p(2, 3) . q(?x * 0, #count(?y)) :- p(?x, ?y) .", [(0, 2)]),
    ("@parameter $a = 30 . @parameter $b = $a + 12 . q($b) .", [(42,)]),
    ('@import c :- dsv{resource=f"{?n}.txt", delimiter=";"}, ?n = "c" . q(?x) :- c(?x, 2) .', [("ann",)]),
    (A + "q(?x, ?y + 1) :- a(?x, ?y), ?y < 2, isIri(?x) .", [(IRI("ann"), 2)]),
    (
        JSON + 'q(?n, STR(?v)) :- j(0, "b", ?a), j(?a, 1, ?o), j(?o, "x", ?n), j(?n, value, ?v) .',
        [(7, "2.5")],
    ),
    (JSON + 'q(?t) :- j(0, type, ?t) . q(?t) :- j(0, "type", ?n), j(?n, value, ?t) .', [("object",), ("t",)]),
    (
        GRAPHS + "q(?d, ?v) :- g(?d, _, _, ?n), g(<http://x/g>, ?n, _, ?v) .",
        [(IRI("tag:nemo:defaultgraph"), 2)],
    ),
]
NEGATED = (
    "p(1) . p(2) . p(3) . p(7) . a(1, 5) . a(2, 1) . a(3, 3) . a(3, 9) . b(1, 0) . b(2, 8) . "
    'c(1, 2, 3) . c(2, 4, 4) . c(3, 6, 5) . t(1, "x") . t(2, x) . t(3, 5.0) . q(?x) :- p(?x), '
)
CASES += [
    (f"{NEGATED}{rest} .", [(number,) for number in numbers])
    for rest, numbers in [
        ("~a(?x, ?y), ?y > 3", [2, 7]),
        ("?y > 3, ~a(?x, ?y), ?y < 6", [2, 3, 7]),
        ("~a(?x, ?y), ?y > 6, ?x > 1", [2, 7]),
        ("~a(?x, ?y), ?y > 6, ~b(?x, ?z), ?z < 1", [2, 7]),
        ("~a(?x, ?y), ?y > 6, ~a(?x, ?z), ?z < 2", [1, 7]),
        ("~a(?x, ?y), ?y != 5", [1, 7]),
        ("~a(?x, ?y), ?y > ?x", [2, 7]),
        ("~a(?x, ?y), ?y < ?y", [1, 2, 3, 7]),
        ("~a(?x, ?y), ?x = ?y, ?y > 2", [1, 2, 7]),
        ("~a(?x, ?y), ?y = ?x, ?y > 2", [7]),
        ("~a(?x, ?y), 5 = ?y, ?y > 6", []),
        ("~a(?x, ?y), ?y > ?x + 3", [2, 7]),
        ("~a(?x, ?y), ?y > 1 / (?x - 1)", [1, 2, 7]),
        ("~a(?x, ?y), ?y = ?x - 1", [1, 3, 7]),
        ("~a(?x + 1, ?y), ?y > 3", [1, 3, 7]),
        ("~t(?x, ?y), isIri(?y)", [1, 3, 7]),
        ("~a(1, ?y), ?y > 6", [1, 2, 3, 7]),
        ("?w = ?x, ~a(?w, ?y), ?y > 3", [2, 7]),
        ("~c(?x, ?y, ?z), ?y = ?z", [1, 3, 7]),
        ("~c(?x, ?y, ?z), ?y < ?z", [2, 3, 7]),
        ("~c(?x, ?y, ?y), ?y > 3", [1, 3, 7]),
        ("~c(?x, ?y, _), ?y > 3", [1, 7]),
        ("~t(?x, ?y), ?y != x", [2, 7]),
        ("~t(?x, ?y), ?y >= ?y", [1, 2, 7]),
    ]
]


def rows_of(rows):
    return list(map(tuple, rows.split())) if isinstance(rows, str) else rows


def plain(value):
    """Names, IRIs and strings by their text, and numbers by their size."""
    if isinstance(value, Literal):
        return value.text == "true"
    return value.value if isinstance(value, IRI) else value


def nemo_rows(path, query):
    nemo = pytest.importorskip("nmo_python")
    engine = nemo.NemoEngine(nemo.load_file(str(path)))
    engine.reason()

    def value(item):
        if isinstance(item, nemo.NemoLiteral):
            return Decimal(item.value())
        if isinstance(item, float):
            return Decimal(repr(item))
        return item if not isinstance(item, str) else json.loads(item) if item[0] == '"' else item[1:-1]

    rows = (row for row in engine.result(query) if not any(str(item).startswith("_:") for item in row))
    return {tuple(map(value, row)) for row in rows}


@pytest.mark.parametrize(("text", "rows"), CASES)
def test_answers(tmp_path, text, rows):
    assert loaded(tmp_path, "p.rls", text + " @export q :- csv{} .", FILES).run()["q"] == rows_of(rows)


@pytest.mark.slow
@pytest.mark.parametrize(("text", "rows"), CASES)
def test_nemo_gives_the_same_answers(tmp_path, monkeypatch, text, rows):
    monkeypatch.chdir(tmp_path)
    loaded(tmp_path, "p.rls", text + " @output q .", FILES)
    assert nemo_rows(tmp_path / "p.rls", "q") == {tuple(map(plain, row)) for row in rows_of(rows)}


def in_nemo(program):
    """Each atom gets one more argument, since Nemo has no atom without any."""

    def literal(item, new=()):
        terms = [
            f"{'!' if t in new else '?'}{t.name}" if isinstance(t, Var) else json.dumps(t) for t in item.args
        ]
        if isinstance(item, Atom):
            return f"{'~' * item.negated}{item.pred}({', '.join([*terms, '0'])})"
        return f" {item.op} ".join(terms)

    lines = [literal(fact) for fact in program.facts]
    for rule in program.of_kind("rule") + program.of_kind("query"):
        head = ", ".join(literal(atom, rule.existentials) for atom in rule.head)
        lines.append(f"{head} :- {', '.join(map(literal, rule.body))}")
    return "".join(f"{line} .\n" for line in [*lines, *(f"@output {name}" for name in program.query_names)])


@pytest.mark.slow
@pytest.mark.parametrize("family", ["datalog", "warded"])
def test_generated_programs_agree_with_nemo(tmp_path, family):
    compared = 0
    for seed in range(15):
        source = generate(family, seed)
        try:
            program = loaded(tmp_path, "p.rls", in_nemo(source))
        except UnsupportedError:
            continue
        if program.check().classes["jointly-acyclic"] and expected(source).certainty == "exact":
            compared += 1
            for query, rows in program.run().answers.items():
                assert set(rows) == nemo_rows(tmp_path / "p.rls", query), seed
    assert compared


COMPUTING = """
p(ann, 1, 2.5) . p(ann, 2, 0.5) . p(bob, 7, 1.0) . p(bob, x, 1.0) .
half(?k, ?n / 2) :- p(?k, ?n, _) .
total(?k, #sum(?d, ?n)) :- p(?k, ?n, ?d) .
most(#max(?h)) :- half(_, ?h) .
count(#count(?k)) :- half(?k, _) .
@output total, most, count .
"""


def test_each_engine_computes_as_nemo_does(engine):
    result = Program.from_text(COMPUTING, name="p.rls").run(engine=engine)
    assert result.answers == {"total": [("ann", 3), ("bob", 2)], "most": [(3,)], "count": [(2,)]}


def test_a_computed_answer_is_explained():
    program = Program.from_text(COMPUTING, name="p.rls")
    assert "nemo_sum" in str(program.explain("total(ann, 3)"))
    assert "nemo_divide(7, 2)" in str(program.explain("most(3)"))


def test_a_rule_may_both_compute_and_invent():
    text = "p(1) . r(?x + 1, !n), s(!n) :- p(?x) . q(?x * 2) :- r(?x, ?n), s(?n) . @output q ."
    assert Program.from_text(text, name="p.rls").run()["q"] == [(4,)]


def test_a_maximum_of_strings_is_an_error():
    with pytest.raises(DataError, match="no order in Nemo"):
        Program.from_text('p("a") . p("b") . q(#max(?x)) :- p(?x) . @output q .', name="p.rls").run()


@pytest.mark.parametrize(
    ("own", "aggregate", "given"),
    [("4", "#sum", Decimal("1.5")), ("4", "#sum", "x"), ("4", "#max", "x"), ("4.0", "#min", "x")],
)
def test_other_data_cannot_slip_into_an_aggregate_of_one_type(own, aggregate, given):
    text = f"p(a, {own}) . q({aggregate}(?y)) :- p(_, ?y) . r(?x) :- p(?x, _) . @output q, r ."
    program = Program.from_text(text, name="p.rls")
    with pytest.raises(UnsupportedError, match=f"argument 2 of p is given {given}"):
        program.run(facts={"p": [("b", given)]})
    assert program.run(facts={"p": [("b", 4)]})["q"] == [(4,)]
    assert program.run(facts={"p": [("b", given)]}, queries=["r"])["r"] == [("a",), ("b",)]


@pytest.mark.parametrize(
    ("name", "text"), [("o.wlog", "s(x) . p(b, ?X) :- s(?X) ."), ("o.vada", 's("x"). p("b", X) :- s(X).')]
)
def test_an_aggregate_passes_over_text_from_other_rules(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    (tmp_path / "p.rls").write_text("p(a, 4) . q(#sum(?y)) :- p(_, ?y) . @output q .")
    assert Program.from_files(tmp_path / "p.rls", tmp_path / name).run()["q"] == [(4,)]


@pytest.mark.parametrize("guard", ["isIri(?s)", "NOT(isNull(?s))"])
def test_a_test_keeps_blank_nodes_from_str(tmp_path, guard):
    text = GRAPHS + f'q(STR(?s)) :- g(_, ?s, _, _), STRENDS(STR(?s), "b"), {guard} . @output q .'
    assert loaded(tmp_path, "p.rls", text, FILES).run()["q"] == [("http://x/b",)]


def test_a_test_keeps_blank_nodes_from_str_after_moving_over(cli):
    files = {
        "p.rls": GRAPHS + "q(STR(?s)) :- g(_, ?s, _, _), isIri(?s) . @output q .",
        "g.trig": FILES["g.trig"],
    }
    files["m.wlog"] = cli("compile", "p.rls", "--target", "wlog", files=files).stdout
    assert cli("run", "m.wlog", "--format", "csv", files=files).stdout.split() == ["http://x/a", "http://x/b"]


def test_a_quoted_number_among_names_keeps_its_text(tmp_path):
    text = '@import p :- csv{resource="p.csv"} . q(?x, STR(?x)) :- p(?x) . @output q .'
    rows = loaded(tmp_path, "p.rls", text, {"p.csv": 'ann\n"""7"""\n7\n'}).run()["q"]
    assert set(rows) == {("ann", "ann"), (7, "7"), (Literal("7", XSD + "string"), "7")}


def test_the_functions_have_names_in_wlog():
    text = "p(a, 7) . p(b, 7) . q(nemo_sum(nemo_divide(?N, 2))) <- p(?K, ?N) ."
    assert Program.from_text(text).run()["q"] == [(6,)]
    with pytest.raises(UnsupportedError, match="nemo_max has no meaning in a recursion"):
        Program.from_text("p(?K, nemo_max(?N)) :- p(?K, ?N) .")


def test_parameters_are_values_as_the_rules_write_them(cli):
    files = {
        "p.rls": "@parameter $n = 1 . @parameter $s . @parameter $m = $n * 2 . q($m, STRLEN($s)) . @output q ."
    }
    flags = ["--param", "n=21", "--param", 's="abc"', "--format", "csv"]
    assert cli("run", "p.rls", *flags, files=files).stdout.split() == ["42,3"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({}, "has no value"),
        ({"n": "a b"}, "is no value"),
        ({"n": "?x"}, "is no value"),
        ({"n": "1", "m": "1"}, "no rule file has the parameter m"),
        ({"n": 1}, "as text"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(WardlogError, match=message):
        Program.from_text("@parameter $n . q($n) .", name="p.rls", parameters=parameters)


def test_the_old_source_directive(tmp_path):
    text = """@source e[2]: load-csv("e.csv") . @source f[string, integer]: load-tsv("f.tsv") .
        @source t[3]: load-rdf("g.ttl") . q(?x, ?s) :- e(?x, ?n), f(?s, ?n), t(_, _, ?n) . @output q ."""
    files = {**FILES, "e.csv": "a,7\nb,8\n", "f.tsv": "01\t07\n02\t08\n"}
    assert loaded(tmp_path, "p.rls", text, files).run()["q"] == [("a", "01")]


@pytest.mark.parametrize("content", ["[1,", "NaN", "1e999", r'"\ud800"'])
def test_malformed_json(tmp_path, content):
    with pytest.raises(DataError, match="not a JSON document"):
        loaded(tmp_path, "p.rls", JSON + "@output j .", {"d.json": content}).run()


def test_a_base_applies_to_bare_names_only():
    result = Program.from_text("@base <http://x/> . q(a) . q(<b>) . @output q .", name="p.rls").run()
    assert result.answers == {"<http://x/q>": [("b",), (IRI("http://x/a"),)]}


def test_names_join_with_other_data(tmp_path):
    text = '@import e :- csv{resource="far/e.csv"} . q(?y) :- e(a, ?x), f(?x, ?y) . @output q .'
    program = loaded(tmp_path, "p.rls", text, {"d/e.csv": "a,b\n", "d/f.csv": "b,c\n"})
    assert program.run(data=tmp_path / "d")["q"] == [("c",)]


@pytest.mark.slow
def test_a_large_import_is_converted_too(tmp_path, engine):
    rows = "".join(f"name{i:020},{i:06}\n" for i in range(40_000))
    text = '@import e :- csv{resource="e.csv"} . q(?y) :- e(?x, ?y), ?y < 2 . @output q .'
    assert loaded(tmp_path, "p.rls", text, {"e.csv": rows}).run(engine=engine)["q"] == [(0,), (1,)]


def test_a_row_that_nemo_would_drop_is_an_error(tmp_path):
    text = '@import e :- csv{resource="e.csv", format=(int)} . @output e .'
    with pytest.raises(DataError, match="ignore_headers"):
        loaded(tmp_path, "p.rls", text, {"e.csv": "id\n1\n"}).run()


@pytest.mark.parametrize(
    ("statement", "feature"),
    [
        ("q(#avg(?x)) :- p(?x) .", "aggregate #avg"),
        ("q(?x, #count(?y)) :- q(?x, ?y) .", "aggregate in a recursion"),
        ("q(?x) :- p(?x), ~isIri(?x) .", "function isIri"),
        ("r(!n) :- p(?x) . q(1) :- r(?y), isNull(?y) .", "invented value"),
        ('r(!n) :- p(?x) . q(f"{?y}") :- r(?y) .', "invented value"),
        ("r(!n) :- p(?x) . q(isIri(?y)) :- r(?y) .", "invented value"),
        ("q(?x) :- p(?x, ?w), ~r(?x, ?y), ?y < ?w + 1 .", "which the negated atom lacks"),
        ('q(STRLEN("a\u200db")) .', "graphemes"),
        ("q(f(a)) .", "function term f"),
        ("q((a, b)) .", "tuple"),
        ("q({a=1}) .", "map"),
        ("q(_:b) .", "blank node"),
        ("@declare q(a: int) .", "@declare"),
        ("#[external(a)] q(?x) :- p(?x) .", "attribute external"),
        ("r(?x, !n) :- p(?x) . q(?x) :- r(?x, ?y), ?y != c .", "invented value"),
        ("r(?x, !n) :- p(?x) . q(?x) :- r(?x, ?y), ~s(?y) .", "invented value"),
        ("r(?x, !n) :- p(?x) . q(?x) :- p(?x), ~r(?x, ?y), ?y != c .", "invented value"),
        ("q(?x) :- p(?x), ~r(?x, ?y), ~s(?x, ?z), ?y < ?z .", "between two negated atoms"),
        ("q(?x) :- p(?x, ?w), ~r(?x, ?y), ?y < ?w .", "which the negated atom lacks"),
        ('@source p[1]: sparql(<urn:e>, "x", "?x ?y ?z") .', "@source of sparql"),
        ("@import p :- sparql{endpoint=<urn:e>} .", "@import of sparql"),
        ('@export fine :- rdf{resource="p.nq.gz"} .', "named graphs"),
        ('@import p :- csv{resource="https://example.org/p.csv"} .', "from the web"),
        ('@import p :- csv{resource="p.csv", limit=3} .', "option limit"),
        ('@import p :- csv{resource="p.csv", format=(float)} .', "format float"),
        ('@import p(?x) :- csv{resource="p.csv"}, ?x > 1 .', "conditions"),
        ("@export fine :- csv{format=(string)} .", "format string"),
    ],
)
def test_what_is_lacking_is_refused(statement, feature):
    assert_refused("p.rls", statement, feature)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("q(?y) :- p(?x) .", "unsafe-variable"),
        ("q(_) :- p(?x) .", "unsafe-variable"),
        ("q(?y) :- p(?x), ~r(?y) .", "unsafe-variable"),
        ("q(?x) :- p(?x, !y) .", "unsafe-variable"),
        ("q(?y) :- p(?x), ~r(?x, ?y), ?y > 3 .", "unsafe-variable"),
        ("q(?x) :- p(?x), ~r(?x, ?y), ?y > ?z .", "unsafe-variable"),
        ("q(?x) :- p(?x), ~q(?y), ?y > 3 .", "negation-cycle"),
        ("q(!x) .", "variable-in-fact"),
        ("q(e:a) .", "unknown-prefix"),
        ("q($a) .", "unknown-parameter"),
        ("@parameter $a = $b . @parameter $b = $a .", "unknown-parameter"),
        ("@parameter $a = 1 . @parameter $a = 2 .", "syntax"),
        ("q(?y + 1) :- p(?x) .", "unsafe-variable"),
        ("q(!y + 1) :- p(?x) .", "unsafe-variable"),
        ("q(#sum(?y)) :- p(?x) .", "unsafe-variable"),
        ("q(?x + 1) .", "variable-in-fact"),
        ("q(STRLEN(?x, 1)) :- p(?x) .", "bad-call"),
        ("q(?x) :- p(?x), #count(?x) > 1 .", "bad-call"),
        ("q(#min(?x), #max(?x)) :- p(?x) .", "bad-call"),
        ("q(#min(#max(?x))) :- p(?x) .", "bad-call"),
        ("q(!y, #min(?x)) :- p(?x) .", "bad-head"),
        ('q(f"{1 +}") .', "syntax"),
        ('q(?x) :- p(?x), REGEX(?x, "(?=a)") .', "unsupported-regex"),
        pytest.param(f"q({' + '.join(['?x'] * 2000)}) :- p(?x) .", "too-large", id="deep"),
        ('@source p[text]: load-csv("p.csv") .', "bad-option"),
        ("q(1e999) .", "bad-value"),
        ("@import q :- csv{} . @output q .", "bad-option"),
        ("q(?x) :- p(?x), ~q(?x) .", "negation-cycle"),
    ],
)
def test_invalid_programs(text, code):
    assert first_error("p.rls", text).code == code

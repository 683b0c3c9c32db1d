import gzip
import sqlite3
from contextlib import closing
from decimal import Decimal

import pytest

from tests.frontend.dialects.helpers import assert_refused, first_error, loaded
from wardlog import DataError, Literal, Program

TRUE = Literal("true", "http://www.w3.org/2001/XMLSchema#boolean")


def run(text):
    return Program.from_text(text + ' @output("q").', name="p.vada").run()


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('p("a"). r(X,N) :- p(X). q(X) <- r(X,_).', [("a",)]),
        ('p("a"). r(X,N), s(N) :- p(X). q(X) :- r(X,Y), s(Y).', [("a",)]),
        ("p(1). p(2). p(-4). q(X) :- p(X), X<-3.", [(-4,)]),
        ("p(1). p(2.50). p(3). q(X) :- p(X), X>1, X<=3, X<>3.", [(Decimal("2.5"),)]),
        ("p(1). p(2). q(X,Y) :- p(X), X==1, Y=X, X!=2.", [(1, 1)]),
        ("p(1). p(2). r(1,5). q(X) :- p(X), not r(X,Z).", [(2,)]),
        ("p(1). p(2). r(1,5,5). r(2,5,6). q(X) :- p(X), not r(X,Z,Z).", [(2,)]),
        ('p(1,#T). p(2,#F). q(X,B) :- p(X,B), B==#T. @post("q","unique").', [(1, TRUE)]),
        (r'q("a\"b"). q("c""d"). q("e\\"). q("7"). q(""). % q("no").' + "\n", ["", "7", 'a"b', 'c"d', "e\\"]),
        ('f("a","b"). u("a"). f(X,N), q(N) :- u(X). Y=Z :- f(X,Y), f(X,Z).', [("b",)]),
        ('contains("a","b"). q(X) :- contains(X,Y).', [("a",)]),
        ('Own("a","b"). q(X) :- Own(X,Y).', [("a",)]),
    ],
)
def test_rules(text, rows):
    assert run(text)["q"] == [row if isinstance(row, tuple) else (row,) for row in rows]


@pytest.mark.parametrize("check", ["#F :- q(X), X>1.", "X=Y :- q(X), q(Y)."])
def test_a_broken_check_is_an_inconsistency(check):
    assert run(f"q(1). {check}").status == "complete"
    assert run(f"q(1). q(2). {check}").status == "inconsistent"


BOUND = '@input("e"). @bind("e", "{}", "old/place/", "e_1.csv"). {} @output("q"). q(X,Y) :- e(X,Y).'


def test_an_absent_path_is_looked_up_under_data(tmp_path, engine):
    mappings = '@mapping("e",0,"a","string"). @mapping("e",1,"b","int").'
    text = gzip.compress(BOUND.format("csv", mappings).encode())
    program = loaded(tmp_path, "p.vada.gz", text, {"d/e_1.csv": "7,007\n"})
    assert program.run(data=tmp_path / "d", engine=engine)["q"] == [("7", 7)]
    with pytest.raises(DataError, match="--data"):
        program.run()


def test_a_path_that_exists_wins(tmp_path):
    files = {"old/place/e_1.csv": "a,1\n", "d/e_1.csv": "b,2\n"}
    assert loaded(tmp_path, "p.vada", BOUND.format("csv", ""), files).run(data=tmp_path / "d")["q"] == [
        ("a", 1)
    ]


def test_a_header_names_the_mapped_columns(tmp_path):
    text = BOUND.format(
        "csv useHeaders=true, delimiter=';'", '@mapping("e",0,"id","int"). @mapping("e",1,"ok","boolean").'
    )
    assert loaded(tmp_path, "p.vada", text, {"old/place/e_1.csv": "ok;x;id\ntrue;;3\n"}).run()["q"] == [
        (3, TRUE)
    ]


def test_an_unmapped_column_that_meets_text_is_text(tmp_path):
    text = BOUND.format("csv", 'r(Y) :- e("7",Y), Y>1. @output("r").')
    assert loaded(tmp_path, "p.vada", text, {"old/place/e_1.csv": "7,2\n"}).run()["r"] == [(2,)]


@pytest.mark.parametrize(("row", "message"), [("\\N,1", "null in the data"), ("a,1.5", "not an int")])
def test_a_cell_that_cannot_be_read_is_an_error(tmp_path, row, message):
    text = BOUND.format("csv", '@mapping("e",1,"b","int").')
    with pytest.raises(DataError, match=message):
        loaded(tmp_path, "p.vada", text, {"old/place/e_1.csv": row}).run()


@pytest.mark.parametrize("given", ["e.csv", "e.sqlite", "frame"])
def test_a_mapping_holds_without_a_binding_too(tmp_path, given):
    text = '@input("e"). @mapping("e",0,"ok","{}"). q(X) :- e(X,Y). @mapping("e",1,"n","{}"). @output("q").'
    (tmp_path / "e.csv").write_text("true,1.5\n")
    with closing(sqlite3.connect(tmp_path / "e.sqlite")) as database:
        database.executescript("CREATE TABLE e AS SELECT 'true' AS ok, 1.5 AS n")
    if given == "frame":
        data = {"facts": {"e": pytest.importorskip("pyarrow").table({"ok": [True], "n": [1.5]})}}
    else:
        data = {"data": tmp_path / given}
    program = Program.from_text(text.format("boolean", "double"), name="p.vada")
    assert program.run(**data)["q"] == [(TRUE,)]
    place = program.explain("q(_)", **data).steps[0].file
    assert place == (None if given == "frame" else str(tmp_path / given))
    with pytest.raises(DataError, match=f"{given}, argument 2 of e: 1.5 is not an int"):
        Program.from_text(text.format("boolean", "int"), name="p.vada").run(queries="e", **data)


def test_an_input_without_a_binding_comes_from_data(tmp_path):
    text = (
        '@input("e"). @mapping("e",0,"a","string"). @output("q"). @bind("q","csv","o","q.csv"). q(X) :- e(X).'
    )
    result = loaded(tmp_path, "p.vada", text, {"e.csv": "7\n"}).run(data=tmp_path / "e.csv")
    assert result["q"] == [("7",)]
    assert [warning.code for warning in result.warnings] == ["output-not-written"]


@pytest.mark.parametrize(
    ("statement", "feature"),
    [
        ("q(S) :- p(X,W), S = munion(W).", "aggregate munion"),
        ("q(X) :- q(Y), p(Y,X,W), S = mprod(W), S < 1.", "mprod in a recursion"),
        ('q(S) :- p(W), S = mmedian(W, "p2_algorithm").', "approximate mmedian"),
        ("q(S) :- p(X,W), S = mavg(W, <X>).", "mavg with contributors"),
        ("q(X) :- p(X,W,L), S = msum(W), S > L.", "use of L beside an aggregate"),
        ("q(S) :- p(W,L), S = msum(W), S == L.", "use of L beside an aggregate"),
        ("q(Y) :- p(X), Y = substring(X,2,4).", "substring with an end"),
        ("q(Y) :- p(X), Y = math:rand().", "function math:rand"),
        ("q(Y) :- p(X), Y = collections:size(X).", "function collections:size"),
        ("q(Y) :- p(X), Y = X | X.", "operator `|`"),
        ("q(X) :- p(X,S), X in S.", "`in` on anything but"),
        ("q(X,Y) :- #TC(edge).", "graph function #TC"),
        ("q(X) <- SELECT a FROM p.", "SQL in a rule"),
        ('q(X) :- p(X), rlike(X, "[a-c&&b]").', "pattern"),
        ('q(Y) :- p(X), Y = date:format(X, "MMM").', "date:format"),
        ("q(Y) :- Y = 2012-10-20 + 1.", "`+` on a date"),
        ("q(X) :- p(X), is_null(X).", "is_null on a value from a data source"),
        ("r(X,N) :- p(X). q(X) :- r(X,N), X>1 || N==2.", "invented value"),
        ("r(X,N) :- p(X), N = #f(X). X=Y :- r(X,Y).", "equality rules"),
        ('@model("fine","[\'a:string\']").', "cast argument 1 of fine"),
        ("q(X) :- p(X), not X>1.", "negation of a condition"),
        ("q([1,2]).", "list"),
        ("q({}).", "set"),
        ("q(2012-10-20 11:00:00).", "date with a time"),
        ("q(X) :- p(X), not r(Y), not s(Y).", "join of negated atoms"),
        ("q(X) :- [-][1,2] p(X).", "temporal operator"),
        ('@post("fine","prelimit(1)").', "prelimit"),
        ('@qbind("t","postgres","db","select ""a"" from t").', "@qbind"),
        ("@relaxedSafety.", "@relaxedSafety"),
        ("@hint(joinType,3) q(X) :- fine(X).", "@hint"),
        ('@bind("p","neo4j","db","t").', "data source neo4j"),
        ('@bind("p","csv","s3a://bucket/","t.csv").', "remote source s3a"),
        ("""@bind("p","csv selectedColumns=[0]","a","b").""", "selectedColumns"),
        ('@bind("p","csv","a","b"). @mapping("p",0,"a","list").', "type list"),
    ],
)
def test_what_is_lacking_is_refused(statement, feature):
    assert_refused("p.vada", statement, feature)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("p(X).", "variable-in-fact"),
        ("q(Y) :- p(X), not r(Y).", "unsafe-variable"),
        ("X>1 :- p(X).", "bad-head"),
        ("@output(q).", "bad-option"),
        ('@output("q").', "unknown-query"),
        ('p(1). @input("p"). @mapping("p",1,"a","int").', "arity-mismatch"),
        ("q(X) :- p(X)", "syntax"),
        ("q(X) :- p(X), X > ${least}.", "missing-parameter"),
        ('@param("a",1). @param("a",2).', "bad-option"),
        ("q(Y) :- p(X), Y = to_upper(X,X).", "bad-call"),
        ("q(Y) :- p(X), Y = Z+1.", "unsafe-variable"),
        ("q(Y) :- p(X), Y = #f(Z).", "unsafe-variable"),
        ("q(Y) :- p(X), Y = msum(msum(X)).", "unsafe-variable"),
        ('p(1). @output("p"). @post("p","min(2)").', "bad-option"),
        ('p(1). @post("p","min(1)").', "bad-option"),
        ("q(X) :- q(Y), e(Y,X,W), S = msum(W,<Y>), S < 5.", "unsupported-not-monotone"),
        pytest.param(f"q(Y) :- p(X), Y = X{'+X' * 2000}.", "too-large", id="deep"),
    ],
)
def test_invalid_programs(text, code):
    assert first_error("p.vada", text).code == code


def test_iwarded(public_data, engine):
    folder = public_data / "iwarded" / "synthC"
    result = Program.from_files(folder / "synthC.vada").run(data=folder, engine=engine)
    assert (result.status, len(result["out_1"]), len(result["out_3"])) == ("complete", 74, 133)

"""CSV as people save it: the clean file's result, or a message that names the cause and the option."""

import gzip
import os
import random
from decimal import Decimal

import pytest

from tests.helpers.reading import PlainWorkspace, codes, copying, failure, run_file, write
from wardlog import IRI, Program, WardlogError
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.csv.source import CsvSource

CLEAN = 'Zoë,30\n"Lee, Bo",4\ncy,7\n'
ROWS = [("Lee, Bo", 4), ("Zoë", 30), ("cy", 7)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        *(
            (CLEAN.encode(name), "")
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        (CLEAN.encode("cp1252"), 'encoding="cp1252"'),
        (CLEAN.encode("utf-8-sig"), 'encoding="cp1252"'),
        (CLEAN.replace("\n", "\r\n"), ""),
        (CLEAN.replace("\n", "\r"), ""),
        (CLEAN.replace("\n", "\r\n", 1), ""),
        (CLEAN.rstrip(), ""),
        ("\n\n" + CLEAN.replace("\n", "\n\n") + "  \n,\n,,,\n", ""),
        (CLEAN.replace("\n", ",\n"), ""),
        ('"Zoë","30"\n"Lee, Bo","4"\n"cy","7"\n', ""),
        ("Zoë;30\nLee, Bo;4\ncy;7\n", ""),
        ('"Zoë";30\n"Lee, Bo";4\n"cy";7\n', ""),
        ("Zoë\t30\nLee, Bo\t4\ncy\t7\n".encode("utf-16"), ""),
        ("Zoë|30\nLee, Bo|4\ncy|7\n", ""),
        ("sep=;\r\nZoë;30\r\nLee, Bo;4\r\ncy;7\r\n", ""),
        (' Zoë ,30\n "Lee, Bo", 4\ncy,7 \n', "trim=true"),
        ("name,age\n" + CLEAN, "header=true"),
        ("Staff in May\n\nname,age\n" + CLEAN, "skip=2, header=true"),
        ('Age ,x,NAME\n30,a,Zoë\n4,b,"Lee, Bo"\n7,c,cy\n', 'columns=["name", "age"]'),
        ("age;name\n30;Zoë\n4;Lee, Bo\n7;cy\n", 'columns=["name", "age"]'),
    ],
)
def test_same_result_as_the_clean_file(tmp_path, content, options):
    result = run_file(tmp_path, content, 2, options)
    assert (result["q"], codes(result)) == (ROWS, [])


@pytest.mark.parametrize("name", ["p.CSV", "p.csv.gz"])
def test_file_names(tmp_path, name):
    assert (
        run_file(tmp_path, gzip.compress(CLEAN.encode()) if "gz" in name else CLEAN, 2, name=name)["q"]
        == ROWS
    )


@pytest.mark.parametrize(
    ("content", "arity", "options", "code", "line", "advice"),
    [
        (CLEAN.encode("cp1252"), 2, "", "bad-encoding", 1, "--encoding cp1252"),
        (b"a,b\r" * 9000 + b"\xe9,c\r", 2, "", "bad-encoding", 9001, 'encoding="cp1252"'),
        ("name,age\nann,30\n", 2, "", "unclear-header", 1, "--header"),
        ("source,target\na,b\nb,c\n", 2, "", "unclear-header", 1, "header=true"),
        ("x,y\n1,2\n2,3\n", 2, "", "unclear-header", 1, "--no-header"),
        ("Wer,Wieviel\nann,1\nbob,2\ncy,3\n", 2, "", "unclear-header", 1, "--header"),
        (",firstName\n0,ann\n1,bob\n", 2, "", "unclear-header", 1, "--header"),
        ("name\nann\nbob\n", 1, "", "unclear-header", 1, "--header"),
        (",0,1\n0,5,6\n1,7,8\n", 3, "", "unclear-header", 1, "--header"),
        ('"","a","b"\n"1","x",NA\n"2","y",3\n', 3, "", "unclear-header", 1, "--header"),
        ("0,1\nann,bob\ncy,dee\n", 2, "", "unclear-header", 1, "--header"),
        ("name;age\nann;30\n", 2, "", "unclear-header", 1, "--header"),
        ("Staff in May\nname,age\nann,30\n", 2, "", "row-width", 1, "skip=1"),
        ("Staff in May\n\nname,age\nann,30\n", 2, 'columns=["name", "age"]', "unknown-column", 1, "skip=2"),
        ("Staff in May,\n,\nann,30\nbob,4\n", 2, "", "unclear-title", 1, "skip=2"),
        ("Staff,\nname,age\nann,30\n", 2, "header=true", "unclear-title", 1, "--skip 1"),
        ("Exported,2024-01-31\nBy,ann\n\nname,age\nbob,30\n", 2, "", "unclear-title", 1, "skip=3"),
        ("All the staff\n\nann\nbob\n", 1, "", "unclear-title", 1, "skip=2"),
        ("ann;1,5\nbob;2,5\n", 2, "", "unclear-delimiter", 1, 'delimiter=";"'),
        ("ann;30\nbob;4\n", 1, "", "unclear-delimiter", 1, 'delimiter=";"'),
        ("ann;1\nbob;2,5\n", 2, "", "unclear-decimal", 2, 'decimal=","'),
        ("ann;1\nbob;1.200\n", 2, "", "unclear-decimal", 2, 'decimal="."'),
        ("```\na,b\nc,d\n```\n", 2, "", "row-width", 1, "skip=1"),
        ("a,b\nc\nd,e\n", 2, "", "row-width", 2, "empty cell"),
        ("a,b\nc,d,e\n", 2, "", "row-width", 2, "quotes"),
        ("a,b,\nc,d,e\n", 2, "", "row-width", 2, "quotes"),
        ("a,b,c\nc,d,e\n", 2, "", "row-width", 1, "columns="),
        ('"a\nb",c\nd,"e\nf,g\n', 2, "", "bad-quotes", 3, '""'),
        ("1\nx\n", 1, "types=[number]", "bad-cell", 2, "not a number"),
        ("a,b\nc,\n", 2, "missing=error", "bad-cell", 2, "missing"),
        ("a;1.5\n", 2, 'decimal=","', "bad-cell", 1, "decimal point"),
        (b"PK\x03\x04abc", 1, "", "not-text", None, "spreadsheet"),
        (gzip.compress(b"a", mtime=0), 1, "", "not-text", None, ".gz"),
    ],
)
def test_cause_and_option_are_named(tmp_path, content, arity, options, code, line, advice):
    error = failure(run_file, tmp_path, content, arity, options)
    assert (error.code, error.line) == (code, line)
    assert advice in str(error)


@pytest.mark.parametrize(
    "content",
    [
        "john\n7\n007\n",
        "abc\n1\n2\n",
        "a,b\nb,c\n",
        "x,y\ny,z\n",
        "ann,\nbob,3\ncy,4\n",
        "Ann Lee,\nBo Ek,3\n",
        "a;b\nc\n",
        "a\tb\n",
        "1.200,a\n",
        "student,person\nperson,agent\n",
        "name\nage\ncity\n",
        "Kansas City\nParis\nRome\n",
        "n1,n2\nn3,n4\nn5,n6\nn7,n8\n",
        "ann,bob\n\ncy,di\n",
        "#ff0000\n#00ff00\n",
        "ann,a|b\nbob,c|d\n",
    ],
)
def test_ordinary_files_without_a_header_load_whole(tmp_path, content):
    lines = [line for line in content.split("\n") if line]
    result = run_file(tmp_path, content, lines[0].count(",") + 1)
    assert (len(result["q"]), codes(result)) == (len(lines), [])


@pytest.mark.parametrize(
    ("content", "arity", "options", "expected"),
    [
        ("name,age\nann,30\n", 2, "header=false", [("ann", 30), ("name", "age")]),
        ("Staff in May,\n\nann,30\n", 2, "skip=0", [("Staff in May", ""), ("ann", 30)]),
        (
            "ann;1,5\nbob;1.234,5\n",
            2,
            'delimiter=";", decimal=","',
            [("ann", Decimal("1.5")), ("bob", Decimal("1234.5"))],
        ),
        ("ann;1\nbob;2,5\n", 2, 'decimal="."', [("ann", 1), ("bob", "2,5")]),
        ("a;b\nc;d\n", 1, 'delimiter=","', [("a;b",), ("c;d",)]),
        ("a, b\n", 2, "trim=false", [("a", " b")]),
        ('a,\n"",""\n,\n', 2, "", [("", ""), ("a", "")]),
        ("1,,\n", 3, "types=[text, number, iri]", [("1", "", "")]),
        ("a,\nb,c\n", 2, "missing=skip", [("b", "c")]),
        ("1e3,urn:x,007\n", 3, "types=[number, iri, number]", [(1000, IRI("urn:x"), 7)]),
        ('"a\r\n\r\nb","c""d"\r\n', 2, "", [("a\r\n\r\nb", 'c"d')]),
        ("", 2, "", []),
        ("name,age\n", 2, "header=true", []),
    ],
)
def test_options_settle_it(tmp_path, content, arity, options, expected):
    result = run_file(tmp_path, content, arity, options)
    assert (result["q"], codes(result)) == (expected, [])


@pytest.mark.parametrize(
    ("content", "options", "code", "row"),
    [
        ("a,x\nb,1\n", "", "unclear-header", ("a", "x")),
        ("who,n\na,1\nwho,n\nb,2\n", "header=true", "unclear-header", ("who", "n")),
        ("\ufeffa,1\n\ufeffb,2\n", "", "invisible-difference", ("\ufeffb", 2)),
        ("what,mass\nname,kg\nann,60\nbo,70\ncy,80\n", "header=true", "unclear-header", ("name", "kg")),
        ('ann, 30\nbob, "a, b"\n', "", "padded-cell", ("bob", "a, b")),
        ('ann, 30\nbob,"a, b"\n', "", "padded-cell", ("ann", 30)),
        ("what,mass\n,[kg]\nann,60\nbo,70\n", "header=true", "unclear-header", ("", "[kg]")),
        ("ann ,30\n", "", "padded-cell", ("ann ", 30)),
        ('ann,"1,234"\n', "", "number-as-text", ("ann", "1,234")),
        ("Zoe\u0308,1\n", "", "invisible-difference", ("Zoe\u0308", 1)),
        ("ann,1\nbob,2\nTotal,3\n", "", "totals-row", ("Total", 3)),
        ("Zoë,1\n", 'encoding="cp1252"', "unclear-encoding", ("ZoÃ«", 1)),
    ],
)
def test_lesser_doubts_are_warnings(tmp_path, content, options, code, row):
    result = run_file(tmp_path, content, 2, options)
    assert codes(result) == [code]
    assert row in result["q"]


@pytest.mark.parametrize(
    ("content", "warnings"),
    [
        ("Land,2019,2020\nfr,1.5,2\nde,3,4\n", ["unclear-header"]),
        ("ann,2019,2020\nbob,2001,2005\ncy,1999,2000\n", []),
        ("0,1,2\n1,2,3\n2,3,4\n", []),
    ],
)
def test_numbers_are_taken_for_column_names_only_above_other_values(tmp_path, content, warnings):
    result = run_file(tmp_path, content, 3)
    assert (len(result["q"]), codes(result)) == (3, warnings)


def test_the_programs_own_words_give_a_header_away(tmp_path):
    write(tmp_path, {"p.csv": "Tier,Futter\nkuh,gras\n"})
    assert len(copying(2).run(data=tmp_path)["q"]) == 2
    program = Program.from_text("q(?Tier) <- p(?Tier, ?Futter) .")
    assert failure(program.run, data=tmp_path).code == "unclear-header"


def test_flags_apply_where_the_program_is_silent(cli):
    files = {
        "a.wlog": '@input r(header=false, skip=0, delimiter=",") . q(?X, ?Y) <- p(?X, ?Y), r(?X) .',
        "d/p.csv": "Staff\nname:size\n Zoë :1,5\n".encode("cp1252"),
        "d/r.csv": "Zoë\n".encode("cp1252"),
    }
    flags = "--header --skip 1 --delimiter : --encoding cp1252 --decimal , --trim --format csv"
    done = cli("run", "a.wlog", "--data", "d", *flags.split(), files=files)
    assert (done.stdout, done.stderr) == ("Zoë,1.5\n", "")
    assert cli("run", "a.wlog", "--encoding", "rot13").returncode == 2


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_refused(tmp_path):
    os.mkfifo(tmp_path / "p.csv")
    assert "pipe" in failure(copying(1).run, data=tmp_path).message


@pytest.mark.slow
def test_damaged_files_raise_only_our_errors(tmp_path):
    rng, refused = random.Random(0), 0
    pieces = [
        b"name",
        b"7",
        b"1,5",
        b"a b",
        b"sep=;",
        b"\xff\xfe",
        b"Total",
        *(bytes([c]) for c in b',,;\t"\n\n\r \0#'),
    ]
    with PlainWorkspace() as workspace:
        for _ in range(3000):
            write(tmp_path, {"p.csv": b"".join(rng.choices(pieces, k=rng.randint(0, 16)))})
            spec = InputSpec(
                "p", header=rng.choice([None, None, True]), columns=rng.choice([None, None, ("name",), (2,)])
            )
            source = CsvSource(tmp_path / "p.csv", spec, rng.choice([None, 0, 1, 2]))
            try:
                arity = rng.choice([source.arity() or 0, 1, 2])
                source.warnings()
                assert all(len(row) == arity for row in source.table(arity, range(arity), workspace).rows())
            except WardlogError:
                refused += 1
    assert 300 < refused < 2900

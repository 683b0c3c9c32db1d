import pytest

from wardlog import Program, ProgramError, UsageError


def hints(text, name="p.wlog"):
    with pytest.raises(ProgramError) as caught:
        Program.from_text(text, name=name)
    return [diagnostic.hint for diagnostic in caught.value.diagnostics]


@pytest.mark.parametrize(
    ("parts", "spelling"),
    [
        (["?X == 1", "?X==?Y", "?X === 1", "?X =:= 1"], "one `=`"),
        (
            ["?X <> 1", "?X<>?Y", r"?X \= 1", r"?X \== 1", r"?X =\= 1", "?X !== 1", "?X /= 1", "?X ≠ 1"],
            "`!=`",
        ),
        (["?X =< 1", "?X ≤ 1"], "`<=`"),
        (["?X => 1", "?X ≥ 1"], "`>=`"),
        ([r"\+ r(?X)", "NOT r(?X)", "not(r(?X))", "!r(?X)"], "`not p(?X)`"),
        (["r(?X) ; s(?X)", "r(?X) || s(?X)", "r(?X) or s(?X)", "r(?X)\nOR s(?X)"], "one rule for each"),
        (["r(?X) && s(?X)", "r(?X) AND s(?X)", "?X > 1 and ?X < 3", "r(?X)\n AND s(?X)"], "a comma"),
        (["?Z is ?X + 1", "?Z := 1"], "`=`"),
        (["?X IS NULL", "?X is not None"], "no such row"),
        (["?X in [1, 2]", "?X not in (1, 2)"], "as facts"),
        (['?X LIKE "a%"'], "`starts_with`"),
        (["?X BETWEEN 1 AND 2"], "two comparisons"),
        (["?Z = ?X mod 2"], "`mod(?X, 2)`"),
    ],
)
def test_a_foreign_body_gets_one_hint(parts, spelling):
    for part in parts:
        (hint,) = hints(f"q(?X) :- p(?X, ?Y), {part} .")
        assert spelling in hint, part


@pytest.mark.parametrize(
    ("text", "spelling"),
    [
        ("p(a).\n?- p(X).", "`q(?X) <- p(?X) .`"),
        ("p(a);\np(b);", "ends in a full stop"),
        ("p(X) => q(X).", "`body -> head .`"),
        ("p(X) --> q(X).", "`body -> head .`"),
        ("-- people\np(a).", "starts with %"),
        ("p(a)\nand(b).", "lack its full stop"),
    ],
)
def test_a_foreign_statement_gets_one_hint(text, spelling):
    (hint,) = hints(text)
    assert spelling in hint


def test_what_only_stands_near_an_error_gets_no_hint():
    assert hints('p("a == b", and) q(c) .') == [None]


def test_other_languages_get_only_the_hints_that_hold_for_them():
    assert hints("-- people\np(a) .", "p.rls") == ["a comment starts with %"]
    assert hints("q(?x) :- p(?x), NOT r(?x) .", "p.rls") == [None]


def test_the_words_remain_free_as_names():
    text = "and(or, is) . like(X) :- and(X, is) . in(X) <- like(X), X != between ."
    assert Program.from_text(text).run()["in"] == [("or",)]


@pytest.mark.parametrize(
    ("fact", "start"),
    [
        ("?- p(a).", "leave out the `?-`"),
        ("p(a);", "there is no `or`"),
        ("p(?X), ?X == a", "put comparisons and further atoms in a query"),
        ('p("a == b; c"', "write one atom"),
    ],
)
def test_the_fact_to_explain_gets_a_hint(fact, start):
    with pytest.raises(UsageError) as caught:
        Program.from_text("p(a) .").explain(fact)
    assert caught.value.diagnostics[0].hint.startswith(start)

"""CSV as people save it, read through other tools' rules: each hint names a way that works there."""

import pytest

from tests.frontend.dialects.helpers import first_error, loaded
from wardlog import DataError

_COPY = 'q(X,Y) :- e(X,Y). @output("q").'
RULES = {
    "bound.vada": '@input("e"). @bind("e","csv{}","","e.csv"). ' + _COPY,
    "unbound.vada": '@input("e"). ' + _COPY,
    "p.rls": '@import e :- csv{{resource="e.csv"{}}} . q(?x,?y) :- e(?x,?y) . @output q .',
}
HEADED = "name,age\nann,30\n"


def run(folder, name, content, options=""):
    program = loaded(folder, name, RULES[name].format(options), {"e.csv": content})
    return program.run(data=folder / "e.csv")


@pytest.mark.parametrize("name", RULES)
def test_the_flags_hold_where_the_rules_say_nothing(cli, name):
    files = {name: RULES[name].format(""), "e.csv": "Staff\nname,age\nZoë,30\n".encode("cp1252")}
    flags = "--data e.csv --encoding cp1252 --skip 1 --header --format csv"
    assert cli("run", name, *flags.split(), files=files).stdout.split() == ["Zoë,30"]


@pytest.mark.parametrize(
    ("name", "option", "denial"),
    [
        ("bound.vada", "useHeaders=true", " useHeaders=false"),
        ("p.rls", "ignore_headers=true", ", ignore_headers=false"),
    ],
)
def test_a_header_that_the_other_tool_reads_as_a_fact_gets_a_warning(tmp_path, name, option, denial):
    result = run(tmp_path, name, HEADED)
    (warning,) = result.warnings
    assert len(result["q"]) == 2 and warning.code == "unclear-header" and option in warning.hint
    assert not run(tmp_path, name, HEADED, denial).warnings


@pytest.mark.parametrize(
    ("name", "content", "ending"),
    [
        ("unbound.vada", HEADED, "--no-header"),
        ("bound.vada", "ann;30\n", "\"csv delimiter=';'\" in a @bind"),
        ("p.rls", "ann;30\n", 'dsv{delimiter=";", ...}'),
        ("p.rls", "Zoë,30\n".encode("cp1252"), ": --encoding cp1252"),
    ],
)
def test_a_hint_is_in_the_language_of_the_rules(tmp_path, name, content, ending):
    with pytest.raises(DataError) as caught:
        run(tmp_path, name, content)
    assert caught.value.diagnostics[0].hint.endswith(ending)


@pytest.mark.parametrize("comment", ["/* note */", "// note"])
def test_a_comment_of_another_language_is_not_called_arithmetic(comment):
    assert first_error("p.vada", f"p(1).\n{comment}\np(2).").hint == "a comment starts with %"


def test_a_hyphen_in_a_name_is_not_called_negation():
    assert first_error("p.dlp", "p(has-part).").code == "syntax"

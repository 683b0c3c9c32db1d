import traceback

import pytest

from wardlog import Program, WardlogError
from wardlog.frontend.passwords import Url, with_passwords_starred, without_passwords


@pytest.mark.parametrize(
    ("whole", "shown"),
    [
        ("postgresql://ann:pw@h:5432/db", "postgresql://ann:***@h:5432/db"),
        ("postgres://ann:p@s/s w#o?rd@h/db", "postgres://ann:***@h/db"),
        ("postgresql://h/db?user=ann&password=a&b c", "postgresql://h/db?user=ann&password=***"),
        ("postgresql://h/db?pass%77ord=a", "postgresql://h/db?pass%77ord=***"),
        ("postgresql://ann:***@x@h/db", "postgresql://ann:***@h/db"),
        ("postgresql://ann@h:5432/db", "postgresql://ann@h:5432/db"),
    ],
)
def test_a_url_is_shown_without_its_password(whole, shown):
    assert (str(Url(whole)), repr(Url(whole)), Url(whole).whole) == (shown, repr(shown), whole)
    assert without_passwords(f"cannot read {shown}: why") == f"cannot read {shown}: why"


@pytest.mark.parametrize(
    "text",
    [
        '@input p("postgresql://ann:XYZZY@h/db", colour=1) .',
        '@input p("postgresql://h/db?password=XYZZY XYZZY", colour=1) .',
        '@input p "postgresql://ann:XYZZY-XYZZY-XYZZY-XYZZY-XYZZY@h/db" .',
        '@input p("postgresql://ann:' + "XYZZY" * 40 + '@h/db", colour=1) .',
        '@input p("postgresql://ann:XYZZY"XYZZY@h/db") .',
        '@input p("postgresql://ann:XYZZY.XYZZY@h/db) .',
        "@input p(postgresql://ann:XYZZY.XYZZY@h/db) .",
        '@include "postgresql://ann:XYZZY@h/db" .',
        '@input p("mysql://ann:XYZZY XYZZY@h/db") .',
        '@input p("host=h user=ann password = XYZZY") .',
        "@input p(\"host=h password='XYZZY XYZZY' user=ann\") .",
        '@input p("ann:XYZZY@127.0.0.1:5432/db") .',
        '@input p("postgresql:ann:XYZZY@127.0.0.1") .',
        # libpq would split these wrongly, and quote the pieces.
        '@input p("postgresql://ann:XYZZY@XYZZY@127.0.0.1/db") .',
        '@input p("postgresql://ann:XYZZY/XYZZY@127.0.0.1/db") .',
        '@input p("postgresql://ann:XYZZY%XYZZY@127.0.0.1/db") .',
        '@input p("postgresql://127.0.0.1/db?password=XYZZY&XYZZY") .',
    ],
)
def test_no_error_shows_a_password(text):
    with pytest.raises(WardlogError) as caught:
        Program.from_text(text).run()
    shown = "".join(traceback.format_exception(caught.value)) + repr(caught.value)
    assert "***" in shown and "XY" not in shown and "ZY" not in shown


def test_a_mistyped_flag_shows_no_password(cli):
    assert "ann:***@" in cli("run", "r.wlog", "--dta", "postgresql://ann:XYZZY@127.0.0.1/db").stderr


@pytest.mark.parametrize(
    "data", ["ann:XYZZY@127.0.0.1:5432/db", "postgresql:ann:XYZZY@127.0.0.1/db", "host=h password = XYZZY"]
)
def test_data_that_is_no_url_shows_no_password(cli, tmp_path, data):
    (tmp_path / "r.wlog").write_text("q(?X) <- p(?X) .")
    shown = cli("run", str(tmp_path / "r.wlog"), "--data", data).stderr
    assert "***" in shown and "XYZZY" not in shown


@pytest.mark.parametrize(
    "text",
    [
        "it is postgresql://user:password@host:port/database?option=value; percent-encode % @ /",
        'p(ex:ann, "Ann"@en, "mailto:ann@example.org") .',
        "q(?password) <- p(?password, Password), ?password = Password, Password = 1 .",
        "08:30,ann@example.org",
    ],
)
def test_what_is_no_password_stays(text):
    assert without_passwords(text) == text
    assert with_passwords_starred(text) == text

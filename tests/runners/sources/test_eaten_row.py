"""`header=true` on a file that has no header."""

import pytest

from tests.helpers.reading import codes, run_file


def warnings_of(folder, content, options="header=true"):
    return run_file(folder, content, content.split("\n")[0].count(",") + 1, options).warnings


@pytest.mark.parametrize(
    "content",
    [
        "1,2\n2,3\n",
        "0,1\n0,2\n1,2\n",
        "7,8\n",
        "ann,30\nbob,12\n",
        "ann,1990\nbob,1985\n",
        "ann,2024-01-31\nbob,2024-02-01\n",
        "ann,bob\nbob,cy\n",
        "ann,ann@x.org\nbob,b@y.org\n",
        "n1,n2\nn3,n4\n",
    ],
)
def test_a_lost_fact_is_reported(tmp_path, content):
    [warning] = warnings_of(tmp_path, content)
    assert (warning.code, warning.line) == ("unclear-header", 1)
    assert "header=false" in warning.hint


@pytest.mark.parametrize(
    "content",
    [
        "country,2019,2020\nfr,1950,2001\nde,5,6\n",
        "land,2019,2020\nfr,1.5,2\nde,5,6\n",
        "2019,2020\n1,2\n3,4\n",
        "land,2020-01-01,2020-01-02\nfr,1,2\n",
        "shop,1,2,3\nx,5,6,7\n",
        "0,1\nann,30\nbob,12\n",
        ",0,1\n0,5,6\n1,7,8\n",
        "x1,x2\n1,2\n",
        "vater,kind\nann,bob\nbob,cy\n",
        "name,type\nid,name\nname,type2\n",
    ],
)
def test_a_real_header_is_not(tmp_path, content):
    assert list(warnings_of(tmp_path, content)) == []


def test_naming_the_columns_settles_it(tmp_path):
    assert codes(run_file(tmp_path, "10,20\n1,2\n", 2, 'columns=["10", "20"]')) == []

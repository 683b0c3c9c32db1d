import random
import re
from datetime import date
from decimal import Decimal
from unittest.mock import patch

import pandas
import pytest

from tests.helpers.reading import codes, copying, failure, run_file, write
from wardlog import Program
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.casting.columns import other_numbers
from wardlog.runners.sources.csv.file import CsvFile
from wardlog.runners.sources.csv.scan import may_have_empty_cells, may_have_other_numbers
from wardlog.runners.workspace.workspace import Workspace


@pytest.fixture(params=[2**62, 0], ids=["small", "large"])
def column(request, tmp_path):
    """Reads one column from CSV, in Python or in DuckDB."""

    def read(cells, options=""):
        content = "".join(f'{number},"{cell}"\n' for number, cell in enumerate(cells))
        with patch.object(Workspace, "bulk_bytes", request.param):
            result = run_file(tmp_path, content, 2, ", ".join(filter(None, ["header=false", options])))
        return [value for _, value in result["q"]]

    return read


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        (
            ["1", "5e-05", "1.5E+03", ".6", "-.5", "2.5e3"],
            "",
            ["1", "0.00005", "1500", "0.6", "-0.5", "2500"],
        ),
        (["5,0E-01", ",5", "1,5"], 'decimal=","', ["0.5", "0.5", "1.5"]),
        (["1,200.50", "-1,000,000", "7"], "types=[auto, number]", ["1200.5", "-1000000", "7"]),
    ],
)
def test_numbers(column, cells, options, values):
    assert column(cells, options) == list(map(Decimal, values))


def test_only_a_column_of_numbers_has_the_other_spellings(column):
    assert column(["1", "12E45"]) == [1, "12E45"]
    assert column(["AB-1", "1.2E3", ".6"]) == ["AB-1", "1.2E3", ".6"]
    assert column(["007", ".5"]) == ["007", ".5"]
    assert column([".5"], "types=[auto, text]") == [".5"]
    assert column(["NA", "", "1e-1"]) == ["NA", "", Decimal("0.1")]
    assert failure(column, ["1,20"], "types=[auto, number]").code == "bad-cell"


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (["2024-02-01", "2024/2/1", "20240201", "2024-02-01 00:00:00", "2024-02-01T00:00:00.000Z"], ""),
        (["1 Feb 2024", "01-FEB-2024", "February 1st, 2024", "Feb. 1 2024", " 1. February 2024 "], ""),
        (["01/02/2024", "1.2.2024"], ", dates=dmy"),
        (["02/01/2024", "2-1-2024 12:00 AM"], ", dates=mdy"),
    ],
)
def test_dates(column, cells, options):
    assert set(column(cells, f"types=[auto, date]{options}")) == {"2024-02-01"}


def test_one_row_settles_the_order_of_day_and_month_for_its_column(column):
    days = [f"{day:02}/02/2024" for day in range(1, 29)]
    assert column([*days, ""], "types=[auto, date], missing=null") == [
        *(f"2024-02-{d[:2]}" for d in days),
        None,
    ]
    assert column(["01/02/2024", "01/13/2024"], "types=[auto, date]") == ["2024-01-02", "2024-01-13"]


@pytest.mark.parametrize(
    ("cells", "code", "words"),
    [
        (["03/03/2024", "01/02/2024"], "unclear-date", "the day or the month first"),
        (["13/01/2024", "01/13/2024"], "unclear-date", "has the day first"),
        (["2024-01-01", "2023-02-29"], "bad-cell", "no such date"),
        (["2024-01-01", "1/2/24"], "bad-cell", "four digits"),
        (["2024-01-01", "2024-01-01 08:00"], "bad-cell", "timestamp"),
    ],
)
def test_a_date_is_never_guessed(column, cells, code, words):
    fault = failure(column, cells, "types=[auto, date]")
    assert (fault.code, fault.line) == (code, 2) and words in fault.message and "column 2" in fault.message


def test_timestamps_are_spelled_as_those_of_a_frame(column):
    cells = ["2024-01-31T08:30:00.500", "2024-01-31", "31 Jan 2024 8:30 pm", "2024-01-01T00:30+01:00"]
    moments = [pandas.Timestamp(cell) for cell in cells]
    of_frames = [copying(1).run(facts={"p": pandas.Series([moment])})["q"][0][0] for moment in moments]
    assert column(cells, "types=[auto, timestamp]") == of_frames
    assert of_frames[-1] == "2023-12-31 23:30:00+00:00"


def test_a_pandas_date_meets_its_own_csv(tmp_path):
    frame = pandas.DataFrame({"day": pandas.to_datetime(["2024-01-31"])})
    frame.to_csv(tmp_path / "saved.csv", index=False)
    rule = 'q(?D) <- p(?D), saved(?D), ?D <= "2024-01-31" .'
    given = {"facts": {"p": frame}, "data": tmp_path, "header": True}
    assert codes(Program.from_text(rule).run(**given)) == ["mixed-types"]
    result = Program.from_text(f"@input p(types=[date]) . {rule}").run(**given)
    assert (result["q"], result.warnings) == ([("2024-01-31",)], ())


def test_rows_are_numbered_across_the_sources_of_a_predicate(tmp_path):
    write(tmp_path, {"a.csv": "id,who,paid\n1,bob,10\n2,ann,10\n", "b.csv": "id,who,paid\n3,bob,10\n"})
    inputs = "".join(f'@input p("{name}.csv", columns=["who", "paid"], numbered=true) .' for name in "ab")
    program = Program.from_text(
        f"{inputs} @output p . t(sum(?V)) <- p(_, _, ?V) .", name=str(tmp_path / "r.wlog")
    )
    result = program.run(facts={"p": [("bob", 10)]})
    assert result["p"] == [(1, "bob", 10), (2, "ann", 10), (3, "bob", 10), (4, "bob", 10)]
    assert (result["t"], result.warnings) == ([(40,)], ())
    assert "b.csv:2" in str(program.explain("p(3, bob, 10)"))


def test_rows_from_python_take_dates_and_the_option_missing():
    rows = {"p": [(1, "31/01/2023"), (2, date(2024, 2, 1)), (3, None)]}
    found = copying(2, "types=[text, date]").run(facts=rows, missing="skip")
    assert found["q"] == [(1, "2023-01-31"), (2, "2024-02-01")]
    assert failure(copying(1).run, facts={"p": [""]}, missing="error").code == "bad-row"


def test_a_call_takes_the_options_of_the_command(tmp_path):
    write(tmp_path, {"p.csv": "title\nn|v\n \xe9 |1,5\nb|\n".encode("cp1252")})
    options = {
        "skip": 1,
        "delimiter": "|",
        "encoding": "cp1252",
        "decimal": ",",
        "trim": True,
        "header": True,
    }
    assert copying(2).run(data=tmp_path, missing="skip", **options)["q"] == [("\xe9", Decimal("1.5"))]
    assert "header takes True or False" in failure(copying(2).run, header="yes").message
    with pytest.raises(TypeError, match="heder"):
        copying(2).run(heder=True)


def test_the_quick_scans_miss_nothing(tmp_path):
    chance, path = random.Random(1), tmp_path / "p.csv"
    parts = (("", "", "-"), ("", "0", "1"), ("", ".5"), ("", "", "e1", "E-1", "e+1"))
    for _ in range(400):
        cells = ["".join(map(chance.choice, parts)) for _ in range(4)]
        end, quote = chance.choice(["\n", "\r\n", "\r"]), chance.choice(["", '"'])
        text = f"{{}},{{}}{end}{{}},{{}}".format(*(quote + cell + quote for cell in cells))
        path.write_bytes((text + chance.choice(["", end])).encode())
        file = CsvFile(path, InputSpec("p"))
        assert may_have_empty_cells(file, ",") == ("" in cells)
        assert may_have_other_numbers(file) >= any(re.fullmatch(other_numbers("."), cell) for cell in cells)

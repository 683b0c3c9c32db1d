import pytest

from tests.frontend.dialects.helpers import loaded
from wardlog import Program, ProgramError


def test_files_in_four_languages_are_one_program(tmp_path):
    files = {
        "a.dlp": "p(ann).",
        "b.vada": "r(X,N) :- p(X).",
        "c.rls": "s(?x) :- r(?x, _), p(ann) .",
        "d.wlog": "q(?X) <- s(?X) .",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    program = Program.from_files(*(tmp_path / name for name in files))
    assert program.run()["q"] == [("ann",)]
    assert [step.file for step in program.explain("q(ann)").steps] == [str(tmp_path / name) for name in files]


@pytest.mark.parametrize(
    ("name", "hint"), [("q.rq", "wardlog sparql"), ("g.ttl.gz", "--data"), ("p.csv", "--data")]
)
def test_a_file_that_is_not_rules_is_sent_to_its_place(tmp_path, name, hint):
    with pytest.raises(ProgramError, match=hint):
        loaded(tmp_path, name, "")

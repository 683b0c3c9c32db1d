"""Rule files get the care that data files get."""

import gzip

import pytest

from tests.helpers.reading import failure, write
from wardlog import Program

RULES = '% é\np("Zoë") .\nq(?X) <- p(?X) .\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    content = RULES.replace("\n", newline).encode(encoding)
    write(tmp_path, {"a.wlog": content, "b.wlog.gz": gzip.compress(content)})
    for name in ("a.wlog", "b.wlog.gz"):
        assert Program.from_files(tmp_path / name).run()["q"] == [("Zoë",)]


@pytest.mark.parametrize(
    ("content", "code", "line"),
    [
        (b'p(a) .\r\np(b) .\rp("Zo\xeb") .', "bad-encoding", 3),
        (RULES.encode("utf-16")[:-1], "bad-encoding", 3),
        (b"{\\rtf1 p(a) .}", "not-text", None),
    ],
)
def test_what_cannot_be_decoded_is_named(tmp_path, content, code, line):
    write(tmp_path, {"a.wlog": content})
    error = failure(Program.from_files, tmp_path / "a.wlog")
    assert (error.code, error.line) == (code, line)

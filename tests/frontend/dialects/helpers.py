import pytest

from wardlog import Program, UnsupportedError, WardlogError


def loaded(folder, name, text, files=None):
    for path, content in {name: text, **(files or {})}.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Program.from_files(folder / name)


def first_error(name, text):
    with pytest.raises(WardlogError) as caught:
        Program.from_text(text, name=name)
    return caught.value.diagnostics[0]


def assert_refused(name, statement, feature):
    """By name and place, and the statements around it are still read."""
    with pytest.raises(UnsupportedError) as caught:
        Program.from_text(f"fine(1).\n{statement}\nfine(2).", name=name)
    (error,) = caught.value.diagnostics
    assert (error.code, error.file, error.line) == ("unsupported-feature", name, 2)
    assert feature in error.message

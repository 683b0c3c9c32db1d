"""Runs a program, writes it as `.wlog`, and runs that."""

from wardlog import Program, WardlogError


def outcome(program, **options):
    """The queries keep their order, but may get other names."""
    try:
        result = program.run(max_depth=3, max_steps=200, **options)
    except WardlogError as error:
        return error.diagnostics[0].code
    return result.status, [set(rows) for rows in result.answers.values()]


def moved(program, **options):
    """The text, once it has given the same status and rows."""
    text = program.compile("wlog", **options)
    assert outcome(Program.from_text(text, name="elsewhere/moved.wlog")) == outcome(program, **options), text
    return text

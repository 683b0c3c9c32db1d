"""The options of `@input` that can be given for all CSV files at once."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace

from wardlog.frontend.input_spec import MISSING, TEXT_OPTIONS, InputSpec
from wardlog.frontend.text import is_encoding
from wardlog.frontend.wlog.input_options import is_delimiter


def _delimiter(text: str) -> str:
    delimiter = "\t" if text in ("\\t", "tab") else text
    if not is_delimiter(delimiter):
        raise ArgumentTypeError(f"{text!r} is not one character, or `tab`")
    return delimiter


def _encoding(text: str) -> str:
    if not is_encoding(text):
        raise ArgumentTypeError(f"{text!r} is not the name of an encoding, such as cp1252")
    return text


def _lines(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise ArgumentTypeError(f"{text!r} is not a number of lines")
    return int(text)


def add_csv_options(command: ArgumentParser) -> None:
    group = command.add_argument_group("CSV input", "for each file of which @input does not say otherwise")
    group.add_argument("--header", action=BooleanOptionalAction, help="the first row names the columns")
    group.add_argument("--skip", type=_lines, metavar="N", help="lines above the table")
    group.add_argument("--delimiter", type=_delimiter, metavar="CHAR", help="such as ';' or tab")
    group.add_argument("--encoding", type=_encoding, metavar="NAME", help="such as cp1252; default: UTF-8")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--trim", action=BooleanOptionalAction, help="drop the spaces around cells")
    group.add_argument(
        "--missing",
        choices=MISSING,
        help="what an empty cell or a NULL is, in any table; null means what it does in SQL; default: empty",
    )


def csv_options(arguments: Namespace) -> InputSpec:
    given = {name: getattr(arguments, name) for name in (*TEXT_OPTIONS, "missing") if name in arguments}
    return InputSpec("", **given)

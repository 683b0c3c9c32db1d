"""The command line's grammar. Each command is a module with SUMMARY, add_arguments and execute."""

from __future__ import annotations

import re
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from wardlog import __version__
from wardlog.frontend.passwords import without_passwords

_COMMANDS = ("run", "check", "compile", "crosscheck", "explain", "sparql")
_EXIT_CODES = (
    "exit codes: 0 complete, 1 bad input or a failed engine, 2 bad usage, 3 inconsistent, 4 incomplete"
)


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(without_passwords(message))

    def format_help(self) -> str:
        """In the usage line, a required flag stays with its choices."""
        return re.sub(r"(--[a-z-]+)\n +\{", r"\1 {", super().format_help())


def parser(argv: Sequence[str]) -> ArgumentParser:
    """If `argv` starts with a command, only that one is imported."""
    # Abbreviations are off, since a later flag would change what one means.
    summary = "Answers queries over rules that invent values."
    root = _Parser(prog="wardlog", description=summary, epilog=_EXIT_CODES, allow_abbrev=False)
    root.add_argument("--version", action="version", version=f"wardlog {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in argv[:1] if argv and argv[0] in _COMMANDS else _COMMANDS:
        module = import_module(f".{name}", __package__)
        command = commands.add_parser(
            name, help=module.SUMMARY, description=module.SUMMARY, epilog=_EXIT_CODES, allow_abbrev=False
        )
        module.add_arguments(command)
        command.add_argument(
            "--verbose", "-v", action="store_true", help="say each phase and choice, and why"
        )
        command.set_defaults(execute=module.execute)
    return root

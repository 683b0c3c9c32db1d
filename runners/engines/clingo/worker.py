"""Runs clingo in a process of its own, since grounding can be stopped only by ending the process."""

import os
import sys
from collections.abc import Sequence

if __name__ == "__main__":
    sys.path += sys.argv.pop(1).split(os.pathsep)

import clingo


class _Keys:
    def __init__(self) -> None:
        self._nulls: dict[clingo.Symbol, clingo.Symbol] = {}

    def key(self, value: clingo.Symbol) -> clingo.Symbol:
        if value.type == clingo.SymbolType.String:
            return value
        if value not in self._nulls:
            named_before = not value.name
            self._nulls[value] = (
                value.arguments[0] if named_before else clingo.String(f"#new{len(self._nulls)}")
            )
        return self._nulls[value]


class _Application(clingo.Application):
    def main(self, control: clingo.Control, files: Sequence[str]) -> None:
        for file in files:
            control.load(file)
        control.ground([("base", [])], context=_Keys())
        control.solve()


def _run() -> int:
    folder = sys.stdin.buffer.read()
    if not folder:
        return 0
    os.chdir(folder)
    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        os.dup2(os.open(name, os.O_WRONLY | os.O_CREAT), descriptor)
    options = ["-V0", "--out-ifs=\\n", "--warn=none", "--fast-exit"]
    return clingo.clingo_main(_Application(), ["program.lp", "facts.lp", *options])


if __name__ == "__main__":
    sys.exit(_run())

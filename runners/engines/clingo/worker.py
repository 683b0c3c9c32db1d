"""Runs clingo in a process of its own, since grounding can be stopped only by ending the process."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Thread

if __name__ == "__main__":
    sys.path += sys.argv.pop(1).split(os.pathsep)

import clingo

_IDLE_SECONDS = 120
_FILES = ("program.lp", "facts.lp")
_HOME = os.path.dirname(os.path.abspath(__file__))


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


def _run(folder: bytes, task: Sequence[str], *options: str) -> int:
    """With no task, it prints the one answer set. The other is `search`, with its limit of conflicts."""
    os.chdir(folder)
    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        os.dup2(file := os.open(name, os.O_WRONLY | os.O_CREAT), descriptor)
        os.close(file)
    if not task:
        arguments = [*_FILES, "-V0", "--out-ifs=\\n", "--warn=none", *options]
        return clingo.clingo_main(_Application(), arguments)
    if _HOME not in sys.path:
        sys.path.append(_HOME)
    import_module("cautious").search(_FILES, task[1])
    return 0


def _listen(requests: SimpleQueue[list[str]]) -> None:
    """If Wardlog is killed outright, its pipe closes, and that ends a run too."""
    with open(0, closefd=False) as pipe:
        for line in pipe:
            requests.put(line.split())
    os._exit(1)


def _serve() -> None:
    """A request is a line: whether to stay for another, a folder and a task. One that stays replies with its code."""
    home, replies, nowhere = os.getcwd(), os.dup(1), os.dup(2)
    requests: SimpleQueue[list[str]] = SimpleQueue()
    Thread(target=_listen, args=[requests], daemon=True).start()
    while True:
        try:
            request = requests.get(timeout=_IDLE_SECONDS)
        except Empty:
            return
        folder = bytes.fromhex(request[1])
        if request[0] != "stay":
            sys.exit(_run(folder, request[2:], "--fast-exit"))
        code = _run(folder, request[2:])
        os.chdir(home)
        os.dup2(nowhere, 1)
        os.dup2(nowhere, 2)
        os.write(replies, b"%d\n" % code)


if __name__ == "__main__":
    _serve()

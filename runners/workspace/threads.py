"""Runs items that depend on each other in a few threads, and leaves none running after a failure."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from heapq import heappop, heappush
from threading import Condition, Thread
from typing import TypeVar

Item = TypeVar("Item")


def run_in_threads(
    work: Callable[[Item], None],
    items: Sequence[Item],
    after: Sequence[Collection[int]],
    threads: int,
    interrupt: Callable[[], None],
) -> None:
    """An item starts once those that `after` lists for it are done. After a failure, `interrupt` stops the rest."""
    missing = [len(earlier) for earlier in after]
    waiting: dict[int, list[int]] = {}
    for number, earlier in enumerate(after):
        for other in earlier:
            waiting.setdefault(other, []).append(number)
    ready = [number for number, count in enumerate(missing) if not count]
    failures: list[BaseException] = []
    unfinished, working = len(items), 0
    changed = Condition()

    def take() -> int | None:
        with changed:
            changed.wait_for(lambda: ready or failures or not unfinished)
            return None if failures or not ready else heappop(ready)

    def worker() -> None:
        nonlocal unfinished, working
        with changed:  # Each counts itself, since Ctrl-C may come while they are started.
            working += 1
        try:
            while (number := take()) is not None:
                work(items[number])
                with changed:
                    unfinished -= 1
                    for later in waiting.get(number, ()):
                        missing[later] -= 1
                        if not missing[later]:
                            heappush(ready, later)
                    changed.notify_all()
        except BaseException as error:
            failures.append(error)
        finally:
            with changed:
                working -= 1
                changed.notify_all()

    try:
        for _ in range(threads):
            Thread(target=worker, daemon=True).start()
        with changed:
            changed.wait_for(lambda: failures or not (unfinished or working))
    except BaseException as error:  # Ctrl-C arrives in this thread.
        failures.append(error)
    with changed:
        changed.notify_all()
        while failures and working:
            interrupt()
            changed.wait(0.02)
    if failures:
        raise failures[0]

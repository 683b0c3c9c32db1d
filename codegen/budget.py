"""A limit on the work of compiling, which can be exponential."""

from __future__ import annotations

from collections.abc import Callable


class Inapplicable(Exception):
    """A strategy does not apply, or would take too long. The message completes "cannot fold: " or "cannot block: "."""


class OverBudget(Inapplicable):
    pass


class Budget:
    """Counts steps and not seconds, so that a program compiles the same way on every machine."""

    def __init__(self, steps: int, checkpoint: Callable[[], None]) -> None:
        self._limit = steps
        self._spent = 0
        self._checkpoint = checkpoint

    def spend(self, steps: int = 1) -> None:
        self._spent += steps
        if self._spent & 1023 < steps:
            self._checkpoint()
        if self._spent > self._limit:
            raise OverBudget(f"it takes more than the budget of {self._limit:,} steps")

"""The functions by the names that rules call them by."""

from __future__ import annotations

import math
from functools import partial

from wardlog.frontend.values.functions import Builtin

from . import logic, maths, text

_MANY = 10_000

FUNCTIONS = {
    "vadalog_and": Builtin(1, _MANY, logic.conjunction),
    "vadalog_or": Builtin(1, _MANY, logic.disjunction),
    "vadalog_not": Builtin(1, 1, logic.negation),
    "vadalog_if": Builtin(3, 3, logic.choice),
    "vadalog_in": Builtin(1, _MANY, logic.membership),
    "vadalog_equal": Builtin(2, 2, partial(logic.comparison, "=")),
    "vadalog_less": Builtin(2, 2, partial(logic.comparison, "<")),
    "vadalog_less_or_equal": Builtin(2, 2, partial(logic.comparison, "<=")),
    "vadalog_sorts_before": Builtin(2, 2, logic.sorts_before),
    "vadalog_add": Builtin(2, 2, maths.add),
    "vadalog_mod": Builtin(2, 2, maths.remainder),
    "vadalog_bround": Builtin(1, 2, maths.round_half_even),
    "vadalog_as_int": Builtin(1, 1, maths.truncate),
    "vadalog_whole_power": Builtin(2, 2, maths.whole_power),
    "vadalog_pow": Builtin(2, 2, partial(maths.in_doubles, math.pow)),
    **{
        f"vadalog_{name}": Builtin(1, 1, partial(maths.in_doubles, getattr(math, name)))
        for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan")
    },
    "vadalog_double_text": Builtin(1, 1, text.double_text),
    "vadalog_rlike": Builtin(2, 2, text.rlike),
    "vadalog_format_date": Builtin(2, 2, text.format_date),
}

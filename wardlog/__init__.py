"""Wardlog: a compiler for rules that invent values. The names in `__all__` are the whole public API."""

import os
from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# In a clone, frontend/, codegen/, runners/ and templates/ lie beside this folder. An install puts them in it.
if not os.path.isdir(os.path.join(__path__[0], "frontend")):
    __path__.append(os.path.dirname(__path__[0]))


def load_ipython_extension(shell: object) -> None:
    """What `%load_ext wardlog` calls."""
    import_module(".api.notebook", __name__).register_magic(shell)


if TYPE_CHECKING:
    from wardlog.api.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """Imports the API when it is first used, so that the command pays only for what it runs."""
        public = import_module(".api.public", __name__)
        if name != "__all__" and name not in public.__all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(public, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]

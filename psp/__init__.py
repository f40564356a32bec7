"""psp: a sparse Poisson-series processor for celestial mechanics.

>>> import psp
>>> e, M = psp.symbols("e M")
>>> (1 - e * psp.cos(M)).diff("M")
e*sin(M)

The names listed in `__all__` are public. The modules behind them are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from psp.errors import PspError

if TYPE_CHECKING:
    from psp.algebra.builder import SeriesBuilder
    from psp.algebra.functions import bracket, cos, sin, symbols
    from psp.algebra.series import Series
    from psp.algebra.terms import Term
    from psp.algebra.truncation import truncation
    from psp.formats.registry import load, save
    from psp.formats.theory import Theory
    from psp.kernels.threads import threads
    from psp.text.expressions import parse

__version__ = "0.1.0"

__all__ = [
    "PspError",
    "Series",
    "SeriesBuilder",
    "Term",
    "Theory",
    "bracket",
    "cos",
    "load",
    "parse",
    "save",
    "sin",
    "symbols",
    "threads",
    "truncation",
]

# Each module is imported when one of its names is first used.
_HOMES = {
    "algebra.builder": "SeriesBuilder",
    "algebra.functions": "bracket cos sin symbols",
    "algebra.series": "Series",
    "algebra.terms": "Term",
    "algebra.truncation": "truncation",
    "formats.registry": "load save",
    "formats.theory": "Theory",
    "kernels.threads": "threads",
    "text.expressions": "parse",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"psp.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'psp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""psp: a sparse Poisson-series processor for celestial mechanics.

>>> import psp
>>> e, M = psp.symbols("e M")
>>> (1 - e * psp.cos(M)).diff("M")
e*sin(M)

The names in `__all__` are public, as are those of `psp.celestial`, `psp.cluster`,
`psp.hamiltonian` and `psp.plot`. The other modules are not. The types of results (`Arrays`,
`Factored`, `FlowIntegral`, `Lines`, `SmallDivisor`, `TermColumns`, `Time` and `Wave`) can be
imported too. They are not in `__all__`, so that `from psp import *` does not hide another library's
`Time`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from psp.errors import PspError, PspWarning, TruncationWarning
from psp.released.modules import register_moved_modules
from psp.runtime import text_reader

if TYPE_CHECKING:
    from psp import celestial as celestial
    from psp import cluster as cluster
    from psp import hamiltonian as hamiltonian
    from psp import plot as plot
    from psp.coefficients.complex_fraction import ComplexFraction
    from psp.formats.registry import load, save
    from psp.numerical.fitting import fit
    from psp.numerical.frequencies import frequency_analysis
    from psp.numerical.harmonic_analysis import fourier
    from psp.numerical.jets import flow
    from psp.numerical.lines import Lines as Lines
    from psp.rational.factored import Factored as Factored
    from psp.runtime.progress import show_progress
    from psp.runtime.threads import threads
    from psp.series.amplitudes import Wave as Wave
    from psp.series.arrays import Arrays as Arrays
    from psp.series.builder import SeriesBuilder
    from psp.series.columns import TermColumns as TermColumns
    from psp.series.coordinates import change_coordinates
    from psp.series.functions import (
        bracket,
        cos,
        dot,
        exp,
        lagrange_inversion,
        log,
        sin,
        sqrt,
        symbols,
    )
    from psp.series.lambdify import lambdify
    from psp.series.matrices import det, jacobian, solve_linear
    from psp.series.results import FlowIntegral as FlowIntegral
    from psp.series.results import SmallDivisor as SmallDivisor
    from psp.series.reversion import inverse_map, revert
    from psp.series.rules import rules
    from psp.series.series import Series
    from psp.series.special import bessel, legendre
    from psp.series.tangents import acos, asin, atan, atan2, cosh, sinh, tan, tanh
    from psp.series.truncation import assume_complete, set_truncation, truncation, untruncated
    from psp.storage.terms import Term
    from psp.text.expressions import parse
    from psp.text.sympy_bridge import from_sympy
    from psp.theory import Theory
    from psp.theory import Time as Time

__version__ = "0.1.0"

__all__ = [
    "ComplexFraction",
    "PspError",
    "PspWarning",
    "Series",
    "SeriesBuilder",
    "Term",
    "Theory",
    "TruncationWarning",
    "acos",
    "asin",
    "assume_complete",
    "atan",
    "atan2",
    "bessel",
    "bracket",
    "change_coordinates",
    "cos",
    "cosh",
    "det",
    "dot",
    "exp",
    "fit",
    "flow",
    "fourier",
    "frequency_analysis",
    "from_sympy",
    "inverse_map",
    "jacobian",
    "lagrange_inversion",
    "lambdify",
    "legendre",
    "load",
    "log",
    "parse",
    "revert",
    "rules",
    "save",
    "set_truncation",
    "show_progress",
    "sin",
    "sinh",
    "solve_linear",
    "sqrt",
    "symbols",
    "tan",
    "tanh",
    "threads",
    "truncation",
    "untruncated",
]

# Each module is imported when one of its names is first used.
_HOMES = {
    "numerical.fitting": "fit",
    "numerical.frequencies": "frequency_analysis",
    "numerical.harmonic_analysis": "fourier",
    "numerical.jets": "flow",
    "numerical.lines": "Lines",
    "series.amplitudes": "Wave",
    "series.matrices": "det jacobian solve_linear",
    "series.builder": "SeriesBuilder",
    "series.coordinates": "change_coordinates",
    "series.rules": "rules",
    "series.functions": "bracket cos dot exp lagrange_inversion log sin sqrt symbols",
    "series.lambdify": "lambdify",
    "series.series": "Series",
    "storage.terms": "Term",
    "series.truncation": "assume_complete set_truncation truncation untruncated",
    "series.reversion": "inverse_map revert",
    "series.special": "bessel legendre",
    "series.tangents": "acos asin atan atan2 cosh sinh tan tanh",
    "formats.registry": "load save",
    "theory": "Theory Time",
    "series.arrays": "Arrays",
    "series.results": "FlowIntegral SmallDivisor",
    "rational.factored": "Factored",
    "series.columns": "TermColumns",
    "runtime.threads": "threads",
    "runtime.progress": "show_progress",
    "coefficients.complex_fraction": "ComplexFraction",
    "text.expressions": "parse",
    "text.sympy_bridge": "from_sympy",
}

register_moved_modules()
text_reader.read = lambda text: import_module("psp.text.expressions").parse_whole(text)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"psp.{module}"), name)
                return globals()[name]
        if name in ("celestial", "cluster", "hamiltonian", "plot"):
            return import_module(f"psp.{name}")
        raise AttributeError(f"module 'psp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

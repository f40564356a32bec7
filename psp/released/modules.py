"""The modules under which the pickles of earlier releases look for what has since moved."""

import sys
from importlib import import_module
from types import ModuleType

_KINDS = "complex_fraction doubles exact exact_complex"
_SERIES = "arrays builder coordinates functions reversion series special tangents truncation"
_PLANETS = "bodies disturbing laplace_lagrange planetary poincare secular system"
_LIBRATION = "halo lagrange lindstedt synodic"

# Each old module has the present home of its names. The converters come before that, and the public
# names after it.
_HOMES = {
    **{f"storage.{name}": f"coefficients.{name}" for name in _KINDS.split()},
    **{f"storage.coefficients.{name}": f"coefficients.{name}" for name in _KINDS.split()},
    **{f"algebra.{name}": f"series.{name}" for name in _SERIES.split()},
    **{f"celestial.{name}": f"celestial.planets.{name}" for name in _PLANETS.split()},
    **{f"celestial.{name}": f"celestial.libration.{name}" for name in _LIBRATION.split()},
    "algebra.declarations": "series.rules",
    "algebra.integral": "series.results",
    "algebra.numeric": "released.converters",
    "algebra.rational": "rational",
    "algebra.rational.factored": "rational.factored",
    "algebra.rational.store": "released.converters",
    "algebra.selection": "series.columns",
    "algebra.series.calculus": "series.results",
    "algebra.series.core": "series.series",
    "algebra.terms": "storage.terms",
    "formats.theory": "theory",
    "storage.coefficients": "coefficients",
    "storage.stores": "storage",
    "storage.store": "released.converters",
    "storage.stores.arrays": "released.converters",
    "storage.stores.grouped": "storage.fractions",
}


class _MovedModule(ModuleType):
    """An old module, which imports the present home of a name when a pickle asks for it."""

    def __getattr__(self, name: str) -> object:
        if not name.startswith("__"):
            converters = import_module("psp.released.converters")
            if name in converters.RENAMED:
                return converters.RENAMED[name]
            for home in f"psp.{_HOMES[self.__name__.removeprefix('psp.')]}", "psp":
                if hasattr(module := import_module(home), name):
                    return getattr(module, name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


def register_moved_modules() -> None:
    """Make the old modules importable."""
    for name in _HOMES:
        sys.modules.setdefault(f"psp.{name}", _MovedModule(f"psp.{name}"))

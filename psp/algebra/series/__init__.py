"""The `Series` class, the public face of a store. Each group of its methods has a module."""

from psp.algebra.series.base import store_of
from psp.algebra.series.core import Operand, Series, wrap

__all__ = ["Operand", "Series", "store_of", "wrap"]

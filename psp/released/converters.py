"""Stand-ins for the classes in old pickles. Each turns itself into today's form as it is read."""

from typing import Any

from psp.series.builder import SeriesBuilder
from psp.series.lambdify import _Function
from psp.series.series import read_text
from psp.storage.bounds import DegreeBound, Truncation
from psp.storage.fractions import Fractions
from psp.storage.plain import assemble


def _become(old: object, new: object) -> None:
    old.__class__, old.__dict__ = type(new), vars(new)


class _ArrayStore:
    """Version 0.1 gave its arrays as a state, and the next release as arguments."""

    def __init__(self, *arrays: Any) -> None:
        _become(self, assemble(*arrays))

    def __setstate__(self, state: dict[str, Any]) -> None:
        arrays = state["monomials"], state["rows"], state["harmonics"], state["columns"]
        _become(self, assemble(*arrays, state["tree"].coefficients))


class _RationalStore:
    def __setstate__(self, state: dict[str, Any]) -> None:
        _become(self, Fractions.of_numerators(state["fractions"]))


class _Lambdified:
    def __setstate__(self, state: dict[str, Any]) -> None:
        series = [f if isinstance(f, Fractions) else Fractions(f) for f in state["_stores"]]
        _become(self, _Function(series, state["_names"], state["_is_single"]))


class _Unused:
    """A part of an old object that is made anew."""


class _Builder:
    def __setstate__(self, state: dict[str, Any]) -> None:
        tree, (monomials, harmonics) = state["_tree"], (state["_monomials"], state["_harmonics"])
        builder = SeriesBuilder()
        builder._monomials, builder._harmonics, builder._kind = monomials, harmonics, state["_kind"]
        builder._plant_tree()
        for path, number in tree.walk():
            builder._tree.coefficients[builder._reach(path)] = number
        _become(self, builder)


RENAMED = {
    "Store": _ArrayStore,
    "ArrayStore": _ArrayStore,
    "RationalStore": _RationalStore,
    "SeriesBuilder": _Builder,
    "_Function": _Lambdified,
    "_Tables": _Unused,
    "_paths": _Unused,
    "_read_text": read_text,
    "DegreeBound": DegreeBound,
    "Truncation": Truncation,
}

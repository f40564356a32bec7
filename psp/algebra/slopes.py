"""Working out what follows from the relations and the partial derivatives that are declared."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from psp.algebra.chain_rule import add_whole_products
from psp.algebra.completeness.propagation import Known
from psp.algebra.derivative import derivative
from psp.algebra.relations import reduce_by
from psp.algebra.rules import Rules
from psp.errors import PspError
from psp.rational.arithmetic import inverse_power
from psp.rational.sums import add
from psp.storage.fractions import ONE, Fractions

Partials = dict[str, dict[str, Known]]


def extend_rules(outer: Rules, squares: Mapping[str, Known], partials: Partials) -> Rules:
    """Return some rules with more relations and partials. A new one replaces an old one."""
    for name, (f, tail) in squares.items():
        if f.angles or f.proper or f.whole.keys.exponents.denominators or tail or not len(f):
            raise PspError(f"{name}^2 must equal a whole polynomial that is not zero")
    polynomials = {**outer.squares, **{name: square.terms for name, square in squares.items()}}
    order = _in_order({name: f.variables for name, f in polynomials.items()}, "relations")
    polynomials = {name: polynomials[name] for name in reversed(order)}
    declared = {
        name: {**outer.partials.get(name, {}), **partials.get(name, {})}
        for name in (*outer.partials, *partials)
    }
    return Rules(polynomials, declared, _slopes(polynomials, declared))


def _in_order(uses: Mapping[str, Any], what: str) -> list[str]:
    """Return the keys, each after those that it uses."""
    try:
        return [name for name in TopologicalSorter(uses).static_order() if name in uses]
    except CycleError as error:
        raise PspError(f"the {what} run in a circle: {', '.join(error.args[1])}") from None


def _slopes(squares: Mapping[str, Fractions], declared: Partials) -> Partials:
    """Return for each name the derivatives of all the names that depend on it."""
    direct = {**_imply_partials(squares, declared), **declared}
    whole: Partials = {}
    for name in _in_order(direct, "partial derivatives"):
        factors: dict[str, list[tuple[Known, Known]]] = {}
        for inner, partial in direct[name].items():
            for x, slope in [(inner, Known(ONE)), *whole.get(inner, {}).items()]:
                factors.setdefault(x, []).append((partial, slope))
        sums = {x: add_whole_products(own) for x, own in factors.items()}
        whole[name] = {x: Known(reduce_by(f, squares), tail) for x, (f, tail) in sums.items()}
    slopes: Partials = {}
    for name, own in whole.items():
        for x, slope in own.items():
            if len(slope.terms) or slope.tail:
                slopes.setdefault(x, {})[name] = slope
    return slopes


def _imply_partials(squares: Mapping[str, Fractions], declared: Partials) -> Partials:
    """Return the partials that follow from each relation x² = P.

    The dependent name is x. If x has its own partials, it is the only name of P that has none.
    """
    independent = {x for slopes in declared.values() for x in slopes}
    implied = {}
    for root, square in squares.items():
        free = [x for x in square.variables if x not in {*declared, *squares, *independent}]
        if root in declared and len(free) != 1:
            continue
        name = free[0] if root in declared else root
        zero = add([square, Fractions.monomial({root: 2}, -1)])
        factor = Known(inverse_power(derivative(zero, name).negate(), 1))
        others = [x for x in zero.variables if x != name]
        implied[name] = {
            x: add_whole_products([(Known(derivative(zero, x)), factor)]) for x in others
        }
    return implied

"""The public functions that make and combine series."""

from collections.abc import Iterable
from typing import Literal

from psp.algebra import derivative
from psp.algebra.series import Operand, Series, name_of, store_of, wrap
from psp.algebra.terms import Term, store_of_terms, terms_of
from psp.algebra.trigonometry import harmonic_terms
from psp.algebra.truncation import active
from psp.errors import PspError
from psp.storage.names import name_list

Pair = tuple[str | Series, str | Series]


def symbols(names: str | Iterable[str]) -> tuple[Series, ...]:
    """A series for each name, always as a tuple. In `cos` or `sin` a name becomes an angle.

    >>> symbols("e M")
    (e, M)
    """
    return tuple(wrap(store_of_terms([Term(1, {name: 1}, {}, "cos")])) for name in name_list(names))


def cos(argument: Operand) -> Series:
    """The cosine of an integer combination of names, plus a constant.

    >>> a, b = symbols("a b")
    >>> cos(2 * b - a)
    cos(a - 2*b)
    """
    return _harmonic("cos", argument)


def sin(argument: Operand) -> Series:
    """The sine of an integer combination of names, plus a constant.

    >>> a, b = symbols("a b")
    >>> sin(2 * b - a)
    -sin(a - 2*b)
    """
    return _harmonic("sin", argument)


def _harmonic(function: Literal["cos", "sin"], argument: Operand) -> Series:
    terms = harmonic_terms(function, terms_of(store_of(argument), "harmonic"))
    return wrap(active().apply(store_of_terms(terms)))


def bracket(f: Operand, g: Operand, pairs: Iterable[Pair]) -> Series:
    """The Poisson bracket over (coordinate, momentum) pairs, with {q, p} = 1.

    A coordinate may be an angle. The cost is at most that of two products for each pair.

    >>> J, phi = symbols("J phi")
    >>> bracket(J * sin(phi), J**2, pairs=[("phi", "J")])
    2*J^2*cos(phi)
    """
    return wrap(derivative.bracket(store_of(f), store_of(g), checked_pairs(pairs), active()))


def checked_pairs(pairs: Iterable[Pair]) -> list[tuple[str, str]]:
    """Pairs of distinct names."""
    listed = list(pairs) if isinstance(pairs, Iterable) else [pairs]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in listed):
        raise PspError(f"pairs must be like [('q1', 'p1'), ('q2', 'p2')], not {pairs!r}")
    names = [name_of(name) for pair in listed for name in pair]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise PspError(f"{repeated[0]} stands more than once among the canonical pairs")
    return list(zip(names[::2], names[1::2]))

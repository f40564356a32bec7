"""A store as a SymPy expression, made without going through text."""

from typing import Any

from psp.errors import PspError
from psp.storage.fractions import Fractions
from psp.storage.plain import Store
from psp.storage.terms import terms_of


def import_sympy() -> Any:
    """Return the module `sympy`, which is an extra."""
    try:
        import sympy
    except ImportError:
        raise PspError("this needs SymPy: pip install 'poisson-series[sympy]'") from None
    return sympy


def to_sympy(f: Fractions) -> Any:
    sympy = import_sympy()
    if f.kind.encloses:
        raise PspError("SymPy has no balls; astype(float) gives their midpoints")
    fractions = [
        sympy.Mul(_sum(above, sympy), *(_sum(d.store, sympy) ** -power for d, power in below))
        for below, above in f.numerators.items()
    ]
    return sympy.Add(*fractions)


def _sum(store: Store, sympy: Any) -> Any:
    terms = []
    for coefficient, exponents, multipliers, function in terms_of(store):
        real, imaginary = (sympy.S(part) for part in (coefficient.real, coefficient.imag))
        factors = [sympy.Symbol(name) ** sympy.S(exponent) for name, exponent in exponents.items()]
        argument = sympy.Add(*(k * sympy.Symbol(name) for name, k in multipliers.items()))
        number = real + sympy.I * imaginary if imaginary else real
        terms.append(sympy.Mul(number, *factors, getattr(sympy, function)(argument)))
    return sympy.Add(*terms)

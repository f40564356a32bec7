"""The standard products, as series and as FLINT's polynomials."""

from typing import Any

import flint

import psp
from benchmarks.measure import data_file

Factors = tuple[psp.Series, psp.Series]

POISSON = "1 + x + y + z + cos(a) + x*sin(b) + y*cos(a - b + c) + z*sin(2*a - c)"


def poisson(power: int) -> Factors:
    f = psp.parse(POISSON) ** power
    return f, f + 1


def poisson_for_flint(power: int) -> tuple[Any, Any]:
    """Sines shifted to cosines, 2 cos θ as exp(iθ) + exp(-iθ), all times 2·a²bc to clear it."""
    a, b, c, x, y, z = flint_symbols("a b c x y z")
    unit = a**2 * b * c
    base = 2 * unit * (1 + x + y + z) + (a**3 + a) * b * c + x * (b**2 + 1) * a**2 * c
    base += y * (a**3 * c**2 + a * b**2) + z * (a**4 + c**2) * b
    f = base**power
    return f, f + (2 * unit) ** power


def fateman(power: int, symbols: Any = psp.symbols) -> tuple[Any, Any]:
    f = (1 + sum(symbols("t x y z"))) ** power
    return f, f + 1


def pearce(power: int, symbols: Any = psp.symbols) -> tuple[Any, Any]:
    t, u, x, y, z = symbols("t u x y z")
    f = (1 + x + y + 2 * z**2 + 3 * t**3 + 5 * u**5) ** power
    return f, (1 + u + t + 2 * z**2 + 3 * y**3 + 5 * x**5) ** power


def audi() -> Factors:
    total = sum(psp.symbols(f"x{i}" for i in range(10)))
    return (1.0 + total) ** 10, (1.0 - total) ** 10


def moon() -> psp.Series:
    """The cube of the main problem of the Moon's distance."""
    lines = data_file("piranha/elp3.dfs").read_text().partition("[terms]")[2].split()
    rows = [line.replace("|", ";").split(";") for line in lines]
    coefficients = [float(row[0]) for row in rows]
    multipliers = [list(map(int, row[1:-1])) for row in rows]
    return psp.Series.from_arrays(coefficients, (), None, "g W D l' l F", multipliers) ** 3


def flint_symbols(names: str) -> Any:
    return flint.fmpz_mpoly_ctx.get(tuple(names.split()), "lex").gens()


def in_doubles(factors: Factors) -> Factors:
    return factors[0].astype(float), factors[1].astype(float)

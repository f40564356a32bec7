"""Solve Kepler's equation M = E - e sin E as an exact series; save it, load it and evaluate it."""

import math
import sys
import tempfile
from pathlib import Path

import psp

ORDER = 6
e, M = psp.symbols("e M")

# Lagrange's inversion: E - M = Σ eⁿ/n! · (d/dM)ⁿ⁻¹ sinⁿ M.
solution = psp.Series(0)
for n in range(1, ORDER + 1):
    term = (e * psp.sin(M)) ** n / math.factorial(n)
    for _ in range(n - 1):
        term = term.diff("M")
    solution += term
print("E - M =", solution)

# With the Earth's mean anomaly and eccentricity as polynomials in time, it becomes a theory.
theory = psp.Theory(
    {"E": M + solution},
    time=("t", 2451545.0, 36525.0),
    arguments={"M": (6.24006013, 628.301955), "e": (0.016708634, -0.000042037)},
    units={"E": "rad"},
)
path = sys.argv[1] if len(sys.argv) > 1 else Path(tempfile.mkdtemp(), "kepler.psp")
psp.save(path, theory)

jd = 2460000.5
E, at = psp.load(path).at(jd)["E"], theory.arguments_at(jd)
residual = E - at["e"] * math.sin(E) - at["M"]
print(f"At JD {jd}, E = {E:.12f} rad, and Kepler's equation holds to {abs(residual):.0e}")

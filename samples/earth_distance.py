"""Form X² + Y² + Z² from VSOP87A as one series, and compare it with R² from VSOP87D.

Usage: python earth_distance.py VSOP87A.ear VSOP87D.ear
"""

import sys

import numpy as np

import psp

if len(sys.argv) != 3:
    sys.exit(__doc__)
rectangular, spherical = psp.load(sys.argv[1]), psp.load(sys.argv[2])

with psp.truncation(amplitude=1e-13):
    square = sum(coordinate**2 for coordinate in rectangular.values())
print(f"X² + Y² + Z² has {len(square):,} terms above 1e-13 au²")

dates = np.linspace(2415020.0, 2488070.0, 2001)
difference = square.evaluate(rectangular.arguments_at(dates)) - spherical.at(dates)["R"] ** 2
print(f"From 1900 to 2100 it differs from R² by at most {np.abs(difference).max():.1e} au²")

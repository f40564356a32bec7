"""Sun, Jupiter, Saturn and Uranus: from masses and elements to a time of secular stability.

After Sansottera, Locatelli & Giorgilli. With --full it uses their truncations. Each stage is saved
in the current folder, and a later run goes on from there.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq

import psp
from psp.celestial import planetary_hamiltonian, poincare_variables, secular_hamiltonian
from psp.hamiltonian import Hamiltonian, normal_form

RATIOS = [1047.355, 3498.5, 22902.98]
MEAN_AXES = [5.202374655793598, 9.554443730484715, 19.21504720877541]
ECCENTRICITIES = [0.04785365972484999, 0.05460848595674678, 0.04858667407651962]
PERIHELIA = [0.24927354029554571, 1.61225062288036902, 2.99374344439246487]
AGE_OF_THE_UNIVERSE = 1.4e10
DEGREE, HARMONIC, ORDER = (18, 16, 30) if "--full" in sys.argv else (6, 8, 10)


def stage(name, compute):
    path = Path(f"planets_{name}_{DEGREE}.npz")
    if path.exists():
        print(f"Resuming from {path}")
    else:
        psp.save(path, psp.Theory({name: compute()}))
    series = psp.load(path)[name]
    print(f"The {name} Hamiltonian has {len(series):,} terms")
    return series


def expanded():
    return planetary_hamiltonian(RATIOS, MEAN_AXES, DEGREE + 1, harmonic=HARMONIC)


def averaged():
    expansion = stage("expanded", expanded)
    H = secular_hamiltonian(RATIOS, MEAN_AXES, DEGREE, generator_degree=6, expansion=expansion)
    for multipliers, divisor in H.small_divisors:
        print(f"Small divisor {divisor:.4f} rad/yr at {multipliers}")
    return H.series


with psp.show_progress():
    H = Hamiltonian(stage("secular", averaged), [(f"eta{j}", f"xi{j}") for j in "123"])
    form = normal_form(H, ORDER + 2, method="lie_series")
print("Frequencies in rad/yr:", *(f"{rate:.6e}" for rate in form.frequencies))

# The radius 1 is the polydisc through the actual orbits.
now = poincare_variables(RATIOS, MEAN_AXES, ECCENTRICITIES, PERIHELIA)
shape = [np.sqrt(2 * form.linear.to_original(x).evaluate(now)) for x in form.linear.actions]
time, order = form.escape_time(1, shape)
print(f"At the actual eccentricities: {time:.1e} years, at order {order} (published: 1e7)")
radius = brentq(lambda x: np.log(form.escape_time(x, shape).time / AGE_OF_THE_UNIVERSE), 0.01, 3)
print(f"The age of the universe: at {radius:.2f} of that radius (published: about 0.7)")

radii = np.linspace(0.3, 1.3, 200)
times, orders = form.escape_time(radii, shape)
figure, (top, bottom) = plt.subplots(2, sharex=True, layout="tight")
top.semilogy(radii, times, label="psp")
top.plot([0.7, 1], [AGE_OF_THE_UNIVERSE, 1e7], "o", label="published")
top.axhline(AGE_OF_THE_UNIVERSE, linestyle="--", color="grey")
top.set(ylabel="escape time in years", title="Sun, Jupiter, Saturn and Uranus")
top.legend()
bottom.step(radii, orders)
bottom.set(xlabel="radius, over the actual one", ylabel="optimal order")
figure.savefig("planets.png")
print("Wrote planets.png")

"""Stability at the Sun-Jupiter point L4: Deprit's coefficients, the integrals, the escape time.

After Giorgilli & Sansottera, section 8. With --full it goes to their order, 34.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq

import psp
from psp.celestial import lagrange_point
from psp.hamiltonian import normal_form

MU = 9.5387536e-4
ORDER = 34 if "--full" in sys.argv else 12

with psp.show_progress():
    form = normal_form(lagrange_point("L4", MU, ORDER + 1), ORDER + 1, method="lie_series")
    integrals = [form.to_original(action, ORDER) for action in form.linear.actions]

Z = form.in_actions()
A, B, C = 2 * Z.coefficient("I1^2"), Z.coefficient("I1*I2"), 2 * Z.coefficient("I2^2")
print(f"Deprit's coefficients: A = {A:.8f}, B = {B:.8f}, C = {C:.8f}")
print(
    f"The integrals to order {ORDER} have", " and ".join(f"{len(f):,}" for f in integrals), "terms"
)

radii = np.linspace(0.01, 0.12, 300)
times, orders = form.escape_time(radii)
for time in 1e9, 1e10:
    radius = brentq(lambda radius, time=time: np.log(form.escape_time(radius).time / time), 1e-3, 1)
    print(f"Stable for {time:.0e} time units within the radius {radius:.6f}")

figure, (top, bottom) = plt.subplots(2, sharex=True, layout="tight")
top.semilogy(radii, times)
top.axhline(1e9, linestyle="--", color="grey")
top.set(ylabel="escape time", title="Sun-Jupiter L4 (Jupiter's period is 2π)")
bottom.step(radii, orders)
bottom.set(xlabel="radius", ylabel="optimal order")
figure.savefig("trojans.png")
print("Wrote trojans.png")

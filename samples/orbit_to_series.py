"""From an integrated orbit to its Poisson series, by frequency analysis.

The system is Hénon and Heiles's with unequal frequencies. The series from the first 1,000 units of
time must then predict the next 1,000.
"""

import matplotlib.pyplot as plt
import numpy as np

import psp
from psp.hamiltonian import Hamiltonian

series = psp.parse("(x^2 + px^2)/2 + 0.31*(y^2 + py^2) + x^2*y - y^3/3")
H = Hamiltonian(series, [("x", "px"), ("y", "py")])
times = np.linspace(0, 2000, 8001)
orbit = H.integrate({"x": 0.03, "y": 0.02, "px": 0, "py": 0}, times, tolerance=1e-13)
known = times <= 1000

# The largest line of each oscillator gives a basic frequency.
basic = {
    angle: psp.frequency_analysis(times[known], orbit[name][known], count=2).frequencies[0]
    for angle, name in [("a", "x"), ("b", "y")]
}
print("basic frequencies:", *(f"{rate:.12f}" for rate in basic.values()))

lines = psp.frequency_analysis(times[known], orbit["x"][known], count=24)
theory = lines.to_theory(basic, name="x")
print(theory.amplitudes("x"))
error = theory.at(times)["x"] - orbit["x"]
print(f"largest error of the prediction: {np.abs(error[~known]).max():.1e}")

figure, (above, below) = plt.subplots(2, figsize=(9, 7), layout="constrained")
psp.plot.lines(lines, basic, axes=above)
below.plot(times, error, linewidth=0.4)
below.axvline(1000, color="black", linestyle="--")
below.set(xlabel="time (the series knows the left half)", ylabel="series − integration")
figure.savefig("orbit_to_series.png", dpi=120)

"""A cloud of Keplerian orbits, carried for two turns by one jet, beside a Monte Carlo run."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp

import psp

START, SPREAD, END = np.array([1, 0, 0, 1.1]), np.array([5e-3, 5e-3, 2e-3, 2e-3]), 18
NAMES = ["dx", "dy", "du", "dv"]


def rates(t, state):
    """The same function serves series, and rows of numbers."""
    x, y, u, v = state
    pull = (x * x + y * y) ** -1.5
    return np.array([u, v, -pull * x, -pull * y])


cloud = np.random.default_rng(1).uniform(-1, 1, (4, 1500))
starts = START[:, None] + SPREAD[:, None] * cloud
run = solve_ivp(
    lambda t, z: rates(t, z.reshape(4, -1)).ravel(),
    (0, END),
    starts.ravel(),
    "DOP853",
    [END],
    rtol=1e-11,
    atol=1e-12,
)
truth = run.y.reshape(4, -1)[:2]

with psp.truncation(degree=7):
    jet = psp.flow(rates, START + SPREAD * psp.symbols(NAMES), END, tolerance=1e-10)

figure, panels = plt.subplots(1, 3, figsize=(11, 5), sharex=True, sharey=True, layout="constrained")
for degree, panel in zip((1, 3, 7), panels):
    images = psp.lambdify([f.truncate(degree=degree) for f in jet[:2]], NAMES)(*cloud)
    error = np.hypot(*(images - truth)).max()
    print(f"degree {degree}: the largest error is {error:.1e}")
    panel.plot(*truth, ".", color="0.7", markersize=7, label="Monte Carlo")
    panel.plot(*images, ".", markersize=1.5, label="jet")
    panel.set(title=f"degree {degree}: error {error:.0e}", xlabel="x")
panels[0].set(ylabel="y")
panels[0].legend()
figure.savefig("cloud_of_orbits.png", dpi=120)

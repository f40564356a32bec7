"""Why Delaunay's series converge so slowly: the terms in m of three of them, for the Moon."""

import sys

import matplotlib.pyplot as plt

from psp.celestial import moon

M = 0.0748013
theory = moon.literal_theory(9)
circular = {"e": 0, "e'": 0, "gamma": 0, "alpha": 0}
series = {
    "rate of the perigee": theory["perigee"],
    "rate of the node": theory["node"],
    "variation": theory["longitude"].polynomial_of("sin(2*D)"),
}

figure, axes = plt.subplots(figsize=(6.5, 4), layout="constrained")
for label, f in series.items():
    terms = f.subs(circular).terms()
    powers = [term.exponents["m"] for term in terms]
    sizes = [abs(term.coefficient) * M**power for term, power in zip(terms, powers)]
    print(f"{label}: the last term is {sizes[-1] / sizes[-2]:.2f} of the one before")
    axes.semilogy(powers, sizes, "o-", label=label)
axes.semilogy(range(2, 12), [M**k for k in range(2, 12)], "k:", label="$m^k$")
axes.set(xlabel="power k of m", ylabel="size of the term")
axes.legend()
figure.savefig(sys.argv[1] if sys.argv[1:] else "lunar_convergence.png", dpi=100)

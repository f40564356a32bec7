"""The limit cycle of van der Pol's oscillator, x'' + x = ε(1 − x²)x', by Lindstedt's method.

    python samples/van_der_pol.py [order]

The angle tau = ωt turns once in a cycle, and starts where x is largest.
"""

import sys

import psp

eps, tau = psp.symbols("eps tau")


def limit_cycle(order: int) -> tuple[psp.Series, psp.Series]:
    """Return x(tau) and the frequency ω, through an order in ε."""
    x, omega = 2 * psp.cos(tau), psp.Series(1)
    for n in range(1, order + 2):  # Each step also settles the amplitude of the order before.
        with psp.truncation(degree=n, variables="eps"):
            speed = omega * x.diff("tau")
            residual = omega * speed.diff("tau") + x - eps * (1 - x**2) * speed
        residual = residual.fourier_series_of(eps**n)

        # The first harmonic would resonate. The amplitude cancels its sine, and ω its cosine.
        amplitude = residual.coefficient(psp.sin(tau)) / 2
        x += amplitude * eps ** (n - 1) * psp.cos(tau)
        residual -= 3 * amplitude * psp.sin(3 * tau)
        omega += residual.coefficient(psp.cos(tau)) / 4 * eps**n

        correction = psp.Series(0)
        for k in range(3, 2 * n + 2, 2):
            for wave in psp.cos(k * tau), psp.sin(k * tau):
                correction += residual.coefficient(wave) / (k**2 - 1) * wave
        correction -= correction.diff("tau").subs(tau=0) * psp.sin(tau)
        x += correction * eps**n
    return x.truncate(degree=order), omega.truncate(degree=order)


if __name__ == "__main__":
    x, omega = limit_cycle(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
    print("frequency =", omega)
    print("amplitude =", x.subs(tau=0))

"""Hill's lunar theory: the variational orbit, and the motion of the perigee.

    python samples/hill.py [order]

With the mean motions n and n' of Moon and Sun, m = n'/(n − n') and D = (n − n')t. In the frame that
turns with the Sun, the orbit is x + iy = a exp(iD) (X + iY), where X has the mean 1.
"""

import sys
from fractions import Fraction

import psp
from psp import Series

m, D, anomaly = psp.symbols("m D l")


def variational_orbit(order: int) -> tuple[Series, Series, Series]:
    """Return X, Y and κ = (1 + m)²/a³. Each step corrects one more order in m."""
    X, Y, kappa = Series(1), Series(0), Series(1)
    for n in range(1, order + 1):
        with psp.truncation(degree=n):
            pull = kappa * (X**2 + Y**2) ** Fraction(-3, 2) - 1 - 2 * m
            tide, cos, sin = 3 * m**2 / 2, psp.cos(2 * D), psp.sin(2 * D)
            dX, dY = X.diff("D"), Y.diff("D")
            radial = dX.diff("D") - 2 * (1 + m) * dY + pull * X - tide * (X + X * cos - Y * sin)
            along = dY.diff("D") + 2 * (1 + m) * dX + pull * Y - tide * (Y - X * sin - Y * cos)
        kappa -= radial.average("D")
        for k in range(2, n + 1, 2):
            cos, sin = psp.cos(k * D), psp.sin(k * D)
            a = (radial.polynomial_of(cos) - 2 * along.polynomial_of(sin) / k) / (k**2 - 1)
            X += a * cos
            Y += (along.polynomial_of(sin) - 2 * k * a) / k**2 * sin
    return X, Y, kappa


def hill_function(X: Series, Y: Series, kappa: Series) -> Series:
    """Return Θ in Hill's equation N'' + ΘN = 0, for a small displacement N across the orbit."""
    u, v = X.diff("D") - Y, Y.diff("D") + X
    speed = psp.sqrt(u**2 + v**2)
    turning = 1 + (u * v.diff("D") - v * u.diff("D")) / speed**2
    attraction = kappa * (X**2 + Y**2) ** Fraction(-3, 2)
    return speed.diff("D").diff("D") / speed + 2 * (turning + m) ** 2 - m**2 - attraction


def anomalistic_rate(theta: Series, order: int) -> Series:
    """Return c = dl/dD, for which N = cos l + ... solves Hill's equation."""
    N, c = psp.cos(anomaly), 1 + m

    def residual(degree: int) -> Series:
        with psp.truncation(degree=degree):
            return N.total_derivative(D=1, l=c).total_derivative(D=1, l=c) + theta * N

    for n in range(2, order + 1):
        errors = residual(n)
        for j in range(-(n // 2) - 1, n // 2 + 1):
            if j:  # The evection, j = −1, has the small divisor 4m.
                wave = psp.cos(anomaly + 2 * j * D)
                N += errors.polynomial_of(wave) / (-4 * m if j == -1 else 4 * j * (j + 1)) * wave
        c += residual(n).polynomial_of(psp.cos(anomaly)) / 2
    return c


def lunar_theory(order: int) -> dict[str, Series]:
    """Return the orbit, c, and the perigee's rate over n, which is written in nu = n'/n."""
    X, Y, kappa = variational_orbit(order)
    with psp.truncation(degree=order):
        theta = hill_function(X, Y, kappa)
    c = anomalistic_rate(theta, order)
    with psp.truncation(degree=order):
        perigee = (1 - c / (1 + m)).subs(m=psp.parse("nu/(1 - nu)"))
    return {"X": X, "Y": Y, "kappa": kappa, "c": c, "perigee": perigee}


if __name__ == "__main__":
    for name, series in lunar_theory(int(sys.argv[1]) if len(sys.argv) > 1 else 12).items():
        print(name, "=", series)

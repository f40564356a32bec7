"""Single Hansen coefficients by the recurrences of Newcomb's operators, in integers."""

import math
from fractions import Fraction
from functools import lru_cache


@lru_cache(maxsize=2**14)
def hansen_terms(n: int, m: int, k: int, degree: int) -> list[tuple[int, int, int]]:
    """Return the power of e, the numerator and the denominator of each term of X_k^(n,m).

    The powers and denominators do not depend on n, and a numerator may be zero.
    """
    terms = []
    for power in range(abs(k - m), degree + 1, 2):
        c, d = (power + k - m) // 2, (power - k + m) // 2
        terms.append(
            (power, _operator(n, m, c, d), 4**power * math.factorial(c) * math.factorial(d))
        )
    return terms


@lru_cache(maxsize=2**18)
def _operator(n: int, m: int, c: int, d: int) -> int:
    """Return Newcomb's X_(c,d)^(n,m), times 4^(c + d)·c!·d!."""
    if c < 0 or d < 0:
        return 0
    if d == 0:
        if c == 0:
            return 1
        once, twice = _operator(n, m + 1, c - 1, 0), _operator(n, m + 2, c - 2, 0)
        return 2 * (2 * m - n) * once + 4 * (c - 1) * (m - n) * twice
    result = -2 * (2 * m + n) * _operator(n, m - 1, c, d - 1)
    result -= 4 * (d - 1) * (m + n) * _operator(n, m - 2, c, d - 2)
    result -= 4 * c * (c - 5 * d + 4 + 4 * m + n) * _operator(n, m, c - 1, d - 1)
    for j in range(2, min(c, d) + 1):
        weight = _binomial(j) * math.perm(c, j) * math.perm(d - 1, j - 1)
        result += 2 * (c - d + m) * weight * _operator(n, m, c - j, d - j)
    return result


@lru_cache
def _binomial(j: int) -> int:
    """Return the coefficient of xʲ in (1 - x)^(3/2), times 4^(2j - 1)."""
    return int(4 ** (2 * j - 1) * math.prod(Fraction(2 * i - 3, 2 * i + 2) for i in range(j)))

"""The functions that help lists under "Special functions and sums"."""

import math
from typing import Any

from psp.errors import whole
from psp.series import special
from psp.series.series import Series, known_of, sum_of
from psp.storage.bounds import NONE
from psp.text.builtins.arguments import LARGEST_COUNT, check_count
from psp.text.builtins.declaration import NAME, NUMBER, SERIES, SUMMAND, Function, Topic


def binomial(top: Series, k: Any) -> Series:
    """Return the falling factorial over k!, for a top that is any number or series."""
    result = Series(int(whole(k, "the lower number", -LARGEST_COUNT) >= 0))
    for j in range(check_count(max(k, 0), "the lower number")):
        result = result * (top - j) / (j + 1)
    return result


def add_up(*summands: Series) -> Series:
    return sum_of(list(map(known_of, summands)), NONE)


TOPIC = Topic(
    "Special functions and sums",
    [
        Function(
            "legendre",
            special.legendre,
            {"n": NUMBER, "x": SERIES},
            "the Legendre polynomial of degree n",
            "legendre(2, x) → -1/2 + 3/2*x^2",
            in_files=False,
            is_reserved=False,
        ),
        Function(
            "bessel",
            special.bessel,
            {"n": NUMBER, "x": SERIES},
            "the Bessel function J of order n, of a small series",
            "truncate degree 3; bessel(1, x) → 1/2*x - 1/16*x^3",
            expands=True,
            in_files=False,
            is_reserved=False,
        ),
        Function(
            "factorial",
            lambda n: math.factorial(check_count(n, "the number")),
            {"n": NUMBER},
            "the product of the numbers from 1 to n",
            "factorial(5) → 120",
            in_files=False,
            is_reserved=False,
        ),
        Function(
            "binomial",
            binomial,
            {"n": SERIES, "k": NUMBER},
            "the binomial coefficient; n may be any number or series",
            "binomial(1/2, 2) → -1/8",
            in_files=False,
            is_reserved=False,
        ),
        Function(
            "sum",
            add_up,
            {"term": SUMMAND, "k": NAME, "first": NUMBER, "last": NUMBER},
            "the sum of a term over the whole numbers k from first to last",
            "sum(x^k/factorial(k), k, 0, 2) → 1 + x + 1/2*x^2",
            in_files=False,
            is_reserved=False,
        ),
    ],
)

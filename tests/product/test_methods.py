"""The methods of a product give the same results."""

from unittest import mock

import pytest

import psp
from psp.kernels.product import hashed, indexed
from tests.support import check_invariants, path_forced, random_series

RULES = [{}, {"degree": 4}, {"degree": 3, "weights": {"x": 2, "y": -1}, "harmonic": 4}]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("factor", "bits"),
    [("1", 4), ("1", 90), ("1 + 2j*x", 4), ("1j + y", 70), ("0.1", 9), ("0.1j + x", 9)],
)
@pytest.mark.parametrize(
    ("variables", "angles", "low", "high", "kernel"),
    [
        ("x y", "", 0, 4, indexed),
        ("x y", "", -2, 4, hashed),
        ("x y", "", 0, 2000, hashed),
        ("x y", "a b", -1, 3, hashed),
        ("u v w x y z", "a b c d e f g h", -1, 2, hashed),  # Its keys are longer than a word.
    ],
)
def test_the_methods_agree(variables, angles, low, high, kernel, factor, bits, rule):
    f, g = (random_series(n, 40, variables, angles, low, high, bits) for n in (1, 2))
    f, g = f * psp.parse(factor), g * psp.parse(factor)
    with psp.truncation(**rule):
        with path_forced(False):
            expected = f * g
        with (
            path_forced("hashed"),
            mock.patch.object(kernel, "accumulate", wraps=kernel.accumulate) as run,
        ):
            assert f * g == expected == g * f, "bit for bit"
        assert run.called or rule
        with path_forced(True):
            assert (f * g).isclose(expected, rel_tol=0 if "exact" in f.kind else 1e-14)
    check_invariants(expected)

"""NumPy arrays of series, and linear algebra against SymPy."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import psp
from psp import PspError, parse

a, x, y = psp.symbols("a x y")
ROTATION = np.array([[psp.cos(a), -psp.sin(a)], [psp.sin(a), psp.cos(a)]])


def test_arrays_and_series():
    assert (np.array([1, 2]) * x).tolist() == (x * np.array([1, 2])).tolist() == [x, 2 * x]
    assert np.array_equal(ROTATION @ ROTATION.T, np.eye(2))
    assert (np.array([[0.5, 1]]) @ np.array([x, y]) - y).tolist() == [0.5 * x]
    assert np.cross([x, 0, 0], np.array([0, y, 0])).tolist() == [0, 0, x * y]
    assert (1 / np.array([x]) + x ** np.arange(2, 3)).tolist() == [1 / x + x**2]
    assert (np.array([x, y]) == x).tolist() == [True, False]


def test_numpys_numbers_on_either_side():
    assert (np.int64(3) - x, np.int64(1) / x, x / np.int64(2)) == (3 - x, 1 / x, x / 2)
    assert (np.float64(0.5) * x, np.array(2) * x) == (0.5 * x, 2 * x)
    assert (np.int64(1) * x / 3).coefficient(x) == Fraction(1, 3)
    assert np.float64(2) == psp.Series(2) and np.float64(2) != x


def test_numpys_functions():
    assert np.sin(a) == psp.sin(a) and np.cos(np.array([a, 2 * a]))[1] == psp.cos(2 * a)
    with psp.truncation(degree=3):
        assert np.arctan2(x, 1) == np.arctan(x) == psp.atan(x)
        assert np.sqrt(np.square(1 + x)) == 1 + x and np.negative(x) == -x
    with pytest.raises(TypeError):
        np.floor(x)


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_against_sympy(size):
    random = np.random.default_rng(size)
    A, b = (
        random.integers(-3, 4, (*shape, 3)) @ np.array([psp.Series(1), x, y])
        for shape in [(size, size), (size, 2)]
    )
    wanted = sympy.Matrix(size, size, [f.to_sympy() for f in A.flat]).det(method="berkowitz")
    assert psp.det(A) == psp.from_sympy(sympy.expand(wanted))
    assert (A @ psp.solve_linear(A, b) == b).all()


def test_angles_and_truncations():
    assert (psp.solve_linear(ROTATION, [x, y]) == ROTATION.T @ [x, y]).all()
    A = np.array([[x, x * psp.cos(a) * x], [x**2, x + x**2]])
    with psp.truncation(degree=3):
        u = psp.solve_linear(A, [1, 1])
    with psp.truncation(degree=4):
        assert (A @ u).tolist() == [1, 1]


def test_refusals():
    for A in [[x, y], [2 * x, 2 * y]], [[0.1 * x, 0.3], [0.7 * x, 2.1]]:
        with pytest.raises(PspError, match="singular"):
            psp.solve_linear(A, [1, 0])
    with pytest.raises(PspError, match="must be square"):
        psp.det([[x, y]])
    with pytest.raises(PspError, match="one length"):
        psp.det([[x, y], [1]])
    assert psp.det(np.diag([parse("x")] * 30)) == x**30

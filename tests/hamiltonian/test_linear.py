import numpy as np
import pytest
from scipy.linalg import expm

import psp
from psp import parse
from psp.hamiltonian import Hamiltonian, linear_form

PAIRS = [("x1", "y1"), ("x2", "y2"), ("x3", "y3")]
NAMES = "x1 x2 x3 y1 y2 y3"
J = np.eye(6, k=3) - np.eye(6, k=-3)


def disguised(modes, seed):
    """Σ of some modes, each (hyperbolic, frequency), after a random symplectic change."""
    series = sum(
        rate * parse(f"{x}*{y}" if hyperbolic else f"({x}^2 + {y}^2)/2")
        for (x, y), (hyperbolic, rate) in zip(PAIRS, modes)
    )
    random = np.random.default_rng(seed).normal(size=(6, 6)) / 4
    names = psp.symbols(NAMES)
    rows = expm(J @ (random + random.T))
    return series.subs({x: sum(c * y for c, y in zip(row, names)) for x, row in zip(names, rows)})


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "modes",
    [
        [(False, 3), (False, -2), (False, 0.001)],
        [(True, 0.5), (False, -3), (False, 1)],
        [(True, 2), (True, 1), (False, 7)],
        [(True, 2), (True, 2), (False, 2)],
        [(False, 1), (False, 1), (False, 1)],
        [(False, 1 + 1e-9), (False, 1), (False, -0.5)],
        [(False, 2), (False, 1), (False, -1)],
    ],
)
def test_the_modes_are_recovered_in_order(modes, seed):
    series = disguised(modes[::-1], seed)
    form = linear_form(Hamiltonian(series, PAIRS))
    hyperbolic, frequencies = zip(*modes)
    assert form.hyperbolic == hyperbolic and form.pairs[2] == ("q3", "p3")
    assert np.abs(form.frequencies) == pytest.approx(np.abs(frequencies), rel=1e-10)
    assert sorted(form.frequencies) == pytest.approx(sorted(frequencies), rel=1e-10)
    assert form.matrix.T @ J @ form.matrix == pytest.approx(J, abs=1e-9)
    assert form.to_normal(series).isclose(form.series, rel_tol=1e-10)
    assert form.to_original(form.series).isclose(series, rel_tol=1e-9)


def test_pairs_that_are_not_coupled_keep_their_names_and_order():
    H = Hamiltonian(parse("1e-12*y1^2 + 1e12*x1^2 + 5*(y2^2 - x2^2) + 3*(x3^2 + y3^2)"), PAIRS)
    form = linear_form(H)
    assert form.pairs == H.pairs and form.frequencies == pytest.approx((2, 10, 6))
    assert form.to_normal(H.series).isclose(form.series)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("x1^2 + y1^2 + y2^2", "in x2, y2, the quadratic part is degenerate"),
        ("x1^2 + y1^2", "degenerate"),
        ("(x1 + x2)^2 + y1^2 + y2^2", "degenerate"),
        ("x1*y2 - x2*y1 + (x1^2 + x2^2)/2", "not semisimple"),
        ("x1*y1 + x2*y2 + x1*y2", "not semisimple"),
        ("x1*y1 + x2*y2 + x1*y2 - x2*y1", "complex unstable"),
        ("x1*x2/2 + x1^2 + x2^2 + y1^2 + y2^2 + q1*x1^3", "rename the parameter q1"),
    ],
)
def test_a_quadratic_part_without_normal_modes(text, cause):
    with pytest.raises(psp.PspError, match=cause):
        linear_form(Hamiltonian(parse(text), PAIRS[:2]))


@pytest.mark.parametrize("seed", range(20))
def test_a_disguised_jordan_block_is_seen(seed):
    names = psp.symbols(NAMES)
    random = np.random.default_rng(seed).normal(size=(6, 6)) / 4
    rows = expm(J @ (random + random.T))
    series = parse("x1*y2 - x2*y1 + (x1^2 + x2^2)/2 + 2*(x3^2 + y3^2)").subs(
        {x: sum(c * y for c, y in zip(row, names)) for x, row in zip(names, rows)}
    )
    with pytest.raises(psp.PspError, match="not semisimple"):
        linear_form(Hamiltonian(series, PAIRS))


def test_a_function_of_the_wrong_variables_is_refused():
    form = linear_form(Hamiltonian(disguised([(False, 1), (False, 2), (False, 3)], 0), PAIRS))
    with pytest.raises(psp.PspError, match="has x1, a variable on the other side"):
        form.to_original(parse("x1"))

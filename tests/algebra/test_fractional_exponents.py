import bz2
import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import psp
from psp import parse
from tests.support import check_invariants, path_forced, series, shared, truncations

ROOTS = st.sampled_from(["x^(1/2)", "x^(2/3)", "x", "x^(-3/2)"]).map(parse)
FRACTIONAL = st.builds(lambda f, root: f.subs(x=root), series(), ROOTS)
WHOLE = {"x": parse("x^6")}


@given(FRACTIONAL, FRACTIONAL, st.booleans())
def test_operations_agree_with_those_on_whole_exponents(f, g, compiled):
    with path_forced(compiled):
        results = [f + g, f * g, (f + g) - g, f.diff("x") * parse("6*x^(5/6)")]
    a, b = f.subs(WHOLE), g.subs(WHOLE)
    assert [result.subs(WHOLE) for result in results] == [a + b, a * b, a, a.diff("x")]
    assert results[2] == f
    for result in results:
        check_invariants(result)


@given(FRACTIONAL, FRACTIONAL, truncations(), st.booleans())
def test_truncated_products(f, g, rule, compiled):
    with path_forced(compiled), psp.truncation(**rule):
        result = f * g
    check_invariants(result)
    assert result == (f * g).truncate(**rule)


@given(FRACTIONAL)
def test_round_trips(f):
    builder = psp.SeriesBuilder()
    for term in f.terms():
        builder.add(*term)
    copies = [parse(str(f)), pickle.loads(pickle.dumps(f)), psp.from_sympy(f.to_sympy())]
    for same in (*copies, builder.build()):
        check_invariants(same)
        assert (same, hash(same)) == (f, hash(f))


@pytest.mark.parametrize("compiled", [False, True])
def test_text_look_up_and_values(compiled):
    f = parse("(sqrt(J) + J^(-1/3)*cos(a))^2")
    assert str(f) == "1/2*J^(-2/3) + J + 2*J^(1/6)*cos(a) + 1/2*J^(-2/3)*cos(2*a)"
    assert [f.coefficient(t) for t in ("J", "J^(1/6)*cos(a)", "J^(1/5)")] == [1, 2, 0]
    assert f.truncate(degree=Fraction(1, 6)) == f - parse("J")
    with path_forced(compiled):
        assert f.evaluate(J=64, a=0) == pytest.approx(8.25**2)
        with pytest.raises(psp.PspError, match="J has a fractional exponent"):
            f.evaluate(J=-1, a=0)


def epst_polynomial(name, variables):
    """The polynomial of one of Piranha's archives; `variables` is how many it has."""
    tokens = bz2.decompress(shared(f"data/piranha/{name}.epst.bz2").read_bytes()).decode().split()
    last = max(i for i, token in enumerate(tokens) if token[0].isalpha())
    names = [token for token in tokens[: last + 1] if not token.lstrip("-").isdigit()][-variables:]
    count, rest = int(tokens[last + 1]), iter(tokens[last + 8 :])

    def rational():
        _, numerator, _, denominator = (next(rest) for _ in range(4))
        return Fraction(int(numerator), int(denominator))

    coefficients, exponents = [], []
    for term in range(count):
        coefficients.append(rational())
        assert int([next(rest) for _ in range(1 if term else 7)][-1]) == variables
        exponents.append([rational() for _ in names])
    return psp.Series.from_arrays(coefficients, names, exponents)


@pytest.mark.parametrize("harmonic", ["1", "cos(a)"])
def test_a_product_whose_denominators_cancel_is_put_in_order(harmonic):
    f = psp.parse(f"x^(1/2)*(1 + x + y + z^(1/3)*{harmonic})^5")
    with path_forced(compiled=True):
        square = f * f
    check_invariants(square)
    assert square == psp.parse(f"x*(1 + x + y + z^(1/3)*{harmonic})^10")


def test_a_single_fractional_exponent_among_many_keeps_its_denominator():
    f = psp.parse("(1 + x + y)^30")
    assert (f + psp.parse("x^(5/2)") - f) ** 2 == psp.parse("x^5")


def test_perminovs_product():
    f = epst_polynomial("sin(2_l1)", 12) * parse("sin(2*l1)")
    g = epst_polynomial("sin(l1-l3)", 24) * parse("sin(l1 - l3)")
    assert (len(f), len(g)) == (2774, 6270)
    with psp.truncation(degree=2, variables=[f"{c}{i}" for c in "xyuv" for i in (1, 2, 3)]):
        h = f * g
    sizes = [len(h.polynomial_of(harmonic)) for harmonic in ("cos(l1 + l3)", "cos(3*l1 - l3)")]
    assert (sizes, len(h)) == ([177_152] * 2, 2 * 177_152)
    assert g.to_arrays().exponents.dtype == object, "some exponents are fractions"

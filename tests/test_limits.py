"""What passes a limit is refused at once, under a cap on memory; and many names stay cheap."""

import pytest

import psp
from tests.support import python

_START = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
import psp
from psp import parse
from psp.celestial import kepler
x, y = psp.symbols("x y")
def through(degree, function):
    with psp.truncation(degree=degree):
        return function()
"""
REFUSALS = {
    'parse("((x^100000 - 1)*(y^100000 - 1))/((x - 1)*(y - 1))")': "may leave over",
    "(1 + x)**2147483647": "1,048,576 bits",
    "(1 + x)**200000": "does not fit",
    "(1.0 + x + y)**1000000": "does not fit",
    "((1 / (1 + x))**10**9 + 1).together()": "1,048,576 bits",
    "psp.legendre(10**9, x)": "10,000 at most",
    '(1 / x).diff("x", 10**9)': "the limit is 100,000",
    'parse("t^1000000*cos(t)").integrate("t")': "the limit is 10,000",
    'parse("cos(2000000000*M)").subs({"cos(M)": x, "sin(M)": y})': "the limit is 10,000",
    "through(10**9, lambda: psp.exp(x))": "the limit is 100,000",
    "through(10**9, lambda: (1 + x)**(2 * 10**9))": "the limit is 100,000",
    "through(10**8, lambda: psp.revert(x - x**2, x))": "the limit is 100,000",
    "kepler.radius(10**9)": "1,000 at most",
    'parse("+".join(f"cos(a{k})" for k in range(25000)))': "too many for a series",
}


def test_refusals_under_a_cap_of_two_gigabytes(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    attempt = "try: {}\nexcept psp.PspError as error: print(repr(str(error)))\nelse: print()\n"
    done = python("-c", _START + "".join(map(attempt.format, REFUSALS)))
    assert done.stderr == ""
    for cause, said in zip(REFUSALS.values(), done.stdout.splitlines(), strict=True):
        assert cause in said


def test_a_polynomial_has_derivatives_of_any_order():
    assert psp.parse("x^5*y").diff("x", 10**9) == 0


@pytest.mark.parametrize("suffix", ["psp", "csv", "json", "npz"])
def test_a_long_number_opens_or_is_not_saved(suffix, tmp_path):
    f, path = psp.parse("3^600000*x"), tmp_path / f"f.{suffix}"
    psp.save(path, f)
    if suffix == "npz":
        psp.save(path, f := f * f)
    else:
        with pytest.raises(psp.PspError, match="400,000 digits"):
            psp.save(path, f * f)
    assert psp.load(path)["series"] == f


def test_a_builder_with_many_names():
    builder, count = psp.SeriesBuilder(), 1500
    for k in [*range(count), *range(count)]:
        builder.add(k + 1, {f"x{k}": 1}, {f"a{k % 7}": 1})
    builder.scale(3, {"x5": 1}, {"a5": 1})
    text = " + ".join(f"{2 * (k + 1)}*x{k}*cos(a{k % 7})" for k in range(count))
    assert builder.build() == psp.parse(f"{text} + 24*x5*cos(a5)")

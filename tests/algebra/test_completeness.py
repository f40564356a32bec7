"""A series knows through which degree it is right, and an expression in text works until it is.

The environment variable PSP_CASES sets how many random cases each property gets.
"""

import math
import os
import pickle
import random
import warnings
from fractions import Fraction

import numpy as np
import pytest

import psp
from psp import PspError, TruncationWarning, parse
from psp.celestial import kepler
from psp.cli.main import main
from psp.hamiltonian import Hamiltonian, centre_manifold, normal_form

CASES = int(os.environ.get("PSP_CASES", "150"))
x, y, e, t = psp.symbols("x y e t")


def test_lost_order_is_reported():
    with psp.truncation(degree=3):
        d, r = (x + x**2) ** 2, 1 / (1 - e)
        with pytest.warns(TruncationWarning, match="only through degree 1.*by 2"):
            assert (x**2 / d).complete_through() == 1
        with pytest.warns(TruncationWarning, match="only through degree 2"):
            r.diff("e")
        with pytest.warns(TruncationWarning):
            r.coefficient("e^5")
        with pytest.raises(PspError, match="emptied the divisor"):
            x / (x + x**2) ** 5
    with psp.truncation(degree=2), pytest.warns(TruncationWarning):
        psp.log((psp.exp(t / 2) - psp.exp(-t / 2)) / t)


def test_what_loses_nothing_is_quiet():
    with psp.truncation(degree=3):
        r = 1 / (1 - e * psp.cos(t))
        assert ((1 + e) ** 3).diff("e").complete_through() == math.inf
        assert r.diff("t").complete_through() == r.diff("y").complete_through() == 3
        assert r.assume_complete().diff("e").complete_through() == math.inf
    assert (r * e**2).complete_through() == 5


def test_a_value_that_is_not_small_brings_the_tail_down():
    with psp.truncation(degree=2, variables="x"):
        f = 1 / (1 - x)
        with pytest.warns(TruncationWarning, match="any coefficient"):
            assert f.subs(x=y + x**2).complete_through("x") == -1


def test_a_line_warns_once():
    with warnings.catch_warnings(record=True, action="default") as caught, psp.truncation(degree=5):
        r = 1 / (1 - e)
        for _ in range(3):
            r = r.diff("e")
    assert len(caught) == 1


def test_a_name_that_a_truncation_has_left_alone_is_no_angle():
    with psp.truncation(degree=1):
        assert psp.sin(e + e**2) == e


def test_the_record_changes_no_value_and_is_kept(capsys):
    r = kepler.radius(4)
    assert r == r.assume_complete() and hash(r) == hash(r.assume_complete())
    assert pickle.loads(pickle.dumps(r)).complete_through("e") == 4
    assert r.rename(e="e1").complete_through("e1") == 4
    saving = "r = radius(4); workspace save w.json; delete all; workspace restore w.json"
    assert main(["-c", f"{saving}; complete_through(r, e)"]) == 0
    assert capsys.readouterr().out == "4\n"


def test_a_manifold_is_not_normalised_beyond_its_degree():
    series = parse("q1*p1 + (q2^2 + p2^2)/2 + (q1 + p1)*(q2^2 + p2^2)")
    manifold = centre_manifold(Hamiltonian(series, [("q1", "p1"), ("q2", "p2")]), 4)
    assert normal_form(manifold, 4).in_actions() == parse("I1 - 4*I1^2")
    with pytest.raises(PspError, match="degree 4"):
        normal_form(manifold, 6)
    with pytest.warns(TruncationWarning, match="degree 4"):
        normal_form(Hamiltonian(manifold.series, manifold.pairs), 6)


@pytest.mark.parametrize(
    ("degree", "text", "value"),
    [
        (2, "subs(a^3/(1 - e), a, 2)", "8 + 8*e + 8*e^2"),
        (2, "subs(sqrt(1 - e^2), e, sqrt(J))", "1 - J/2 - J^2/8"),
        (2, "subs(sqrt(x), x, exp(y^4) - 1)", "y^2"),
        (2, "coefficient(exp(x), x^5)", "1/120"),
        (2, "fourier_series_of(exp(x*cos(M)), x^3)", "cos(M)^3/6"),
        (2, "log((exp(t/2) - exp(-t/2))/t)", "t^2/24"),
        (2, "legendre(2, exp(x)/x)", "3/2/x^2 + 3/x + 5/2 + 2*x + x^2"),
        (2, "binomial(exp(x)/x, 2)", "1/2/x^2 + 1/2/x + 1/2 + 5/12*x + x^2/4"),
        (3, "x^400/(x + x^2)^400", "1 - 400*x + 80200*x^2 - 10746800*x^3"),
    ],
)
def test_an_expression_works_as_far_as_it_must(degree, text, value):
    with psp.truncation(degree=degree):
        found = parse(text)
    assert found == parse(value)


@pytest.mark.parametrize("text", ["cos(2.5*t + 1)", "cos(t/2)", "cos(n*t)"])
def test_an_angle_is_not_expanded_in_silence(text):
    with psp.truncation(degree=4), pytest.warns(psp.PspWarning, match="Taylor"):
        parse(text)
    with psp.truncation(degree=4, variables="t"):
        assert not parse(text).angles


SEEDS = ["x + x^2", "1 + x*y", "x - y", "2 + y*cos(M)", "x^2*y", "1 - x + y^3", "x*sin(M) + y^2"]
# Each step is written for Python and for text alike.
STEPS = [
    "f + g", "f - g", "f*g", "f/g", "f/(x + x*x*y)", "f/x", "f*x*x", "f**2", "f**3", "f**-1",
    "exp(x*f)", "sin(x*x*f)", "log(1 + x*f)", "sqrt(1 + x*f)", "diff(f, x)", "diff(f, y)",
    "diff(f, M)", "integrate(f, x)", "integrate(f, M)", "bracket(f, g, x, y)", "subs(f, x, x*g)",
    "subs(f, y, g)", "subs(f, M, M + x*x*g)", "average(f, M)", "homogeneous(f, 2)",
]  # fmt: skip
NAMES = {name: getattr(psp, name) for name in ("exp", "sin", "log", "sqrt")}
NAMES |= {n: getattr(psp.Series, n) for n in ("diff", "integrate", "average", "homogeneous")}
NAMES |= dict(zip("xyM", psp.symbols("x y M")))
NAMES["bracket"] = lambda f, g, q, p: psp.bracket(f, g, [(q, p)])
NAMES["subs"] = lambda f, name, value: f.subs({name: value})
COUNTS = [{"variables": "x y"}, {"variables": "x"}, {"weights": {"x": 1, "y": 2}}]


def chain(steps, seeds):
    f, g = seeds
    for step in steps:
        f, g = eval(step, NAMES | {"f": f, "g": g}), f
    return f


def written(steps, seeds):
    f, g = (f"({seed})" for seed in seeds)
    for step in steps:
        parts = step.replace("diff", "D").replace("log", "L").replace("integrate", "I")
        parts = parts.replace("average", "A").replace("homogeneous", "H")
        text = parts.replace("f", "{f}").replace("g", "{g}").replace("**", "^")
        for short, name in zip("DLIAH", ["diff", "log", "integrate", "average", "homogeneous"]):
            text = text.replace(short, name)
        f, g = f"({text.format(f=f, g=g)})", f
    return f


@pytest.mark.filterwarnings("ignore::psp.PspWarning")
@pytest.mark.parametrize("in_text", [False, True])
def test_random_chains_are_right_as_far_as_they_claim(in_text):
    compared = 0
    for seed in range(CASES):
        draw = random.Random(seed)
        steps, seeds = draw.choices(STEPS, k=draw.randint(1, 3)), draw.sample(SEEDS, 2)
        degree, count = draw.randint(1, 4), draw.choice(COUNTS)
        start = list(map(parse, seeds))
        try:
            with psp.truncation(degree=degree, **count):
                low = parse(written(steps, seeds)) if in_text else chain(steps, start)
            with psp.truncation(degree=degree + 7, **count):
                high = chain(steps, start)
        except PspError:
            continue
        if not high.complete_through(**count) >= degree:
            continue
        # Only a substitution that makes a small name large may leave text incomplete.
        is_decided = in_text and not any("subs" in step for step in steps)
        claimed = degree if is_decided else min(low.complete_through(**count), degree + 2)
        if (claimed := min(claimed, high.complete_through(**count))) > -1:
            compared += 1
            assert not len((low - high).truncate(degree=claimed, **count)), (seed, steps, seeds)
    assert compared > CASES / 2
    print(compared, "compared")


def error_against_fft(text, function, amplitude):
    with psp.truncation(amplitude=amplitude):
        series = parse(text)
    spectrum = np.fft.rfft(function(np.cos(np.linspace(0, math.tau, 4096, False)))).real / 2048
    spectrum[0] /= 2
    for term in series.terms():
        spectrum[term.multipliers.get("M", 0)] -= term.coefficient
    return np.abs(spectrum).max() / amplitude


def test_functions_are_right_to_the_amplitude():
    cases = [
        ("(181 - 180.0*cos(M))^-3.5", lambda c: (181 - 180 * c) ** -3.5, 1e-4),
        ("exp(-30 + 30.0*cos(M))", lambda c: np.exp(-30 + 30 * c), 1e-8),
    ]
    draw = random.Random(0)
    for _ in range(CASES // 5):
        a, share = 10 ** draw.uniform(-0.5, 2), draw.uniform(-0.9, 0.9)
        p, b = Fraction(draw.randint(-7, 3), 2), a * share
        case = draw.choice([
            (f"({a} + {b}*cos(M))^({p})", lambda c, a=a, b=b, p=p: (a + b * c) ** float(p)),
            (f"log({a} + {b}*cos(M))", lambda c, a=a, b=b: np.log(a + b * c)),
            (f"exp(-{a} + {b}*cos(M))", lambda c, a=a, b=b: np.exp(-a + b * c)),
        ])  # fmt: skip
        cases.append((*case, 10 ** draw.uniform(-8, -3)))
    for case in cases:
        assert error_against_fft(*case) < 1.5, case


def test_an_averaged_form_knows_its_order():
    H = psp.hamiltonian.Hamiltonian(parse("J^2/2 + eps*cos(phi)"), [("phi", "J")])
    for method in "lie_series", "lie_transform":
        form = psp.hamiltonian.averaged_form(H, "phi", "eps", 4, method)
        assert form.series.complete_through("eps") == 4

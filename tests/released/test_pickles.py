"""Released pickles open, and behave as the same objects made today."""

import pickle
from copy import deepcopy

import numpy as np
import pytest

import psp
from tests.released.objects import later_objects, objects
from tests.support import ROOT, python

FOLDER = ROOT / "tests" / "released"
FILES = sorted(f"{path.parent.name}/{path.stem}" for path in FOLDER.glob("*/*.pickle"))
Q = psp.parse("q + x^2")


def grown(builder):
    builder = deepcopy(builder)
    builder.add(5, {"z": 3}, {"M": 1})
    return builder.build()


def truncated(block):
    with block:
        return psp.parse("(1 + x + cos(a))^5")


def rounded(series):
    """The last bits of doubles may change between releases."""
    return series if series.kind == "exact" else series.to_arrays()


def normal(form):
    return form.series, form.generators, form.to_normal(Q), form.to_original(Q), form.remainder()


BEHAVIOUR = {
    "Series": lambda f: (f, f.kind, str(f), f.complete_through("e"), f.complete_through()),
    "Factored": lambda text: (str(text), text.to_latex()),
    "_Function": lambda function: (function(0.5, 0.25, 2.0), function([0.5, 3.0], 0.25, 2.0)),
    "Orbit": lambda orbit: (orbit.times, orbit["x"], list(orbit)),
    "LagrangePoint": lambda H: (H.series.norm(), H.pairs, H.degree),
    "HaloOrbit": lambda orbit: (orbit.period, orbit.state(0.5)),
    "LibrationSeries": lambda series: [f.norm() for f in series[:3]],
    "Planets": lambda planets: (planets.states(), planets.laplace_lagrange().g),
    "LaplaceLagrange": lambda solution: (solution.g, solution.at(1000.0).eccentricities),
    "ZonalTheory": lambda theory: (theory.secular, theory.order),
    "Propagator": lambda propagator: propagator.state_at([1.2, 0.1, 0.5, 0, 0, 0], 3.0),
    "SeriesBuilder": grown,
    "_Block": truncated,
    "TermColumns": lambda t: (t.coefficient, t.sine, t.exponent("J"), t.multiplier("b")),
    "Theory": lambda t: (dict(t), t.at(2451600.0), dict(t.units), dict(t.notes), t.time),
    "Hamiltonian": lambda H: (rounded(H.series), H.pairs, H.degree, len(H.equations())),
    "SecularHamiltonian": lambda H: (H.series.astype(float).norm(), H.pairs, H.small_divisors),
    "LinearForm": lambda form: (form.series, form.matrix, form.to_normal(Q)),
    "NormalForm": lambda form: (*normal(form), form.in_actions(), form.first_integrals()),
    "CentreManifold": lambda manifold: (manifold.series, manifold.to_normal(Q)),
    "AveragedForm": lambda form: (form.series, form.to_original(psp.parse("J"))),
    "LieSeries": lambda flow: flow.apply(Q, 4),
    "LieTransform": lambda transform: transform.inverse(Q, 4),
}


def observed(value):
    if isinstance(value, Exception):
        return str(value)
    return BEHAVIOUR.get(type(value).__name__, lambda same: same)(value)


def assert_alike(old, new):
    if isinstance(new, tuple | list):
        assert len(old) == len(new)
        for pair in zip(old, new):
            assert_alike(*pair)
    elif isinstance(new, float) or (isinstance(new, np.ndarray) and new.dtype == float):
        assert old == pytest.approx(new, rel=1e-12, nan_ok=True)
    else:
        assert np.all(old == new)


@pytest.fixture(scope="module")
def made_today():
    made = objects() | later_objects()
    with made["truncation"]:  # One that is never entered warns when it is collected.
        pass
    return made


def test_every_object_has_a_frozen_pickle(made_today):
    assert {f"pickles2/{name}" for name in made_today} <= set(FILES)


@pytest.mark.parametrize("name", FILES)
def test_a_frozen_pickle_opens_and_can_be_pickled_again(name, made_today):
    old = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    again, new = pickle.loads(pickle.dumps(old)), made_today[name.partition("/")[2]]
    expected = observed(new)
    for copy in old, again:
        assert type(copy) is type(new)
        assert_alike(observed(copy), expected)


@pytest.mark.parametrize("folder", ["pickles1", "pickles2"])
@pytest.mark.parametrize("name", ["exact", "ball", "theory", "builder_double", "complex_fraction"])
def test_a_frozen_pickle_opens_before_psp_is_imported(folder, name):
    path = FOLDER / folder / f"{name}.pickle"
    done = python("-c", f"import pickle; pickle.load(open({str(path)!r}, 'rb'))")
    assert (done.returncode, done.stderr) == (0, "")

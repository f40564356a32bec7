"""Pickles of version 0.1.0 open, and behave as the same objects made today."""

import pickle

import numpy as np
import pytest

import psp
from tests.released_objects import objects
from tests.support import ROOT, python

FOLDER = ROOT / "tests" / "fixtures" / "pickles1"
NAMES = sorted(path.stem for path in FOLDER.glob("*.pickle"))
Q = psp.parse("q + x^2")


def grown(builder):
    builder.add(5, {"z": 3}, {"M": 1})
    return builder.build()


def truncated(block):
    with block:
        return psp.parse("(1 + x + cos(a))^5")


def normal(form):
    return form.series, form.generators, form.to_normal(Q), form.to_original(Q), form.remainder()


BEHAVIOUR = {
    "Series": lambda f: (f, f.kind, str(f)),
    "SeriesBuilder": grown,
    "_Block": truncated,
    "TermColumns": lambda t: (t.coefficient, t.sine, t.exponent("J"), t.multiplier("b")),
    "Theory": lambda t: (dict(t), t.at(2451600.0), dict(t.units), dict(t.notes), t.time),
    "Hamiltonian": lambda H: (H.series, H.pairs, H.degree, H.equations()),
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
    made = objects()
    with made["truncation"]:  # One that is never entered warns when it is collected.
        pass
    return made


def test_every_object_has_a_frozen_pickle(made_today):
    assert sorted(made_today) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_a_frozen_pickle_opens_and_can_be_pickled_again(name, made_today):
    old = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    again, new = pickle.loads(pickle.dumps(old)), made_today[name]
    expected = observed(new)
    for copy in old, again:
        assert type(copy) is type(new)
        assert_alike(observed(copy), expected)


@pytest.mark.parametrize("name", ["exact", "theory", "builder_double", "complex_fraction"])
def test_a_frozen_pickle_opens_before_psp_is_imported(name):
    done = python(
        "-c", f"import pickle; pickle.load(open({str(FOLDER / name)!r} + '.pickle', 'rb'))"
    )
    assert (done.returncode, done.stderr) == (0, "")

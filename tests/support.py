"""What several test files need: the published data, random series, and the command."""

import json
import os
import pty
import random
import re
import select
import subprocess
import sys
import termios
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import strategies as st

import psp
from psp.series.series import fractions_of
from psp.storage.names import in_natural_order

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "formats" / "fixtures"


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"the published data is not part of the repository: no ../shared/{name}")
    return path


def run(*arguments, stdin="", **options):
    """Run the psp command."""
    return python("-m", "psp", *arguments, stdin=stdin, **options)


def python(*arguments, stdin="", **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, capture_output=True, encoding="utf-8", timeout=200, **options
    )


class Terminal:
    """The psp command on a pseudo-terminal."""

    def __init__(self, *arguments, env=os.environ):
        self._screen, device = pty.openpty()
        termios.tcsetwinsize(device, (40, 120))
        self.process = subprocess.Popen(
            [sys.executable, "-m", "psp", *map(str, arguments)],
            env={**env, "TERM": "xterm", "XDG_STATE_HOME": str(Path.cwd())},
            preexec_fn=lambda: os.login_tty(device),
            pass_fds=[device],
        )
        self._device, self.raw, self._seen, self._prompts = device, b"", 0, 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._screen)
        os.close(self._device)

    def type(self, keys):
        os.write(self._screen, keys.encode())

    def expect(self, wanted):
        """Wait for some text, and return all that appeared up to its end, less control codes."""
        while True:
            shown = re.sub(r"\x1b\[[0-9;?]*[A-Za-z]|\r", "", self.raw.decode(errors="replace"))
            if (found := shown.find(wanted, self._seen)) >= 0:
                begin, self._seen = self._seen, found + len(wanted)
                return shown[begin : self._seen]
            assert self._read(), f"no {wanted!r} in {shown[self._seen :]!r}"

    def expect_prompt(self):
        """Wait until the line editor starts to listen once more."""
        self._prompts += 1
        while self.raw.count(b"\x1b[?2004h") < self._prompts:
            assert self._read(), "no prompt"

    def _read(self):
        if not select.select([self._screen], [], [], 60)[0]:
            return False
        self.raw += (chunk := os.read(self._screen, 65536))
        for _ in range(chunk.count(b"\x1b[6n")):  # it asks where the cursor is
            self.type("\x1b[1;1R")
        return True


@contextmanager
def path_forced(compiled):
    """Send every product and evaluation down one path, whatever its size.

    A product goes by a plan if `compiled` is True, by NumPy if it is False, and by a direct kernel
    if it is "hashed".
    """
    most = 0 if compiled is True else 2**40
    with (
        mock.patch.multiple(
            "psp.product.choice", PLAN_NANOSECONDS=(most, most), _PLANNED_TERM=0, _FEW_PAIRS=most
        ),
        mock.patch("psp.runtime.loading.are_kernels_loaded", lambda: bool(compiled)),
        mock.patch("psp.product.by_kernel._FEWEST_LONG_PAIRS", -(2**40)),
        mock.patch("psp.runtime.loading.are_kernels_worthwhile", lambda pairs: bool(compiled)),
        mock.patch("psp.evaluation.doubles.MOST_SMALL_WORK", 0 if compiled else 10**18),
    ):
        yield


def check_invariants(series):
    """Assert all that the stores of a series promise, and walk their trees."""
    f = fractions_of(series)
    for below, store in f.numerators.items():
        assert (len(store) or not f.proper) and store.kind.family == f.kind.family
        assert list(below) == sorted(dict(below).items()) and all(k > 0 for _, k in below)
        keys, layout, numbers = store.keys, store.keys.layout, store.coefficients.numbers()
        for names in layout.variables, layout.angles:
            assert names == in_natural_order(names), "names out of order"
        exponents, multipliers = (
            layout.unpack_monomials(keys.words),
            layout.unpack_harmonics(keys.words),
        )
        packed = layout.pack_monomials(exponents) + layout.pack_harmonics(multipliers)
        assert np.array_equal(packed, keys.words), "a key has stray bits"
        assert np.abs(exponents).sum(axis=0).max(initial=0) <= keys.reach <= layout.most_reach
        assert not keys.is_natural or exponents.min(initial=0) >= 0
        assert keys.variables == tuple(
            x for x, row in zip(layout.variables, exponents) if row.any()
        )
        assert keys.angles == tuple(x for x, row in zip(layout.angles, multipliers) if row.any())
        paths = store.paths.of_leaves.tolist()
        assert paths == sorted(set(paths)), "terms out of the tree's order, or twice"
        assert len(numbers) == len(store) and not any(number == 0 for number in numbers)
        assert store.coefficients.same(store.kind.of(numbers)), (
            "a denominator is not in lowest terms"
        )
        assert [path for path, _ in store.tree.walk()] == paths, "the tree lost its way"


def random_series(seed, terms, variables="x y", angles="a b", low=0, high=3, bits=8, kind=Fraction):
    """Random terms, with exponents from low to high and multipliers within ±high."""
    draw = random.Random(seed)
    variables, angles = variables.split(), angles.split()
    return psp.Series.from_arrays(
        [
            Fraction(draw.randint(-(2**bits), 2**bits), draw.choice([1, 1, 2, 3, 7]))
            for _ in range(terms)
        ],
        variables,
        [[draw.randint(low, high) for _ in variables] for _ in range(terms)],
        angles,
        [[draw.randint(-high, high) for _ in angles] for _ in range(terms)],
        [bool(angles) and draw.random() < 0.5 for _ in range(terms)],
    ).astype(kind)


def series(most_terms=12, kind=Fraction, low=(0, -2), bits=(3, 40, 150)):
    """A strategy for small series in overlapping sets of names. `t` is on both sides."""
    return st.builds(
        random_series,
        seed=st.integers(0, 2**30),
        terms=st.integers(0, most_terms),
        variables=st.sampled_from(["x y", "t x", "x", "x y z", ""]),
        angles=st.sampled_from(["a b", "", "a", "b t"]),
        low=st.sampled_from(low),
        bits=st.sampled_from(bits),
        kind=st.just(kind),
    )


def truncations():
    """A strategy for the arguments of a truncation that exact series obey exactly."""
    degree = st.integers(-1, 6)
    return st.one_of(
        st.fixed_dictionaries({"degree": degree}, optional={"harmonic": st.integers(0, 5)}),
        st.fixed_dictionaries({"degree": degree, "variables": st.sampled_from(["x", "y t"])}),
        st.fixed_dictionaries(
            {"degree": degree, "weights": st.just({"x": Fraction(1, 2), "y": 2, "z": -1})}
        ),
        st.fixed_dictionaries({"harmonic": st.integers(0, 5)}),
        st.fixed_dictionaries({"amplitude": st.sampled_from([1, 10, 2**60])}),
    )


POINT = {"a": 0.3, "b": -1.1, "t": 0.8, "x": 0.9, "y": -1.2, "z": 1.1}


def reference(block):
    return json.loads(shared("reference/values.json").read_text(encoding="utf-8"))[block]


def tabulated(names, terms, kind=Fraction):
    """The series of a table of reference terms, each [exponents, coefficient]."""
    exponents, coefficients = zip(*terms)
    return psp.Series.from_arrays(list(map(kind, coefficients)), names, exponents)

import math
import pickle

import pytest

from psp import PspError, Theory, parse

THEORY = Theory(
    {"L": parse("-t + e*sin(M)"), "n": 2},
    time=("t", 100.0, 10.0),
    arguments={"M": (0, math.pi / 2)},
    longitudes="L",
)


def test_values_at_dates():
    assert THEORY.at(110, e=0.25) == {"L": math.tau - 0.75, "n": 2}
    assert THEORY.at([100, 110], e=3)["L"].tolist() == [0, 2]
    assert THEORY.arguments_at(120) == {"t": 2, "M": math.pi}


def test_it_is_a_mapping():
    assert (list(THEORY), "L" in THEORY, THEORY.get("X")) == (["L", "n"], True, None)
    assert pickle.loads(pickle.dumps(THEORY)).at(105, e=1) == THEORY.at(105, e=1)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: THEORY["X"], "no series 'X', only L, n"),
        (lambda: THEORY.at(100), "no time argument or value is given for e"),
        (lambda: THEORY.at(math.nan, e=0), "not finite"),
        (lambda: Theory({"f": 1}).at(0), "no time arguments"),
        (lambda: Theory({"f": 1}, arguments={"M": (0, 1)}), "needs a time"),
        (lambda: Theory({"f": 1}, units={"g": "au"}), "no series g"),
        (lambda: Theory({"f": 1}, time=("t", 0)), "name, epoch, days"),
    ],
)
def test_mistakes(mistake, cause):
    with pytest.raises(PspError, match=cause):
        mistake()

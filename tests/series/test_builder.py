import random
from fractions import Fraction

import pytest

import psp
from psp import SeriesBuilder, parse
from tests.support import check_invariants, random_series


def test_terms_in_any_order_and_new_names_on_the_way():
    f = random_series(1, 200, "x y z", "a b c", low=-2, high=40) + parse("w^100000 + 1 + sin(d)")
    terms = f.terms() * 2
    random.Random(0).shuffle(terms)
    builder = SeriesBuilder()
    for term in terms:
        builder.add(*term)
    check_invariants(builder.build())
    assert builder.build() == 2 * f


def test_add_set_and_scale():
    builder = SeriesBuilder()
    assert builder.build() == 0
    builder.add(3, {"x": 1}, {"b": 1, "a": -1}, "sin")
    builder.scale(2, {"x": 1}, {"a": 1, "b": -1}, "sin")
    builder.scale(2, {"absent": 1})
    builder.add(7, function="sin")
    builder.set(5, {"y": 0})
    first = builder.build()
    builder.set(0, {"x": 1}, {"a": 1, "b": -1}, "sin")
    builder.add(0.5)
    assert (str(first), str(builder.build())) == ("5 - 6*x*sin(a - b)", "5.5")
    check_invariants(builder.build())


@pytest.mark.parametrize(
    "term",
    [("1",), (1, {"x": "1"}), (1, [1]), (1, {"2": 1}), (1, {}, {"a": 2**31}), (1, {}, {}, "tan")],
)
def test_bad_terms_leave_the_builder_whole(term):
    builder = SeriesBuilder()
    builder.add(1, {"x": 1})
    with pytest.raises(psp.PspError):
        builder.add(*term)
    assert builder.build() == parse("x")


def test_a_step_that_changes_nothing_keeps_the_kind():
    builder = psp.SeriesBuilder()
    builder.add(Fraction(1, 3))
    with pytest.raises(psp.PspError, match="not a name"):
        builder.add(0.5, {"1x": 1})
    builder.scale(0.5, {"x": 1})
    assert str(builder.build()) == "1/3"


def test_whole_series_are_added():
    f, g = random_series(1, 30, low=-1), random_series(2, 30, "y z", "b c")
    builder = psp.SeriesBuilder()
    builder += f
    builder += g
    builder += 3
    assert builder.build() == f + g + 3
    assert sorted(map(str, builder)) == sorted(map(str, (f + g + 3).terms()))


def test_a_walk_visits_the_later_terms_that_it_adds():
    builder = psp.SeriesBuilder()
    builder.add(1)
    for coefficient, exponents, _, _ in builder:
        if (n := exponents.get("x", 0) + 1) < 40:
            builder.add(coefficient / n, {"x": n})
    with psp.truncation(degree=39):
        assert builder.build() == psp.exp(psp.parse("x"))

"""The functions that help lists under "Measures"."""

from fractions import Fraction
from typing import Any

from psp.errors import PspError
from psp.series.series import Series, fractions_of, from_data, known_of
from psp.storage.fractions import ZERO
from psp.text.builtins.arguments import by_name
from psp.text.builtins.declaration import MEASURED, NAME, NUMBER, WHOLE, Function, Topic


def complete_through(f: Series, *names: str) -> Any:
    if isinstance(degree := f.complete_through(names or None), float):
        raise PspError(
            "this series is " + ("exact" if degree > 0 else "complete through no degree")
        )
    return degree


def order_term(term: Series) -> Series:
    if not fractions_of(term).is_monomial:
        raise PspError("an order term holds one monomial, as in O(e^4)")
    degree = Fraction(term.degree())
    record = term.assume_complete(
        Fraction(degree.numerator - 1, degree.denominator), term.variables
    )
    return from_data(ZERO, known_of(record).tail)


TOPIC = Topic(
    "Measures",
    [
        Function(
            "degree",
            lambda f, *names: f.degree(names or None),
            {"f": MEASURED},
            "the highest degree, in all variables or in those named",
            "degree(x*y^2 + x^2, x) → 2",
            optional={"x": NAME},
            repeats=1,
        ),
        Function(
            "harmonic_order",
            Series.harmonic_order,
            {"f": MEASURED},
            "the highest sum of the sizes of the multipliers",
            "harmonic_order(cos(2*a - b)) → 3",
        ),
        Function(
            "length",
            len,
            {"f": MEASURED},
            "the number of terms",
            "length((1 + x + y)^10) → 66",
        ),
        Function(
            "norm",
            by_name(Series.norm),
            {"f": MEASURED},
            "the sum of the absolute coefficients, with a radius for some variables",
            "norm(1 - 4*e*cos(M), e, 1/8) → 3/2",
            optional={"x": NAME, "radius": NUMBER},
            repeats=2,
            takes_settings=True,
        ),
        Function(
            "isclose",
            lambda f, g, tolerance=1e-12: f.isclose(g, rel_tol=tolerance),
            {"f": MEASURED, "g": MEASURED},
            "1 if two series agree within a relative tolerance (by default 1e-12), and otherwise 0",
            "isclose(0.1*x + 0.2*x, 3/10*x) → 1",
            optional={"tolerance": NUMBER},
        ),
        Function(
            "complete_through",
            complete_through,
            {"f": MEASURED},
            "the degree through which no truncation has changed a series",
            "truncate degree 3; r = 1/(1 - e); complete_through(r) → 3",
            optional={"x": NAME},
            repeats=1,
            is_reserved=False,
        ),
        Function(
            "assume_complete",
            Series.assume_complete,
            {"f": MEASURED},
            "the same terms, declared exact",
            "truncate degree 2; r = 1/(1 - e); diff(assume_complete(r), e) → 1 + 2*e",
            is_reserved=False,
        ),
        Function(
            "O",
            order_term,
            {"term": WHOLE},
            "zero, with the record that terms of this degree and beyond are missing",
            "complete_through(1 + e + O(e^2)) → 1",
            has_own_order=True,
            is_reserved=False,
        ),
    ],
)

"""The functions that help lists under "Parts of a series"."""

from typing import Any

from psp.algebra.completeness import propagation
from psp.rational.arithmetic import truncate
from psp.series.series import Series, finish, fractions_of, from_data, known_of
from psp.series.truncation import active, replaced_by, truncation_from_arguments
from psp.storage.bounds import NONE
from psp.storage.names import check_name
from psp.text import slips
from psp.text.builtins.arguments import as_mapping
from psp.text.builtins.declaration import (
    MEASURED,
    NAME,
    NUMBER,
    SERIES,
    WHOLE,
    CallSite,
    Function,
    Topic,
)


def coefficient(site: CallSite, f: Series, term: Series, power: Any = None) -> Series:
    if power is not None:
        with replaced_by(NONE):
            part = f.homogeneous(power, check_name(term)) / term**power
        return +part
    if f.denominators() and (rule := active()) is not NONE:  # They are expanded as far as the term.
        margins = [bound.highest(fractions_of(term)) - bound.limit for bound in rule.bounds]
        with replaced_by(rule._replace(bounds=rule.loosen(margins).bounds, harmonic=None)):
            f = +f
    slips.warn_of_coefficient(f, term, site.spelling == "Coefficient")
    tail = propagation.of_coefficient(known_of(f).tail, fractions_of(term))
    return from_data(fractions_of(f.coefficient(term)), tail)


def up_to_degree(f: Series, degree: Any, *names: str) -> Series:
    """The part is wanted for itself, so what lies beyond it is no tail."""
    ((limit, weights),) = (rule := truncation_from_arguments(degree, names or None)).bounds
    tail = propagation.of_selection(known_of(f).tail, weights, limit)
    return finish(
        truncate(fractions_of(f), rule), tail=tail, truncation=active(), operands=[known_of(f)]
    )


def _keep_significant(f: Series, amplitude: Any, *items: Any) -> Series:
    values = as_mapping(items)
    frequencies = {name: values.pop(name) for name in f.angles if name in values}
    return f.truncate(amplitude=amplitude, radii=values, frequencies=frequencies or None)


TOPIC = Topic(
    "Parts of a series",
    [
        Function(
            "significant",
            _keep_significant,
            {"f": MEASURED, "amplitude": NUMBER, "name": NAME, "value": NUMBER},
            "the terms that reach an amplitude, given radii of variables, frequencies of angles",
            "significant(e + e^3, 1/100, e, 1/10) → e",
            repeats=2,
            takes_settings=True,
            is_reserved=False,
        ),
        Function(
            "coefficient",
            coefficient,
            {"f": WHOLE, "term": WHOLE},
            "the number before one term; coefficient(f, x, 2) is all that multiplies x^2",
            "coefficient((1 + e*cos(M))^2, e*cos(M)) → 2",
            optional={"power": NUMBER},
            takes_site=True,
        ),
        Function(
            "polynomial_of",
            Series.polynomial_of,
            {"f": SERIES, "harmonic": WHOLE},
            "the polynomial that multiplies one harmonic",
            "polynomial_of((1 + e*sin(M))^3, sin(M)) → 3*e + 3/4*e^3",
        ),
        Function(
            "fourier_series_of",
            Series.fourier_series_of,
            {"f": WHOLE, "monomial": WHOLE},
            "the Fourier series that multiplies one monomial",
            "fourier_series_of((1 + e*sin(M))^2, e^2) → 1/2 - 1/2*cos(2*M)",
        ),
        Function(
            "homogeneous",
            lambda f, n, *names: f.homogeneous(n, names or None),
            {"f": SERIES, "degree": NUMBER},
            "the terms of one degree, in all variables or in those named",
            "homogeneous((1 + x + y)^2, 1) → 2*y + 2*x",
            optional={"x": NAME},
            repeats=1,
        ),
        Function(
            "up_to_degree",
            up_to_degree,
            {"f": SERIES, "degree": NUMBER},
            "the terms up to a degree, in all variables or in those named",
            "up_to_degree((1 + x)^5, 1) → 1 + 5*x",
            optional={"x": NAME},
            repeats=1,
        ),
        Function(
            "up_to_harmonic",
            lambda f, n: f.truncate(harmonic=n),
            {"f": SERIES, "order": NUMBER},
            "the terms up to a harmonic order",
            "up_to_harmonic(cos(M)^3, 1) → 3/4*cos(M)",
        ),
        Function(
            "above",
            lambda f, size: f.truncate(amplitude=size),
            {"f": SERIES, "amplitude": NUMBER},
            "the terms whose coefficient is at least this in size",
            "above((1 + x)^4, 5) → 6*x^2",
        ),
        Function(
            "largest",
            Series.largest,
            {"f": MEASURED, "count": NUMBER},
            "so many terms, those with the largest coefficients",
            "largest((1 - x)^4, 1) → 6*x^2",
        ),
    ],
)

"""The coefficient of each harmonic as a paper would print it: over one denominator, in factors."""

from collections.abc import Iterator
from fractions import Fraction

from psp.printing.canonical import CANONICAL, Style
from psp.printing.latex import LATEX
from psp.rational.denominators import together
from psp.rational.divisors import factorise
from psp.rational.sums import polynomial_of
from psp.storage.fractions import ONE, Denominator, Fractions
from psp.storage.making import single_term
from psp.storage.nodes import arguments_of, concatenate, ratio
from psp.storage.plain import Store


class Factored(str):
    """The result of `Series.factored`: a text that `parse` reads, and that Jupyter typesets.

    >>> import psp
    >>> text = psp.parse("(1 - e^2)*cos(M)").factored()
    >>> text, psp.parse(text)
    ((1 + e)*(1 - e)*cos(M), (1 - e^2)*cos(M))
    """

    _latex: str

    def to_latex(self) -> str:
        r"""Return the same factors as LaTeX mathematics.

        >>> import psp
        >>> print(psp.parse("(e + e^2)/2").factored().to_latex())
        \frac{e (1 + e)}{2}
        """
        return self._latex

    def __repr__(self) -> str:
        return str(self)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex}$"


def write_factored(f: Fractions) -> Factored:
    """Return the text of a series, with the coefficient of each harmonic in factors."""
    summands = [
        (harmonic, below, *factorise(numerator))
        for harmonic, coefficient in by_harmonic(f)
        for below, numerator in together(coefficient).numerators.items()
        if len(numerator)
    ]
    lines = [" ".join(_summand(s, *each) for each in summands) for s in (CANONICAL, LATEX)]
    text, latex = (("-" if line[0] == "-" else "") + line[2:] if line else "0" for line in lines)
    result = Factored(text)
    result._latex = latex
    return result


def by_harmonic(f: Fractions) -> Iterator[tuple[Store, Fractions]]:
    """Yield each harmonic in canonical order, with what multiplies it."""
    harmonics = concatenate([store.keys.harmonics for store in f.numerators.values()])
    arguments, is_sine = arguments_of(harmonics.vectors)
    for vector, sine in sorted(set(zip(map(tuple, arguments.T.tolist()), is_sine.tolist()))):
        harmonic = single_term(
            1, {}, {x: ratio(k, harmonics.denominator(x)) for x, k in zip(f.angles, vector)}, sine
        )
        yield harmonic, polynomial_of(f, harmonic)


def _summand(
    style: Style, harmonic: Store, below: Denominator, term: Store, above: Denominator
) -> str:
    """Return one harmonic with its coefficient, after a sign and a blank."""
    is_negative = CANONICAL.line(Fractions(term)).startswith("-")
    number, exponents, _ = (term.negate() if is_negative else term).term(0)
    top, bottom = number.as_integer_ratio() if isinstance(number, Fraction) else (number, 1)
    numerator = _factors(
        style, single_term(top, {x: k for x, k in exponents.items() if k > 0}), above
    )
    inverse = single_term(bottom, {x: -k for x, k in exponents.items() if k < 0})
    denominator = _factors(style, inverse, below)
    last = [style.line(Fractions(harmonic))] if harmonic.angles else []
    if denominator:
        is_product = len(denominator) > 1 or CANONICAL.times in CANONICAL.line(Fractions(inverse))
        dividend = style.times.join(numerator) or "1"
        numerator = [style.quotient(dividend, style.times.join(denominator), is_product)]
    return ("- " if is_negative else "+ ") + (style.times.join(numerator + last) or "1")


def _factors(style: Style, term: Store, divisors: Denominator) -> list[str]:
    is_one = term.kind.is_exact and term.same(ONE.whole)
    return [style.line(Fractions(term))] * (not is_one) + style.factors(divisors)

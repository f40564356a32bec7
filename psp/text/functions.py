"""The functions that text can call: one table for the parser, for help and for completion."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import psp
from psp.errors import PspError
from psp.runtime import budget
from psp.series import functions, reversion, special, tangents
from psp.series.series import Series
from psp.storage.bounds import Truncation
from psp.text import calls, margins
from psp.text.hints import HINTS, SHORT_HINTS, close_word
from psp.text.scope import EMPTY


class Function(NamedTuple):
    """`parameters` has a letter for each argument.

    s is a series, and a one that may be an angle, in which pi is exact. t and b are the same, but
    not truncated unless they are infinite. m is a series to be measured, truncated as it would be
    printed unless it is a name. i is a number, n a name, and h a name or a harmonic. k is a name or
    a count.
    Letters after a bar are optional, and may be repeated together if the usage ends in dots.
    """

    call: Callable[..., Any]
    parameters: str
    usage: str
    summary: str
    example: str  # statements, then " → " and what the last one prints
    derivatives: int = 0  # how many times it can lower the degree of its arguments
    expands: bool = False  # whether it can be an infinite series
    margin: margins.Margin | None = None
    operand_rule: Callable[[Truncation, list[Any]], Truncation | None] | None = None
    on_symbols: bool = False  # whether its names must be symbols of its series to have an effect
    in_files: bool = True  # false if a few characters can ask for hours of work
    has_own_order: bool = False  # An argument sets the order, which more work cannot raise.
    is_reserved: bool = True  # Otherwise a user may give the name another meaning.
    prints: bool = False  # Its result is a text, which only the prompt can show.

    @property
    def takes_settings(self) -> bool:
        """Say whether names and values come in pairs, which may then be written as x=value."""
        return (
            len(pair := self.parameters.partition("|")[2]) == 2
            and (pair != "nn" or self.usage.startswith("rename"))
            and pair[0] in "nh"
        )

    @property
    def advice(self) -> str:
        """Say how to call it, and how many of the arguments must be given."""
        fixed, _, optional = self.parameters.partition("|")
        rest = f", with at least {len(fixed)} of these arguments" if optional else ""
        return f"{self.usage.partition('(')[0]} is used as {self.usage}{rest}"

    def letters(self, count: int) -> str | None:
        """The letters for a call with so many arguments, if it can have that many."""
        fixed, _, optional = self.parameters.partition("|")
        if not self.usage.endswith("...)"):
            return (fixed + optional)[:count] if 0 <= count - len(fixed) <= len(optional) else None
        letters = fixed + optional * ((count - len(fixed)) // len(optional))
        return letters if len(letters) == count else None


def _entry(call: Callable[..., Any], parameters: str, text: str, **details: Any) -> Function:
    """From three lines: the usage, the summary and the example."""
    usage, summary, example = map(str.strip, text.splitlines())
    return Function(call, parameters, usage, summary, example, **details)


_TABLE = [
    # Elementary functions
    _entry(functions.cos, "a", """cos(a)
        the cosine of angles, plus a constant, plus a small series
        cos(M + pi/2) → -sin(M)""", expands=True),
    _entry(functions.sin, "a", """sin(a)
        the sine of angles, plus a constant, plus a small series
        truncate degree 1 in e; sin(M + e*sin(M)) → sin(M) + 1/2*e*sin(2*M)""", expands=True),
    _entry(functions.sqrt, "s", """sqrt(f)
        the square root; other powers are written f^(-3/2)
        truncate degree 4; sqrt(1 - e^2) → 1 - 1/2*e^2 - 1/8*e^4""", expands=True),
    _entry(functions.exp, "s", """exp(f)
        the exponential of a constant plus a small series
        truncate degree 2; exp(x) → 1 + x + 1/2*x^2""", expands=True),
    _entry(functions.log, "s", """log(f)
        the natural logarithm of a constant plus a small series
        truncate degree 2; log(1 + x) → x - 1/2*x^2""", expands=True),
    _entry(functions.lagrange_inversion, "sn|s", """lagrange_inversion(g, x, f)
        solves y = x + g(y), and gives y, or f(y) if f is given
        truncate degree 1 in e; lagrange_inversion(e*sin(M), M) → M + e*sin(M)""", derivatives=1,
        margin=margins.of_products),
    # Calculus
    _entry(calls.derivative, "sn|k", """diff(f, x, count, ...)
        the partial derivative; also diff(f, x, 3) and diff(f, x, y)
        diff(e*cos(M), M) → -e*sin(M)""", derivatives=1, on_symbols=True,
        margin=calls.lost_by_derivatives),
    _entry(calls.by_name(Series.total_derivative), "sns|ns", """total_derivative(f, x, rate, ...)
        the derivative in time, given the rate of each name that changes
        total_derivative(e*sin(M), M, n) → e*n*cos(M)""", derivatives=1, on_symbols=True,
        margin=margins.of_products),
    _entry(lambda f, g, *names: functions.bracket(f, g, calls.in_pairs(names)), "ssnn|nn",
        """bracket(f, g, q, p, ...)
        the Poisson bracket over pairs of coordinate and momentum, with {q, p} = 1
        bracket(q^2, p, q, p) → 2*q""", derivatives=2, margin=margins.of_products,
        on_symbols=True),
    _entry(Series.integrate, "sn", """integrate(f, x)
        an antiderivative; secular terms stay
        integrate(1 + cos(M), M) → M + sin(M)""", margin=margins.of_integral,
        on_symbols=True),
    _entry(lambda f, *items: f.integrate_flow(calls.as_mapping(items)).integral, "snt|nt",
        """integrate_flow(f, angle, frequency, ...)
        the integral in time of the terms that are not resonant
        integrate_flow(cos(a + b) + cos(a - 2*b), a, 2, b, 1) → 1/3*sin(a + b)"""),
    _entry(lambda f, *items: f.integrate_flow(calls.as_mapping(items)).resonant, "snt|nt",
        """resonant(f, angle, frequency, ...)
        the terms that integrate_flow leaves out
        resonant(cos(a + b) + cos(a - 2*b), a, 2, b, 1) → cos(a - 2*b)"""),
    _entry(Series.average, "s|n", """average(f, angle, ...)
        the mean over some angles, or over all
        average(cos(M)^2, M) → 1/2""", on_symbols=True),
    _entry(Series.periodic, "s|n", """periodic(f, angle, ...)
        what is left without the average
        periodic(cos(M)^2, M) → 1/2*cos(2*M)""", on_symbols=True),
    # Substitution
    _entry(calls.by_name(Series.subs), "sha|ha", """subs(f, x, value, ...)
        replaces names all at once; cos(M) and sin(M) can be replaced together
        subs(e*cos(M), e=1/2, M=l - g) → 1/2*cos(g - l)""", expands=True, on_symbols=True,
        margin=margins.of_substitution, operand_rule=margins.before_substitution),
    _entry(calls.by_name(Series.evaluate), "t|ni", """evaluate(f, x, number, ...)
        the value, given one for every name; angles are in radians
        evaluate(1 - e*cos(M), e=0.25, M=pi) → 1.25"""),
    _entry(EMPTY.value_at, "ti", """at(f, jd)
        the value at a Julian date, by the time arguments that were loaded or typed
        @time t = (JD - 2451545)/365.25; @argument M = 2*pi*t; at(cos(M), 2451910.25) → 1.0"""),
    _entry(Series.taylor, "s|n", """taylor(f, angle, ...)
        replaces the harmonics of some angles, or of all, by their Taylor series
        truncate degree 4; taylor(1 - cos(x), x) → 1/2*x^2 - 1/24*x^4"""),
    _entry(calls.by_name(Series.rename), "tnn|nn", """rename(f, old, new, ...)
        gives variables and angles other names
        rename(e*cos(M), e, e1, M, l1) → e1*cos(l1)"""),
    _entry(calls.change_of_coordinates("cartesian", "action-angle"), "tnnnn|nnnn",
        """to_action_angle(f, x, y, phi, J, ...)
        puts in x = sqrt(2*J)*sin(phi) and y = sqrt(2*J)*cos(phi)
        to_action_angle(x^2, x, y, phi, J) → J - J*cos(2*phi)""", margin=margins.of_actions),
    _entry(calls.change_of_coordinates("action-angle", "cartesian"), "tnnnn|nnnn",
        """from_action_angle(f, phi, J, x, y, ...)
        undoes to_action_angle
        from_action_angle(J*sin(2*phi), phi, J, x, y) → x*y"""),
    _entry(calls.change_of_coordinates("cartesian", "complex"), "tnnnn|nnnn",
        """to_complex(f, x, y, xi, eta, ...)
        puts in x = (xi + 1j*eta)/sqrt(2) and y = (1j*xi + eta)/sqrt(2)
        to_complex(x^2 + y^2, x, y, xi, eta) → 2j*eta*xi"""),
    _entry(calls.change_of_coordinates("complex", "cartesian"), "tnnnn|nnnn",
        """from_complex(f, xi, eta, x, y, ...)
        undoes to_complex
        from_complex(2j*xi*eta, xi, eta, x, y) → y^2 + x^2"""),
    # Selection
    _entry(calls.coefficient, "tt|i", """coefficient(f, term, power)
        the number before one term; coefficient(f, x, 2) is all that multiplies x^2
        coefficient((1 + e*cos(M))^2, e*cos(M)) → 2"""),
    _entry(Series.polynomial_of, "st", """polynomial_of(f, harmonic)
        the polynomial that multiplies one harmonic
        polynomial_of((1 + e*sin(M))^3, sin(M)) → 3*e + 3/4*e^3"""),
    _entry(Series.fourier_series_of, "tt", """fourier_series_of(f, monomial)
        the Fourier series that multiplies one monomial
        fourier_series_of((1 + e*sin(M))^2, e^2) → 1/2 - 1/2*cos(2*M)"""),
    _entry(lambda f, n, *names: f.homogeneous(n, names or None), "si|n",
        """homogeneous(f, degree, x, ...)
        the terms of one degree, in all variables or in those named
        homogeneous((1 + x + y)^2, 1) → 2*y + 2*x"""),
    _entry(calls.up_to_degree, "si|n",
        """up_to_degree(f, degree, x, ...)
        the terms up to a degree, in all variables or in those named
        up_to_degree((1 + x)^5, 1) → 1 + 5*x"""),
    _entry(lambda f, n: f.truncate(harmonic=n), "si", """up_to_harmonic(f, order)
        the terms up to a harmonic order
        up_to_harmonic(cos(M)^3, 1) → 3/4*cos(M)"""),
    _entry(lambda f, size: f.truncate(amplitude=size), "si", """above(f, amplitude)
        the terms whose coefficient is at least this in size
        above((1 + x)^4, 5) → 6*x^2"""),
    _entry(Series.largest, "mi", """largest(f, count)
        so many terms, those with the largest coefficients
        largest((1 - x)^4, 1) → 6*x^2"""),
    _entry(lambda f, *names: f.degree(names or None), "m|n", """degree(f, x, ...)
        the highest degree, in all variables or in those named
        degree(x*y^2 + x^2, x) → 2"""),
    _entry(Series.harmonic_order, "m", """harmonic_order(f)
        the highest sum of the sizes of the multipliers
        harmonic_order(cos(2*a - b)) → 3"""),
    _entry(len, "m", """length(f)
        the number of terms
        length((1 + x + y)^10) → 66"""),
    _entry(calls.by_name(Series.norm), "m|ni", """norm(f, x, radius, ...)
        the sum of the absolute coefficients, with a radius for some variables
        norm(1 - 4*e*cos(M), e, 1/8) → 3/2"""),
    _entry(lambda f, g, tolerance=1e-12: f.isclose(g, rel_tol=tolerance), "mm|i",
        """isclose(f, g, tolerance)
        1 if two series agree within a relative tolerance (by default 1e-12), and otherwise 0
        isclose(0.1*x + 0.2*x, 3/10*x) → 1"""),
    # Coefficients
    _entry(calls.converter("double"), "s", """double(f)
        with coefficients in double precision
        double(x/4) → 0.25*x"""),
    _entry(calls.converter("exact"), "s", """exact(f)
        with the exact value of each double
        exact(0.25*x) → 1/4*x"""),
    _entry(calls.converter("ball"), "s", """ball(f)
        with coefficients that carry a rigorous error bound
        ball(x/4) → [0.25 +/- 0]*x"""),
    _entry(lambda f: f.real, "s", """real(f)
        the real part
        real((x + 1j*y)^2) → -y^2 + x^2"""),
    _entry(lambda f: f.imag, "s", """imag(f)
        the imaginary part
        imag((x + 1j*y)^2) → 2*x*y"""),
    _entry(Series.conjugate, "s", """conjugate(f)
        with conjugate coefficients
        conjugate(1 + 2j*x) → 1 - 2j*x"""),
]  # fmt: skip

_LONG_WORK = [
    # The two-body problem
    _entry(calls.of_kepler("eccentric_minus_mean"), "i", """eccentric_minus_mean(order)
        E - M, in e and M
        eccentric_minus_mean(2) → e*sin(M) + 1/2*e^2*sin(2*M)"""),
    _entry(calls.of_kepler("equation_of_centre"), "i", """equation_of_centre(order)
        f - M, in e and M
        equation_of_centre(2) → 2*e*sin(M) + 5/4*e^2*sin(2*M)"""),
    _entry(calls.of_kepler("radius"), "i|i", """radius(order, power)
        r/a, or a power of it, in e and M
        radius(2, -1) → 1 + e*cos(M) + e^2*cos(2*M)"""),
    _entry(calls.of_kepler("cos_true"), "i|ii", """cos_true(order, multiple, power)
        cos f, or (r/a)^power*cos(multiple*f), in e and M
        cos_true(1) → -e + cos(M) + e*cos(2*M)"""),
    _entry(calls.of_kepler("sin_true"), "i|ii", """sin_true(order, multiple, power)
        sin f, or (r/a)^power*sin(multiple*f), in e and M
        sin_true(1) → sin(M) + e*sin(2*M)"""),
    _entry(calls.of_kepler("hansen"), "iiii", """hansen(order, n, m, k)
        the Hansen coefficient of exp(ikM) in (r/a)^n*exp(imf)
        hansen(2, -3, 0, 0) → 1 + 3/2*e^2"""),
    _entry(calls.of_kepler("laplace"), "iii|i", """laplace(s, j, alpha, derivative)
        a Laplace coefficient, or its derivative of some order in alpha
        laplace(1/2, 1, 0, 1) → 1.0"""),
    # Hamiltonians
    _entry(lambda *items: calls.normal_form(*items).series, "tinn|nn",
        """normal_form(H, degree, x, y, ...)
        the Birkhoff normal form at the origin; H must be complete up to the degree
        normal_form((x^2 + y^2)/2 + x^3, 3, x, y) → 1/2*y^2 + 1/2*x^2""",
        margin=margins.of_normal_form),
    _entry(lambda *items: calls.normal_form(*items).in_actions(), "tinn|nn",
        """normal_form_in_actions(H, degree, x, y, ...)
        the same in the actions I1, I2, ..., and at a resonance their angles phi1, phi2, ...
        normal_form_in_actions(y^2/2 + 1 - cos(x), 4, x, y) → I1 - 1/16*I1^2""",
        margin=margins.of_normal_form),
    _entry(calls.first_integral, "tiinn|nn", """first_integral(H, degree, number, x, y, ...)
        one of the formal first integrals, counted from 1
        first_integral((x^2 + y^2)/2 + x^3, 3, 1, x, y) → 1/2*y^2 + 1/2*x^2 + x^3""",
        margin=margins.of_normal_form),
    _entry(calls.centre_manifold, "tinn|nn",
        """centre_manifold(H, degree, x, y, ...)
        the Hamiltonian on the centre manifold of the origin
        centre_manifold(q*p + x^2 + y^2 + q*x^2 + x^3, 3, q, p, x, y) → y^2 + x^2 + x^3""",
        margin=margins.of_normal_form),
    _entry(lambda n, *more: psp.celestial.lagrange_point(f"L{n}", *more).series, "iii",
        """lagrange_point(number, mu, degree)
        the restricted problem: at L1 to L3 in x, px, y, py, z, pz; else in r, pr, theta, ptheta
        coefficient(lagrange_point(1, 1/2, 2), z^2) → 4.0"""),
]  # fmt: skip

# Version 0.1 let users name their own functions and variables like these, and so they still may.
_UNRESERVED = [
    _entry(calls.complete_through, "m|n", """complete_through(f, x, ...)
        the degree through which no truncation has changed a series
        truncate degree 3; r = 1/(1 - e); complete_through(r) → 3"""),
    _entry(Series.assume_complete, "m", """assume_complete(f)
        the same terms, declared exact
        truncate degree 2; r = 1/(1 - e); diff(assume_complete(r), e) → 1 + 2*e"""),
    _entry(calls.order_term, "t", """O(term)
        zero, with the record that terms of this degree and beyond are missing
        complete_through(1 + e + O(e^2)) → 1""", has_own_order=True),
    _entry(pow, "st", """pow(f, exponent)
        a power, as C writes it
        pow(1 + x, 2) → 1 + 2*x + x^2"""),
    _entry(tangents.tan, "s", """tan(f)
        the tangent of a constant plus a small series
        truncate degree 3; tan(x) → x + 1/3*x^3""", expands=True),
    _entry(tangents.asin, "s", """asin(f)
        the arcsine of a constant plus a small series
        truncate degree 3; asin(x) → x + 1/6*x^3""", expands=True),
    _entry(tangents.acos, "s", """acos(f)
        the arccosine of a constant plus a small series
        truncate degree 3; acos(1 - x^2/2) → x + 1/24*x^3""", expands=True),
    _entry(tangents.atan, "s", """atan(f)
        the arctangent of a constant plus a small series
        truncate degree 3; atan(x) → x - 1/3*x^3""", expands=True),
    _entry(tangents.sinh, "s", """sinh(f)
        the hyperbolic sine of a constant plus a small series
        truncate degree 3; sinh(x) → x + 1/6*x^3""", expands=True),
    _entry(tangents.cosh, "s", """cosh(f)
        the hyperbolic cosine of a constant plus a small series
        truncate degree 3; cosh(x) → 1 + 1/2*x^2""", expands=True),
    _entry(tangents.tanh, "s", """tanh(f)
        the hyperbolic tangent of a constant plus a small series
        truncate degree 3; tanh(x) → x - 1/3*x^3""", expands=True),
    _entry(tangents.atan2, "ss", """atan2(y, x)
        the polar angle of the point (x, y)
        truncate degree 1; atan2(e*sin(M), 1 - e*cos(M)) → e*sin(M)""", expands=True,
        margin=margins.of_polar_angle),
    _entry(Series, "s", """expand(f)
        f itself, since every series is expanded already
        expand((1 + x)^2) → 1 + 2*x + x^2"""),
    _entry(Series, "s", """simplify(f)
        f itself, since every series has one canonical form
        simplify(cos(M)^2 + sin(M)^2) → 1"""),
    # Denominators
    _entry(Series.together, "s", """together(f)
        over one denominator, in lowest terms
        together(1/(1 - x) - 1/(1 + x)) → 2*x/(1 + x)/(1 - x)"""),
    _entry(Series.factored, "m", """factored(f)
        prints the coefficient of each harmonic in factors
        factored((x - x^3)*cos(g)/2) → x*(1 + x)*(1 - x)/2*cos(g)""", prints=True),
    _entry(calls.collected, "mn", """collect(f, x)
        prints what multiplies each power of a variable, or each harmonic of an angle
        collect(e*x + e*y, e) → e: y + x""", prints=True),
    _entry(lambda f: "\n".join(map(str, f.denominators())) or "1", "m", """denominators(f)
        prints the distinct denominators
        denominators(cos(g)/(4 - 5*s^2)) → 4 - 5*s^2""", prints=True),
]  # fmt: skip

_UNRESERVED_LONG_WORK = [
    _entry(sum, "snii", """sum(term, k, first, last)
        the sum of a term over the whole numbers k from first to last
        sum(x^k/factorial(k), k, 0, 2) → 1 + x + 1/2*x^2"""),
    _entry(lambda n: math.factorial(calls.checked_count(n, "the number")), "i", """factorial(n)
        the product of the numbers from 1 to n
        factorial(5) → 120"""),
    _entry(calls.binomial, "si", """binomial(n, k)
        the binomial coefficient; n may be any number or series
        binomial(1/2, 2) → -1/8"""),
    _entry(special.legendre, "is", """legendre(n, x)
        the Legendre polynomial of degree n
        legendre(2, x) → -1/2 + 3/2*x^2"""),
    _entry(special.bessel, "is", """bessel(n, x)
        the Bessel function J of order n, of a small series
        truncate degree 3; bessel(1, x) → 1/2*x - 1/16*x^3""", expands=True),
    _entry(reversion.revert, "sn", """revert(f, x)
        the inverse function of f, as a series in the same name
        truncate degree 3; revert(x - x^2, x) → x + x^2 + 2*x^3"""),
    _entry(calls.inverse_map, "ins|ns", """inverse_map(number, x, f, ...)
        one component, counted from 1, of the inverse of a map such as x=f, y=g
        truncate degree 2; inverse_map(1, x=x + y^2, y=2*y) → -1/4*y^2 + x"""),
    _entry(calls.disturbing_part("direct"), "i|iii", """disturbing_function(degree, k2, k1, alpha)
        the direct part for the harmonic k2*lambda2 + k1*lambda1; without alpha it is literal
        disturbing_function(0) → 1/2*b1_2_j0"""),
    _entry(calls.disturbing_part("external"), "i|ii", """indirect_external(degree, k2, k1)
        the indirect part for an outer perturber
        indirect_external(0, 1, -1) → -cos(lambda1 - lambda2)"""),
    _entry(calls.disturbing_part("internal"), "i|ii", """indirect_internal(degree, k2, k1)
        the indirect part for an inner perturber
        indirect_internal(0, 1, -1) → -cos(lambda1 - lambda2)"""),
    _entry(calls.disturbing_part("velocity"), "i|ii", """indirect_velocity(degree, k2, k1)
        the indirect part in canonical heliocentric variables
        indirect_velocity(0, 1, -1) → cos(lambda1 - lambda2)"""),
]  # fmt: skip

_TABLE += [function._replace(in_files=False, has_own_order=True) for function in _LONG_WORK]
_TABLE += [
    function._replace(in_files=False, is_reserved=False) for function in _UNRESERVED_LONG_WORK
]
_TABLE += [function._replace(is_reserved=False) for function in _UNRESERVED]
FUNCTIONS = {function.usage.partition("(")[0].lower(): function for function in _TABLE}
RESERVED_FUNCTIONS = {name for name, function in FUNCTIONS.items() if function.is_reserved}


def function_named(name: str, defined: Iterable[str] = ()) -> Function:
    """A function, whatever the case of its name."""
    if name.lower() in FUNCTIONS:
        if budget.is_limited() and not FUNCTIONS[name.lower()].in_files:
            raise PspError(f"a file cannot call {name}, whose work has no bound; give its value")
        return FUNCTIONS[name.lower()]
    if hint := HINTS.get(name.lower()):
        raise PspError(f"there is no function {name}; {hint}")
    if close := close_word(name, defined) or close_word(name, FUNCTIONS):
        raise PspError(f"there is no function {name}; did you mean {close}?")
    hint = f"; {SHORT_HINTS[name]}" if name in SHORT_HINTS else ""
    raise PspError(
        f"{name}(...) is ambiguous: there is no such function, and a product is {name}*(...){hint}"
    )

"""The functions that help lists under "Elementary functions"."""

from fractions import Fraction

from psp.coefficients import kinds
from psp.series import functions, tangents
from psp.series.series import Series
from psp.text import margins
from psp.text.builtins.declaration import ARGUMENT, SERIES, WHOLE, CallSite, Function, Topic
from psp.text.parser import literal


def _arccosine(site: CallSite, f: Series) -> Series:
    """Zero has no kind, so the scope tells which is wanted."""
    return tangents.acos(f) if f else Series(kinds.kind_in(site.scope.family, False).pi()) / 2 - f


TOPIC = Topic(
    "Elementary functions",
    [
        Function(
            "cos",
            functions.cos,
            {"a": ARGUMENT},
            "the cosine of angles, plus a constant, plus a small series",
            "cos(M + pi/2) → -sin(M)",
            expands=True,
            is_harmonic=True,
        ),
        Function(
            "sin",
            functions.sin,
            {"a": ARGUMENT},
            "the sine of angles, plus a constant, plus a small series",
            "truncate degree 1 in e; sin(M + e*sin(M)) → sin(M) + 1/2*e*sin(2*M)",
            expands=True,
            is_harmonic=True,
        ),
        Function(
            "tan",
            tangents.tan,
            {"f": SERIES},
            "the tangent of a constant plus a small series",
            "truncate degree 3; tan(x) → x + 1/3*x^3",
            expands=True,
            is_reserved=False,
        ),
        Function(
            "acos",
            _arccosine,
            {"f": SERIES},
            "the arccosine of a constant plus a small series",
            "truncate degree 3; acos(1 - x^2/2) → x + 1/24*x^3",
            expands=True,
            is_reserved=False,
            takes_site=True,
        ),
        Function(
            "asin",
            tangents.asin,
            {"f": SERIES},
            "the arcsine of a constant plus a small series",
            "truncate degree 3; asin(x) → x + 1/6*x^3",
            expands=True,
            is_reserved=False,
        ),
        Function(
            "atan",
            tangents.atan,
            {"f": SERIES},
            "the arctangent of a constant plus a small series",
            "truncate degree 3; atan(x) → x - 1/3*x^3",
            expands=True,
            is_reserved=False,
        ),
        Function(
            "atan2",
            tangents.atan2,
            {"y": SERIES, "x": SERIES},
            "the polar angle of the point (x, y)",
            "truncate degree 1; atan2(e*sin(M), 1 - e*cos(M)) → e*sin(M)",
            expands=True,
            margin=margins.of_polar_angle,
            is_reserved=False,
        ),
        Function(
            "cosh",
            tangents.cosh,
            {"f": SERIES},
            "the hyperbolic cosine of a constant plus a small series",
            "truncate degree 3; cosh(x) → 1 + 1/2*x^2",
            expands=True,
            is_reserved=False,
        ),
        Function(
            "sinh",
            tangents.sinh,
            {"f": SERIES},
            "the hyperbolic sine of a constant plus a small series",
            "truncate degree 3; sinh(x) → x + 1/6*x^3",
            expands=True,
            is_reserved=False,
        ),
        Function(
            "tanh",
            tangents.tanh,
            {"f": SERIES},
            "the hyperbolic tangent of a constant plus a small series",
            "truncate degree 3; tanh(x) → x - 1/3*x^3",
            expands=True,
            is_reserved=False,
        ),
        Function(
            "exp",
            functions.exp,
            {"f": SERIES},
            "the exponential of a constant plus a small series",
            "truncate degree 2; exp(x) → 1 + x + 1/2*x^2",
            expands=True,
        ),
        Function(
            "log",
            functions.log,
            {"f": SERIES},
            "the natural logarithm of a constant plus a small series",
            "truncate degree 2; log(1 + x) → x - 1/2*x^2",
            expands=True,
        ),
        Function(
            "sqrt",
            functions.sqrt,
            {"f": SERIES},
            "the square root; other powers are written f^(-3/2)",
            "truncate degree 4; sqrt(1 - e^2) → 1 - 1/2*e^2 - 1/8*e^4",
            expands=True,
            as_power=lambda base: (base, literal(Fraction(1, 2))),
        ),
        Function(
            "pow",
            pow,
            {"f": SERIES, "exponent": WHOLE},
            "a power, as C writes it",
            "pow(1 + x, 2) → 1 + 2*x + x^2",
            is_reserved=False,
            as_power=lambda base, exponent: (base, exponent),
        ),
    ],
)

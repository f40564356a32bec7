"""Powers and elementary functions of a single number of any kind."""

from psp.coefficients.base import FunctionName, Number
from psp.coefficients.exact_functions import inexact_error
from psp.coefficients.kinds import common_kind, kind_of_number
from psp.errors import PspError


def power(number: Number, exponent: Number) -> Number:
    """Return a power with any real exponent, in the kind of the two together."""
    if number == 0:
        if exponent < 0:
            raise PspError("division by zero")
        return number if exponent else 1
    kind = own = kind_of_number(number)
    if not isinstance(exponent, int):
        kind = common_kind([own, kind_of_number(exponent)])
        if not (kind.is_complex or kind.cast(number) > 0):
            raise PspError(
                f"{own.shown(number)} is not positive, so its power {exponent} is not real"
            )
    return kind.power(kind.cast(number), exponent)


def function(name: FunctionName, number: Number) -> Number:
    """Return an elementary function, in the kind of its argument."""
    kind = kind_of_number(number)
    if name == "log" and (number == 0 or not (kind.is_complex or number > 0)):
        raise PspError(f"{kind.shown(number)} is not positive, so it has no real logarithm")
    if name in ("asin", "acos") and not (kind.is_complex or abs(number) <= 1):
        raise PspError(f"{kind.shown(number)} is not within ±1, so it has no real {name}")
    if name == "atan" and number * number == -1:
        raise PspError(f"atan({kind.shown(number)}) is infinite")
    return kind.function(name, number)


def polar_angle(y: Number, x: Number) -> Number:
    """Return the angle of a point, from −π to π. For complex numbers it is atan(y/x)."""
    kind = common_kind([kind_of_number(y), kind_of_number(x)])
    y, x = kind.cast(y), kind.cast(x)
    if x == 0 and y == 0:
        raise PspError("the angle needs a leading term without angles, and there is none")
    if kind.is_complex and x == 0:
        raise PspError(
            "the branch of this angle is unknown: it is complex, and its tangent is large"
        )
    if kind.is_complex or (x > 0 and not abs(y) > x):
        return function("atan", y / x)
    if kind.family == "exact":
        raise inexact_error(f"atan2({y}, {x})")
    if y > 0 or y < 0:
        return (kind.pi() if y > 0 else -kind.pi()) / 2 - function("atan", x / y)
    if y == 0 and x < 0:
        return kind.pi()
    raise PspError(f"the ball {kind.shown(y)} holds zero, so the angle may be near π or near −π")

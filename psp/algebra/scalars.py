"""Powers and elementary functions of a single number of any kind."""

from psp.errors import PspError
from psp.storage.coefficients.base import FunctionName, Number
from psp.storage.coefficients.kinds import common_kind, kind_of_number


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
    return kind.function(name, number)

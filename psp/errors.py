"""The error and the warning that users can cause, and checks that every layer may use."""

from numbers import Integral, Rational
from typing import NamedTuple, TypeVar

Error = TypeVar("Error", bound="PspError")


class Advice(NamedTuple):
    """How an error's message ends: with what to do in Python, or what to type at the prompt."""

    in_python: str
    at_prompt: str


HIGHEST_ORDER = 1000  # No ready-made theory or normal form goes further.


class PspError(ValueError):
    """A mistake in the input, or a request that psp cannot meet. The message names the cause.

    >>> import psp
    >>> psp.parse("1/x").integrate("x")
    Traceback (most recent call last):
    psp.PspError: the integral of x^-1 in x is a logarithm, which is no Poisson series
    """

    __module__ = "psp"
    _advice: Advice | None = None


def advise(cause: str, advice: Advice, category: type[PspError] = PspError) -> PspError:
    """Return the error of a cause, followed by its advice for Python."""
    error = category(cause + advice.in_python)
    error._advice = advice
    return error


def keep_advice(error: Error, cause: object) -> Error:
    """Return an error whose first line ends with the message of its cause, and has its advice."""
    if isinstance(cause, PspError) and cause._advice:
        error._advice = cause._advice
    return error


def for_the_prompt(error: PspError) -> str:
    """Return the message of an error, with a statement to type in place of advice for Python."""
    if error._advice is None:
        return str(error)
    first, newline, rest = str(error).partition("\n")  # The other lines quote the user's text.
    return first.removesuffix(error._advice.in_python) + error._advice.at_prompt + newline + rest


USE_DOUBLES = Advice("convert the series with astype(float)", "first type: coefficients double")
SET_TRUNCATION = Advice("", "; type, for example: truncate degree 4")


class NotANumber(PspError, TypeError):
    """A series stands where Python wants a number, and callers of `float` expect a `TypeError`."""


class PspWarning(UserWarning, PspError):
    """A warning that a result may not be what was meant.

    The `warnings` module can silence it, or raise it as an error:

    >>> import psp, warnings
    >>> with warnings.catch_warnings(action="error", category=psp.PspWarning):
    ...     psp.parse("2e-1*e")
    Traceback (most recent call last):
    psp.PspWarning: 2e-1 is read as the number 0.2; write 2*e if it is a product, and else 2.0e-1
    """

    __module__ = "psp"


class TruncationWarning(PspWarning):
    """A warning that a result is not complete through the degree of the active truncation.

    For example, the derivative of a series known to e³ is known only to e².

    >>> import psp, warnings
    >>> with psp.truncation(degree=3), warnings.catch_warnings(action="error"):
    ...     (1 / psp.parse("1 - e")).diff("e")
    Traceback (most recent call last):
    psp.TruncationWarning: this result is right only through degree 2; ...
    """

    __module__ = "psp"


def whole(value: object, what: str, least: int | None = None, most: int | None = None) -> int:
    """Return a user's integer, which must be within some limits."""
    if not isinstance(value, Integral) or (least is not None and int(value) < least):
        bound = "" if least is None else f", {least} or more"
        shown = value if isinstance(value, Rational) else repr(value)
        raise PspError(f"{what} must be an integer{bound}, not {shown}")
    if most is not None and int(value) > most:
        raise PspError(f"{what} must be {most:,} at most")
    return int(value)


def clip(text: str) -> str:
    """Return a text for an error message, without its middle if it is long."""
    return text if len(text) <= 80 else f"{text[:38]}...{text[-38:]}"

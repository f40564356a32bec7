"""The functions that text can call, besides `cos` and `sin`: one table for the parser and help."""

from collections.abc import Callable
from typing import Any, NamedTuple

from psp.algebra.functions import bracket
from psp.algebra.series import Series


class Function(NamedTuple):
    """`parameters` has a letter for each argument: s for a series, n for a name.

    Letters after a bar may be repeated, together, any number of times.
    """

    call: Callable[..., Any]
    parameters: str
    usage: str
    summary: str

    def letters(self, count: int) -> str | None:
        """The letters for a call with so many arguments, if it can have that many."""
        fixed, _, repeated = self.parameters.partition("|")
        letters = fixed + repeated * ((count - len(fixed)) // max(len(repeated), 1))
        return letters if len(letters) == count else None


def _bracket(f: Series, g: Series, *names: str) -> Series:
    return bracket(f, g, list(zip(names[::2], names[1::2])))


FUNCTIONS = {
    "bracket": Function(
        _bracket, "ssnn|nn", "bracket(f, g, q, p, ...)", "the Poisson bracket, with {q, p} = 1"
    ),
    "diff": Function(Series.diff, "sn", "diff(f, x)", "the partial derivative"),
    "norm": Function(Series.norm, "s", "norm(f)", "the sum of the absolute coefficients"),
}

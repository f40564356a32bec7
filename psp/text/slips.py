"""Warnings for names that were probably meant to be other names."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from difflib import SequenceMatcher
from typing import Any

from psp.runtime.messages import warn
from psp.series.series import Series

_LEAST_LIKENESS = 0.8
_SHORTEST_WORD = 5  # Shorter names, such as eps and epsp, often differ by one letter on purpose.


def names_in(*series: Series) -> set[str]:
    """Return the variables and angles of some series."""
    return {name for f in series for name in f.variables + f.angles}


def warn_of_absent(
    names: Collection[str], series: list[Series], known: Iterable[Series], written: Collection[str]
) -> None:
    """Warn of a name that occurs nowhere, while one like it is in the series and is not named.

    A name occurs if it is `written` in the expression, or is in one of the `known` series.
    A capital beside its small angle, as L beside l, is taken for that angle's action.
    """
    present = names_in(*series)
    angles = {angle for f in series for angle in f.angles}
    for name in sorted(set(names) - present - set(written)):
        alike = sorted(other for other in present - set(names) if _are_alike(name, other))
        is_action = name != name.lower() and name.lower() in angles
        if alike and not is_action and name not in names_in(*known):
            warn(f"{name} does not occur here, so it has no effect; did you mean {alike[0]}?")


def warn_of_coefficient(f: Any, term: Any, as_in_mathematica: bool) -> None:
    """Warn where the number before a term was asked for, and all that multiplies it is meant."""
    if len(term) != 1 or bool(term.angles) == bool(term.variables):
        return
    select = Series.polynomial_of if term.angles else Series.fourier_series_of
    number = f.coefficient(term)
    if (as_in_mathematica or not number) and select(f, term) != number:
        warn(
            f"coefficient gives only the number before the term {term}; "
            f"{select.__name__}(f, {term}) gives what else multiplies it"
        )


def warn_of_twins(series: Series) -> None:
    """Warn of two names that look the same, such as the micro sign and the Greek mu."""
    seen: dict[str, str] = {}
    for name in series.variables + series.angles:
        if (twin := seen.setdefault(unicodedata.normalize("NFKC", name), name)) != name:
            warn(
                f"{twin} ({twin!a}) and {name} ({name!a}) are two names; type one of them for both"
            )


def _are_alike(name: str, other: str) -> bool:
    """Say whether two names differ only in case, in a doubled letter, or slightly in spelling."""
    if _skeleton(name) == _skeleton(other):
        return True
    # Names such as lambda1 and lambda2, or lambda and lambdap, belong to different bodies.
    if min(len(name), len(other)) < _SHORTEST_WORD or name[:-1] in other or other[:-1] in name:
        return False
    return SequenceMatcher(None, name, other).ratio() >= _LEAST_LIKENESS


def _skeleton(name: str) -> str:
    return re.sub(r"([^\W\d])\1+", r"\1", unicodedata.normalize("NFKC", name).casefold())

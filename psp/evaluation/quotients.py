"""The values of series with denominators."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.squaring import by_squaring
from psp.errors import PspError
from psp.evaluation.values import evaluate
from psp.rational.denominators import without_divisor
from psp.storage.fractions import DIVISOR_ROUNDING, Divisor, Fractions
from psp.storage.validation import number_array


def value_of(f: Fractions, point: Mapping[str, Any]) -> Any:
    """Return the value of any series, as `evaluate` does for a store."""
    if not f.proper:
        return evaluate(f.whole, point)
    if missing := [name for name in f.variables + f.angles if name not in point]:
        raise PspError(f"no value is given for {', '.join(missing)}")
    numerators = [evaluate(store, point) for store in f.numerators.values()]
    kind = kinds.common_kind([number_array(point[x], f"the value of {x}")[1] for x in f.variables])
    in_balls = kind.encloses or f.kind.encloses
    divisors = {}
    for divisor in f.divisors:
        own = divisor.store.in_family("ball") if in_balls else divisor.store
        divisors[divisor] = value = np.asarray(evaluate(own, point))[()]
        if (
            any(x.contains(0) for x in np.ravel(value))
            if in_balls
            else _is_rounding(divisor, value, point)
        ):
            return value_of(without_divisor(f, divisor), point)
    result: Any = 0
    with np.errstate(all="ignore"):
        for below, value in zip(f.numerators, numerators):
            for divisor, power in below:
                value = value / by_squaring(divisors[divisor], power)
            result = result + value
    if np.asarray(result).dtype == object:
        return result
    if (~np.isfinite(result) & np.isfinite([*numerators, *divisors.values()]).all(axis=0)).any():
        raise PspError("the value overflows the range of doubles")
    return result if np.ndim(result) else result.item()


def _is_rounding(divisor: Divisor, value: Any, point: Mapping[str, Any]) -> bool:
    """Say whether a value of a divisor in doubles cannot be told from zero at some point."""
    store = divisor.store
    sizes = {name: np.abs(np.asarray(point[name], complex)) for name in store.variables}
    scale = evaluate(store.with_coefficients(store.coefficients.sizes()), sizes)
    return bool((np.abs(value) <= DIVISOR_ROUNDING * scale).any())

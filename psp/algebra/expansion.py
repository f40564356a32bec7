"""What makes a series small, so that a function of it can be expanded.

A term is small if it has a positive degree under a bound for which no term has a negative one;
its powers then pass that bound. The other terms are *large*. They need doubles and a truncation
by amplitude.
"""

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Number
from psp.errors import SET_TRUNCATION, USE_DOUBLES, Advice, PspError, advise
from psp.printing.canonical import brief
from psp.rational.arithmetic import within_degrees
from psp.storage.bounds import Truncation
from psp.storage.fractions import ZERO, Fractions
from psp.storage.plain import Store
from psp.storage.terms import public_order


def for_multiple(truncation: Truncation, factor: Fractions) -> Truncation:
    """Return how far a series is needed for its product with a factor to obey a truncation."""
    inner = truncation.loosen(-bound.lowest(factor) for bound in truncation.bounds)
    if truncation.amplitude is None:
        return inner
    return inner._replace(amplitude=float(truncation.amplitude) / (size(factor) or 1))


def size(f: Fractions) -> float:
    """Return the norm, as a double."""
    return float(np.abs(kinds.as_doubles(f.plain.coefficients)).sum())


def split_leading(
    f: Fractions, truncation: Truncation, purpose: str
) -> tuple[Fractions, Fractions]:
    """Return a term without angles and of the lowest degree, and the other terms."""
    _require_truncation(truncation, purpose)
    store, keys = f.whole, f.whole.keys
    if not keys.count_up_to_order(0):
        raise PspError(f"{purpose} needs a leading term without angles, and there is none")
    is_natural = keys.is_natural and all([b.lowest(keys) == 0 for b in truncation.bounds])
    if is_natural and not (truncation.amplitude or keys.nodes_at(0)[0]):
        first, rest = store.cut_at(1)
        return Fractions(first), Fractions(rest, f.proper)
    place = _find_leading(store, truncation)
    rest = store.select(np.arange(len(store)) != place)
    return Fractions(store.take(np.array([place]))), Fractions(rest, f.proper)


def _find_leading(store: Store, truncation: Truncation) -> int:
    """Among equal candidates the first that users see leads, or under an amplitude the largest."""
    keys, order = store.keys, public_order(store)
    candidates = (np.arange(len(store)) if order is None else order)[: keys.count_up_to_order(0)]
    scales = [keys.degrees(bound.weights) for bound in truncation.bounds]
    degrees = sum([own / unit for own, unit in scales], np.zeros(len(store)))
    lowest = degrees.take(candidates).min()
    candidates = candidates[degrees.take(candidates) == lowest]
    for own, _ in scales[:-1]:  # In a tie, the outer bounds decide.
        candidates = candidates[own.take(candidates) == own.take(candidates).min()]
    if len(candidates) == 1 or not truncation.amplitude:
        return int(candidates[0])
    sizes = np.abs(kinds.as_doubles(store.coefficients))
    largest = candidates[sizes.take(candidates).argmax()]
    # A term that does not outweigh the others leaves the lead to the constant.
    if 2 * sizes[largest] <= sizes[degrees == lowest].sum() and not keys.nodes_at(0)[0]:
        return 0 if 0 in candidates else int(largest)
    return int(largest)


def lowest_part(f: Fractions, truncation: Truncation) -> Fractions:
    """Return the terms of the lowest degree under each bound in turn."""
    for bound in truncation.bounds:
        f = within_degrees(f, bound.weights, bound.lowest(f), bound.lowest(f))
    return f


def _require_truncation(truncation: Truncation, purpose: str) -> None:
    if not truncation.bounds and truncation.amplitude is None:
        raise advise(
            f"{purpose} is an infinite series, so a truncation is needed, by degree or amplitude",
            SET_TRUNCATION,
        )


def split_small(f: Fractions, truncation: Truncation) -> tuple[Fractions, Fractions, Truncation]:
    """Return the small terms, the large ones, and the bounds at which powers may be cut.

    Large terms are refused unless their powers can fade.
    """
    if not f.size:
        return f, f, Truncation(truncation.bounds)
    _require_truncation(truncation, "a function of a series")
    lowest = [bound.lowest(f) for bound in truncation.bounds]
    natural = Truncation(tuple([b for b, low in zip(truncation.bounds, lowest) if low >= 0]))
    if max(lowest, default=0) > 0:
        return f, ZERO, natural
    if f.proper:
        raise PspError(
            f"the expansion would not end: {brief(lowest_part(f, natural))} is not small "
            "under the truncation; give its variables a degree"
        )
    is_small = np.zeros(len(f), bool)
    for bound in natural.bounds:
        is_small |= f.whole.keys.degrees(bound.weights)[0] > 0
    if len(large := Fractions(f.whole.select(~is_small))):
        _require_fading(large, truncation)
    return Fractions(f.whole.select(is_small)), large, natural


def _require_fading(large: Fractions, truncation: Truncation) -> None:
    if truncation.amplitude is None:
        advice = Advice(
            "truncate by amplitude instead", "type, for example: truncate amplitude 1e-9"
        )
        if names := " ".join(large.variables):
            rest = (
                "if that is a small variable (only cos and sin take angles, so exp(1j*M) is "
                "written cos(M) + 1j*sin(M))"
            )
            typed = f"list {names} in the truncation, as in truncate degree 4 in {names}"
            advice = Advice(f"count {names} in its degree too, {rest}", f"{typed}, {rest}")
        raise advise(
            f"the expansion would not end: relative to the leading term, {brief(large)} is not "
            f"small under the truncation; ",
            advice,
        )
    if not large.kind.rounds:
        raise advise(
            f"the powers of {brief(large)} only fade, so the result cannot be exact or enclosed; "
            "write a decimal, or ",
            USE_DOUBLES,
        )


def split_constant(f: Fractions) -> tuple[Number, Fractions]:
    """Return the constant term, as a number of the series's kind, and the other terms."""
    store, keys = f.whole, f.whole.keys
    if keys.is_natural:  # Then a constant is the first term.
        constant, rest = store.cut_at(int(keys.size > 0 and not any(keys.nodes_at(0))))
    else:
        is_constant = (keys.words == keys.layout.origin).all(axis=0)
        constant, rest = store.select(is_constant), store.select(~is_constant)
    return f.kind.cast(constant.coefficients[0] if len(constant) else 0), Fractions(rest, f.proper)

"""The integral in time of a series whose angles turn at constant frequencies."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from psp.algebra import graded_flow
from psp.algebra.completeness import propagation
from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.tails import Region, Tail, anywhere, join_regions
from psp.algebra.derivative import derivative
from psp.algebra.expansion import size
from psp.algebra.integration import divide_turning, refuse_secular
from psp.algebra.power import quotient
from psp.coefficients import kinds
from psp.coefficients.base import Number
from psp.errors import PspError
from psp.kernels.arrays import Array
from psp.kernels.codes import encode, rank
from psp.rational.arithmetic import truncate
from psp.rational.denominators import compact, together
from psp.rational.sums import add, with_numerators
from psp.storage.bounds import Truncation
from psp.storage.fractions import ZERO, Denominator, Fractions
from psp.storage.nodes import Entry, arguments_of, ratio
from psp.storage.plain import EMPTY, Store

Reports = dict[tuple[tuple[str, Entry], ...], Number]  # This has the divisor of some harmonics.

# A divisor in doubles this small beside its own summands is nothing but their rounding.
_SHORT, _MOST_SEARCHED_ANGLES = 12, 4
_ROUNDING = 4 * 2.0**-52
_ROUNDING_OF_SERIES = 1e-12  # The coefficients of a series have been through more operations.


def _check(f: Fractions, frequencies: Mapping[str, object]) -> None:
    refuse_secular(f, list(frequencies))
    require_frequencies(f.angles, frequencies)


def require_frequencies(angles: tuple[str, ...], frequencies: Mapping[str, object]) -> None:
    """Refuse an angle that has no frequency."""
    if missing := [name for name in angles if name not in frequencies]:
        raise PspError(f"no frequency is given for {', '.join(missing)}; write 0 if it is constant")


def along_symbolic_flow(
    f: Known, frequencies: Mapping[str, Known], resonance: float, truncation: Truncation
) -> tuple[Known, Fractions]:
    """Return the integral for frequencies that are series, and the terms with a zero divisor."""
    _check(series := compact(f.terms), frequencies)
    turning = {x: rate for x, rate in frequencies.items() if len(rate.terms) or rate.tail}
    for name, (rate, _) in turning.items():
        if inside := sorted(turning.keys() & {*rate.variables, *rate.angles}):
            raise PspError(f"the frequency of {name} is not constant: it depends on {inside[0]}")
    parts, regions, resonant = [], list(f.tail), []
    regions += [new for region in f.tail for new in _over_any_divisor(region, turning)]
    given = [series, *(rate.terms for rate in turning.values())]
    if (
        len(truncation.bounds) == 1
        and truncation.amplitude is None
        and all(len(own) and not (own.proper or own.kind.encloses) for own in given)
        and not any(rate.angles for rate in given[1:])
    ):
        (bound,), rates = truncation.bounds, {x: w.terms.whole for x, w in turning.items()}
        classes, rest = graded_flow.classify(
            series.whole, rates, bound, resonance, _ROUNDING_OF_SERIES
        )
        series = Fractions(rest)
        for own in classes:
            parts.append(Fractions(graded_flow.integrate(own, rates, bound)))
            regions += _record_class(own, f.tail, turning, truncation)
    for multipliers, terms in _by_argument(series, list(turning)) if len(series) else ():
        k = {name: multiplier for name, multiplier in zip(turning, multipliers) if multiplier}
        divisor = _divisor(k, turning, resonance)
        if not len(divisor.terms):
            propagation.require_terms(divisor, "a divisor")
            resonant.append(terms)
            continue
        name = next(iter(k))  # The terms have the period of this angle, over its multiplier.
        dividend = Known(derivative(terms, name).over_number(-k[name]), f.tail)
        parts.append(quotient(dividend.terms, divisor.terms, truncation))
        regions += propagation.of_quotient(dividend, divisor, truncation)
    return Known(add(parts), join_regions(regions)), add(resonant)


def _over_any_divisor(region: Region, rates: Mapping[str, Known]) -> Iterator[Region]:
    """Yield a region over the smallest divisor that a harmonic in its angles can have.

    Degree by degree, the frequencies lose a combination that cancels, until none is left.
    """
    own = [rate for name, rate in rates.items() if name in region.angles]
    names = Region(0, None).with_names(*(f for f, _ in own), *(r for _, tail in own for r in tail))
    names = names._replace(irregular=names.variables, dividing=names.variables)
    if not own or any(rate.terms.proper or not len(rate.terms) for rate in own):
        yield from [anywhere(region, names)] if own else []
        return
    rows: dict[Entry, dict[Any, list[complex]]] = defaultdict(dict)
    for column, (rate, _) in enumerate(own):
        for degree, part in rate.whole.split_by_degree(region.weights):
            for number, exponents, harmonic in map(part.term, range(len(part))):
                key = *exponents.items(), *harmonic.items()
                rows[degree].setdefault(key, [0] * len(own))[column] = complex(number)
    matrix, rank, worst = [], 0, min(rows)
    for degree in sorted(rows):
        matrix += [np.divide(row, np.abs(row).max()) for row in rows[degree].values()]
        if (new := np.linalg.matrix_rank(matrix)) > rank:
            rank, worst = new, degree
        if len(matrix) == 1 and not _has_simple_ratio(matrix[0]):
            break  # Rounded frequencies cancel only in harmonics of a very high order.
    is_hidden = rank < len(own) and any(rate.tail for rate in own) and _has_simple_ratio(matrix[0])
    leading = {x for degree in rows if degree <= worst for key in rows[degree] for x, _ in key}
    names = names._replace(irregular=frozenset(leading), dividing=frozenset(leading))
    yield anywhere(region, names) if is_hidden else region.shift(-worst).with_names(names)


def _has_simple_ratio(numbers: Array) -> bool:
    """Return whether a short integer combination of some numbers vanishes."""
    if len(numbers) > _MOST_SEARCHED_ANGLES:
        return True
    multipliers = np.indices([2 * _SHORT + 1] * len(numbers)).reshape(len(numbers), -1) - _SHORT
    return int(np.count_nonzero(np.abs(numbers @ multipliers) < _ROUNDING_OF_SERIES)) > 1


def _record_class(
    own: graded_flow.Class, tail: Tail, rates: Mapping[str, Known], truncation: Truncation
) -> Iterator[Region]:
    """Yield what the integral of a class lacks. A harmonic feels the frequencies that it has."""
    divisor = Fractions(own.monomials)
    for name, rate in rates.items():
        if len(terms := own.terms.select(own.terms.keys.multipliers_of(name) != 0)):
            is_endless = truncation.bounds[0].highest(rate.terms) > truncation.bounds[0].lowest(
                divisor
            )
            known = Known(divisor if is_endless else Fractions(own.leading), rate.tail)
            yield from propagation.of_quotient(Known(Fractions(terms), tail), known, truncation)


def _by_argument(f: Fractions, angles: list[str]) -> list[tuple[tuple[Entry, ...], Fractions]]:
    """Return the terms with each ±k of some angles, in ascending order of k."""
    found: dict[tuple[Entry, ...], dict[Denominator, Store]] = defaultdict(dict)
    for below, store in f.numerators.items():
        rows = np.array(list(map(store.keys.harmonics.row, angles)), int)
        arguments, _ = arguments_of(rows.reshape(len(angles), store.keys.harmonics.size))
        examples, places = rank(encode(arguments, arguments.shape[1]))
        units = list(map(store.keys.harmonics.denominator, angles))
        for place, terms in store.split(store.keys.by_harmonic(places)):
            found[tuple(map(ratio, arguments[:, examples[place]].tolist(), units))][below] = terms
    return [(k, with_numerators(f, numerators)) for k, numerators in sorted(found.items())]


def _divisor(
    multipliers: Mapping[str, Entry], rates: Mapping[str, Known], resonance: float
) -> Known:
    """Return ⟨k,ω⟩, without what is only rounding. A number within `resonance` counts as zero."""
    summands = [rates[x].terms.times_number(k) for x, k in multipliers.items()]
    f = together(add(summands))
    if f.kind.rounds and not f.proper:
        scale = max(
            size(Fractions(store)) for summand in summands for store in summand.numerators.values()
        )
        f = truncate(f, Truncation(amplitude=_ROUNDING_OF_SERIES * scale))
    if resonance > 0 and not (f.variables or f.angles) and size(f) <= resonance:
        f = ZERO
    return Known(f, join_regions(region for name in multipliers for region in rates[name].tail))


def along_flow(
    f: Fractions, frequencies: Mapping[str, Number], resonance: float, small: float | None
) -> tuple[Fractions, Fractions, Reports]:
    """Solve Σ ω ∂χ/∂φ = f less its resonant part. Return χ, that part and the small divisors."""
    _check(f, frequencies)
    solutions, resonants = {}, {}
    reports: Reports = {}
    for below, store in f.numerators.items():
        solutions[below], resonants[below], own = _divide_by_frequencies(
            store, frequencies, resonance, small
        )
        reports |= own
    if f.proper:
        reports = dict(sorted(reports.items(), key=lambda report: abs(report[1])))
    return with_numerators(f, solutions), with_numerators(f, resonants), reports


def _divide_by_frequencies(
    store: Store, frequencies: Mapping[str, Number], resonance: float, small: float | None
) -> tuple[Store, Store, Reports]:
    harmonics = store.keys.harmonics
    zero = kinds.kind_in(store.kind.family, False).cast(0) if store.kind.encloses else 0
    everything = kinds.coefficients_of([*frequencies.values(), zero])  # No sum is then empty.
    sizes = dict(zip(frequencies, np.abs(kinds.as_doubles(everything)).tolist()))
    if small is None:
        small = 0.1 * min(filter(None, sizes.values()), default=0)
    divisors = graded_flow.combine_frequencies(harmonics, [*frequencies, ""], everything)
    magnitudes = np.abs(kinds.as_doubles(divisors))
    is_resonant = ~divisors.nonzero() | (magnitudes <= resonance) & (resonance > 0)
    if divisors.rounds:
        scales = np.array([sizes[name] for name in harmonics.names])[:, None]
        is_resonant |= magnitudes <= _ROUNDING * (np.abs(harmonics.as_doubles()) * scales).sum(
            axis=0
        )

    reports: Reports = {}
    if len(close := np.flatnonzero(~is_resonant & (magnitudes < small))):
        close = close[np.argsort(magnitudes[close], kind="stable")]
        arguments, is_sine = arguments_of(harmonics.vectors[:, close])
        values = divisors.take(close).scale(1 - 2 * is_sine.astype(int)).numbers()
        reports = dict(zip(map(tuple, harmonics.holding(arguments).entries()), values))
    is_resonant = store.keys.by_harmonic(is_resonant)
    if not len(rest := store.select(~is_resonant)):
        return EMPTY, store, reports
    return (
        divide_turning(rest, divisors.take(store.keys.columns[~is_resonant])),
        store.select(is_resonant),
        reports,
    )

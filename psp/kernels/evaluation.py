"""The compiled evaluation of some series at many points, a block of points at a time."""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Doubles, Integers, Mask, aligned_zeros
from psp.kernels.compiler import kernel, subroutine
from psp.kernels.recurrence import Powers, Recurrence
from psp.kernels.vectors import load, spread, store
from psp.runtime.threads import run_all, stop_flag

# Points in a block: four of the widest vectors, which is enough to hide their latency.
_BLOCK = 32
_WIDTH = (0,) * _BLOCK
# A call of cos and sin costs about as much as this many vectorised complex multiplications.
_LONGEST_GAP = 32
_HIGH_POWER = 100  # Repeated products would lose a digit by a higher one.
# Terms times points in a task: a few milliseconds.
_TASK_SIZE = 2**22


class Terms(NamedTuple):
    """Some series as plain arrays. A *run* has the terms of one series with one harmonic."""

    runs: (
        Integers  # (arguments + 1,): where the runs of each argument begin, in the order of visits
    )
    targets: Integers  # (runs,): twice the number of the series, plus 1 for a sine
    starts: Integers  # (runs + 1,): where the terms of each run begin
    halves: Integers  # (2, terms): the two factors of the monomial
    coefficients: Doubles  # (terms,)


class Halves(NamedTuple):
    """The monomials in the earlier variables, and those in the later ones."""

    starts: Integers  # (halves + 1,): where each one's uses of the factors begin
    factors: Powers


class _Scratch(NamedTuple):
    """One task's tables, each row a block of points."""

    totals: Doubles
    halves: Doubles
    powers: Doubles
    cosines: Doubles
    sines: Doubles
    stack_cosines: Doubles
    stack_sines: Doubles


def evaluate(
    terms: Terms, halves: Halves, steps: Recurrence, variables: Doubles, angles: Doubles, count: int
) -> Doubles:
    """Return a row for each of so many series, given a row for each variable and each angle."""
    points = variables.shape[1]
    values, work_per_point = np.empty((count, points)), terms.starts[-1] + len(steps.factors.names)
    size = _BLOCK * max(1, _TASK_SIZE // (_BLOCK * int(work_per_point)))
    heights = [count, len(halves.starts) - 1, len(halves.factors.names)]
    heights += [len(steps.factors.names)] * 2 + [len(angles) + 1] * 2
    stop = stop_flag()

    def work(begin: int) -> None:
        scratch = _Scratch(*(aligned_zeros((height, _BLOCK)) for height in heights))
        end = min(begin + size, points)
        _evaluate(terms, halves, steps, variables, angles, begin, end, scratch, values, stop)

    run_all(work, range(0, points, size), stop)
    return values


@kernel
def _evaluate(
    terms: Terms,
    halves: Halves,
    steps: Recurrence,
    variables: Doubles,
    angles: Doubles,
    begin: int,
    end: int,
    scratch: _Scratch,
    values: Doubles,
    stop: Mask,
) -> None:
    """Fill values[:, begin:end]."""
    for first in range(begin, end, _BLOCK):
        if stop[0]:
            return
        count = min(_BLOCK, end - first)
        _tabulate_halves(halves, variables, first, count, scratch)
        _tabulate_multiples(steps.factors, angles, first, count, scratch)
        _sum_terms(terms, steps, scratch)
        for series in range(len(values)):
            for point in range(uint64(count)):
                values[series, uint64(first) + point] = scratch.totals[series, point]


@subroutine
def _tabulate_halves(
    halves: Halves, variables: Doubles, first: int, count: int, scratch: _Scratch
) -> None:
    """Fill in each power, from the one before if that is near, and then the products of powers."""
    factors, powers = halves.factors, scratch.powers
    base = power = spread(1.0, _WIDTH)
    reached = 0
    for row in range(len(factors.names)):
        name, exponent = factors.names[row], factors.powers[row]
        if row == 0 or name != factors.names[row - 1]:
            for point in range(uint64(count)):
                powers[row, point] = variables[name, uint64(first) + point]
            base, reached = load(powers, row, _WIDTH), 0
        if exponent < 0 or exponent - max(reached, 0) > _LONGEST_GAP or exponent > _HIGH_POWER:
            for point in range(count):
                powers[row, point] = math.pow(variables[name, first + point], float(exponent))
            power = load(powers, row, _WIDTH)
        else:
            if reached <= 0:
                power, reached = spread(1.0, _WIDTH), 0
            for _ in range(exponent - reached):
                power = power * base
            store(powers, row, power)
        reached = exponent
    for half in range(len(halves.starts) - 1):
        product = spread(1.0, _WIDTH)
        for use in range(halves.starts[half], halves.starts[half + 1]):
            product = product * load(powers, factors.uses[use], _WIDTH)
        store(scratch.halves, half, product)


@subroutine
def _tabulate_multiples(
    factors: Powers, angles: Doubles, first: int, count: int, scratch: _Scratch
) -> None:
    """Fill in cos and sin of each multiple of an angle, from the one before if that is near."""
    cosines, sines = scratch.cosines, scratch.sines
    cos = cos_once = spread(1.0, _WIDTH)
    sin = sin_once = spread(0.0, _WIDTH)
    reached = 0
    for row in range(len(factors.names)):
        angle, multiplier = factors.names[row], factors.powers[row]
        if row == 0 or angle != factors.names[row - 1]:
            _call_library(angles[angle], first, count, 1, cosines[row], sines[row])
            cos = cos_once = load(cosines, row, _WIDTH)
            sin = sin_once = load(sines, row, _WIDTH)
            reached = 1
        if multiplier - reached > _LONGEST_GAP:
            _call_library(angles[angle], first, count, multiplier, cosines[row], sines[row])
            cos, sin = load(cosines, row, _WIDTH), load(sines, row, _WIDTH)
        else:
            for _ in range(multiplier - reached):
                cos, sin = cos * cos_once - sin * sin_once, sin * cos_once + cos * sin_once
            store(cosines, row, cos)
            store(sines, row, sin)
        reached = multiplier


@subroutine
def _call_library(
    angle: Doubles, first: int, count: int, multiplier: int, cosines: Doubles, sines: Doubles
) -> None:
    for point in range(count):
        argument = multiplier * angle[first + point]
        cosines[point], sines[point] = math.cos(argument), math.sin(argument)


@subroutine
def _sum_terms(terms: Terms, steps: Recurrence, scratch: _Scratch) -> None:
    """The hot loop: step to each harmonic in turn, and add it, times its polynomial, to a block."""
    stack_cosines, stack_sines = scratch.stack_cosines, scratch.stack_sines
    store(stack_cosines, 0, spread(1.0, _WIDTH))
    for series in range(len(scratch.totals)):
        store(scratch.totals, series, spread(0.0, _WIDTH))
    done = 0
    for visit in range(len(steps.order)):
        for step in range(done, steps.step_ends[visit]):
            level, row = steps.levels[step], steps.factors.uses[step]
            cos, sin = load(stack_cosines, level - 1, _WIDTH), load(stack_sines, level - 1, _WIDTH)
            cos_factor = load(scratch.cosines, row, _WIDTH)
            sin_factor = load(scratch.sines, row, _WIDTH) * spread(steps.signs[step], _WIDTH)
            store(stack_cosines, level, cos * cos_factor - sin * sin_factor)
            store(stack_sines, level, sin * cos_factor + cos * sin_factor)
        done = steps.step_ends[visit]
        for run in range(terms.runs[visit], terms.runs[visit + 1]):
            polynomial, series = spread(0.0, _WIDTH), terms.targets[run] >> 1
            for term in range(uint64(terms.starts[run]), uint64(terms.starts[run + 1])):
                early = load(scratch.halves, terms.halves[0, term], _WIDTH)
                late = load(scratch.halves, terms.halves[1, term], _WIDTH)
                polynomial = polynomial + spread(terms.coefficients[term], _WIDTH) * early * late
            stack = stack_sines if terms.targets[run] & 1 else stack_cosines
            product = polynomial * load(stack, steps.depths[visit], _WIDTH)
            store(scratch.totals, series, load(scratch.totals, series, _WIDTH) + product)

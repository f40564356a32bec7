"""The compiled evaluation of a series at many points, a block of points at a time."""

import math
from typing import NamedTuple

import numpy as np

from psp.kernels.arrays import Doubles, Integers, Mask, aligned_zeros, starts_of
from psp.kernels.compiler import kernel, subroutine
from psp.kernels.recurrence import Powers, Recurrence, powers_of, recurrence
from psp.kernels.vectors import load, spread, store
from psp.runtime.threads import run_all, stop_flag

# Points in a block: four of the widest vectors, which is enough to hide their latency.
_BLOCK = 32
_WIDTH = (0,) * _BLOCK
# A call of cos and sin costs about as much as this many vectorised complex multiplications.
_LONGEST_GAP = 32
# Terms times points in a task: a few milliseconds.
_TASK_SIZE = 2**22


class Terms(NamedTuple):
    """A series as plain arrays, its terms grouped by harmonic."""

    starts: Integers  # (harmonics + 1,): where each harmonic's terms begin
    is_sine: Mask  # (harmonics,)
    rows: Integers  # (terms,): the monomial
    coefficients: Doubles  # (terms,)


class _Monomials(NamedTuple):
    starts: Integers  # (monomials + 1,): where each one's uses of the factors begin
    factors: Powers


class _Scratch(NamedTuple):
    """One task's tables, each row a block of points."""

    powers: Doubles
    cosines: Doubles
    sines: Doubles
    stack_cosines: Doubles
    stack_sines: Doubles


def evaluate(
    terms: Terms, exponents: Integers, arguments: Integers, variables: Doubles, angles: Doubles
) -> Doubles:
    """The values at all points, given as (variables, points) and (angles, points) arrays.

    `exponents` is (variables, monomials) and `arguments` is (angles, harmonics).
    """
    steps = recurrence(arguments)
    used = exponents.T != 0
    monomials = _Monomials(
        starts_of(used.sum(axis=1)), powers_of(np.nonzero(used)[1], exponents.T[used])
    )
    points = variables.shape[1]
    values = np.empty(-(-points // _BLOCK) * _BLOCK)
    size = _BLOCK * max(1, _TASK_SIZE // (_BLOCK * (len(terms.rows) + len(steps.factors.names))))
    heights = [
        len(monomials.factors.names),
        *[len(steps.factors.names)] * 2,
        *[len(angles) + 1] * 2,
    ]
    stop = stop_flag()

    def work(begin: int) -> None:
        scratch = _Scratch(*(aligned_zeros((height, _BLOCK)) for height in heights))
        end = min(begin + size, points)
        _evaluate(terms, monomials, steps, variables, angles, begin, end, scratch, values, stop)

    run_all(work, range(0, points, size), stop)
    return values[:points]


@kernel
def _evaluate(
    terms: Terms,
    monomials: _Monomials,
    steps: Recurrence,
    variables: Doubles,
    angles: Doubles,
    begin: int,
    end: int,
    scratch: _Scratch,
    values: Doubles,
    stop: Mask,
) -> None:
    """Fill values[begin:end], and the rest of its last block."""
    for first in range(begin, end, _BLOCK):
        if stop[0]:
            return
        count = min(_BLOCK, end - first)
        factors = monomials.factors
        for row in range(len(factors.names)):
            for point in range(count):
                base = variables[factors.names[row], first + point]
                scratch.powers[row, point] = math.pow(base, float(factors.powers[row]))
        _tabulate_multiples(steps.factors, angles, first, count, scratch)
        _sum_terms(terms, monomials, steps, scratch, values, first // _BLOCK)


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
def _sum_terms(
    terms: Terms,
    monomials: _Monomials,
    steps: Recurrence,
    scratch: _Scratch,
    values: Doubles,
    block: int,
) -> None:
    """The hot loop: step to each harmonic in turn, and add it, times its polynomial, to a block."""
    stack_cosines, stack_sines = scratch.stack_cosines, scratch.stack_sines
    store(stack_cosines, 0, spread(1.0, _WIDTH))
    total = spread(0.0, _WIDTH)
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
        harmonic = steps.order[visit]
        polynomial = spread(0.0, _WIDTH)
        for term in range(terms.starts[harmonic], terms.starts[harmonic + 1]):
            value, monomial = spread(terms.coefficients[term], _WIDTH), terms.rows[term]
            for use in range(monomials.starts[monomial], monomials.starts[monomial + 1]):
                value = value * load(scratch.powers, monomials.factors.uses[use], _WIDTH)
            polynomial = polynomial + value
        stack = stack_sines if terms.is_sine[harmonic] else stack_cosines
        total = total + polynomial * load(stack, steps.depths[visit], _WIDTH)
    store(values, block, total)

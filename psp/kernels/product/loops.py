"""The compiled loops of the product.

Indices are cast to unsigned integers, which spares numba's test for a negative index.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from psp.kernels.arrays import Array, Doubles, Integers, Mask
from psp.kernels.compiler import kernel, subroutine
from psp.kernels.vectors import fused, load, load_from, lowest_bit, nonzero_lanes, spread, store

_EIGHT = (0,) * 8  # a width


class Side(NamedTuple):
    """A factor's terms in groups, each group in ascending order of cost."""

    keys: Integers  # (terms,): a left and a right key add up to a slot, or its place in the table
    costs: Integers  # (terms,)
    values: Doubles  # (planes, terms·taps, width)
    step: int  # in runs, how many elements apart the right values of consecutive terms are; else 0


class Slices(NamedTuple):
    """Slices of the result, each with the pairs of groups that contribute to it."""

    begins: Integers  # (slices,): where its pairs begin
    ends: Integers  # (slices,)
    sparse: Mask  # (slices,): whether to mark the slots touched, rather than scan them all
    origins: Integers  # (slices,): what is taken off the sum of the keys
    left: Integers  # (pairs,): the left group
    right: Integers  # (pairs,)
    left_starts: Integers  # (groups + 1,): where the terms of each group start and end
    right_starts: Integers

    def only(self, some: slice) -> "Slices":
        return self._replace(
            begins=self.begins[some],
            ends=self.ends[some],
            sparse=self.sparse[some],
            origins=self.origins[some],
        )


class Accumulator(NamedTuple):
    """One thread's sums for the slice in hand. All zero between slices."""

    sums: Doubles  # (planes, slots, width); slots is a multiple of 64
    touched_bits: Array  # These uint64 words have a bit for each slot.
    touched_words: Array  # This uint8 flag is 1 for each word of those bits that is not zero.
    touched_octets: Array  # These are the same flags as uint64, to test eight at a time.


class Output(NamedTuple):
    """The non-zero sums of consecutive slices."""

    ends: Integers  # (slices,): where each slice's terms end
    slots: Integers  # (capacity,)
    values: Doubles  # (capacity, lanes)


@kernel
def multiply_slices(
    left: Side,
    right: Side,
    table: Integers | None,
    limit: int,
    slices: Slices,
    accumulator: Accumulator,
    output: Output,
    width: Any,
    stop: Mask,
) -> int:
    """Accumulate each slice in turn, and move its non-zero sums to the output in slot order.

    This ends early if the next slice might not fit there, and returns how many it has done.
    """
    count = np.int64(0)  # a plain 0 would be compiled as a type of its own
    for number in range(len(slices.begins)):
        if count + accumulator.sums.shape[1] > len(output.slots):
            return number
        for plane in range(len(accumulator.sums)):
            _accumulate(left, right, table, limit, slices, number, plane, accumulator, width, stop)
        if not slices.sparse[number]:
            _scan(accumulator, width)
        count = _collect(accumulator, output, count, width)
        output.ends[number] = count
    return len(slices.begins)


@subroutine
def _accumulate(
    left: Side,
    right: Side,
    table: Integers | None,
    limit: int,
    slices: Slices,
    number: int,
    plane: int,
    accumulator: Accumulator,
    width: Any,
    stop: Mask,
) -> None:
    """The hot loop: add up the products of terms that fall in one slice, in one plane of lanes."""
    left_values, right_values = left.values[plane], right.values[plane]
    sums, touched_bits, touched_words = (
        accumulator.sums[plane],
        accumulator.touched_bits,
        accumulator.touched_words,
    )
    marking, keys, step = slices.sparse[number] and plane == 0, right.keys, right.step
    origin = slices.origins[number]
    for pair in range(slices.begins[number], slices.ends[number]):
        a, b = slices.left[pair], slices.right[pair]
        begin, end = slices.right_starts[b], slices.right_starts[b + 1]
        for i in range(slices.left_starts[a], slices.left_starts[a + 1]):
            while end > begin and left.costs[uint64(i)] + right.costs[uint64(end - 1)] > limit:
                end -= 1
            if end == begin or stop[0]:
                break
            key = left.keys[uint64(i)] - origin
            # The tests of the width only spare the compiler the loops that it cannot need:
            # runs have a width of 4 or 8.
            if step > 1 and len(width) > 2:  # a run of residues: three terms stay in registers
                a0, a1, a2, a3 = _four(left_values, 4 * i, width)
                b3, b2, b1, _ = _four(right_values, begin - 3, width)
                for j in range(begin, end):
                    slot, b0 = _slot(key, keys[uint64(j)], table), load(right_values, j, width)
                    total = fused(a0, b0, fused(a1, b1, fused(a2, b2, a3 * b3)))
                    store(sums, slot, load(sums, slot, width) + total)
                    b1, b2, b3 = b0, b1, b2
            elif step and len(width) == 4:  # a run of doubles: a lane for each value of the digit
                a0, a1, a2, a3 = _spread_taps(left_values, i, width)
                for j in range(begin, end):
                    slot, at = _slot(key, keys[uint64(j)], table), j * len(width)
                    near = a0 * load_from(right_values, at, width)
                    near = near + a1 * load_from(right_values, at - 1, width)
                    far = a2 * load_from(right_values, at - 2, width)
                    far = far + a3 * load_from(right_values, at - 3, width)
                    store(sums, slot, load(sums, slot, width) + (near + far))
            else:
                a0 = load(left_values, i, width)
                for j in range(begin, end):
                    slot = _slot(key, keys[uint64(j)], table)
                    store(sums, slot, load(sums, slot, width) + a0 * load(right_values, j, width))
            if marking:
                for j in range(begin, end):
                    slot = _slot(key, keys[uint64(j)], table)
                    touched_bits[slot >> uint64(6)] |= uint64(1) << (slot & uint64(63))
                    touched_words[slot >> uint64(6)] = 1


@subroutine
def _four(values: Doubles, first: int, width: Any) -> tuple[Any, Any, Any, Any]:
    a0, a1 = load(values, first, width), load(values, first + 1, width)
    return a0, a1, load(values, first + 2, width), load(values, first + 3, width)


@subroutine
def _spread_taps(values: Doubles, entry: int, width: Any) -> tuple[Any, Any, Any, Any]:
    a0, a1 = values[uint64(4 * entry), 0], values[uint64(4 * entry + 1), 0]
    a2, a3 = values[uint64(4 * entry + 2), 0], values[uint64(4 * entry + 3), 0]
    return spread(a0, width), spread(a1, width), spread(a2, width), spread(a3, width)


@subroutine
def _slot(left_key: int, right_key: int, table: Integers | None) -> Any:
    if table is None:
        return uint64(left_key + right_key)
    return uint64(table[uint64(left_key + right_key)])


@subroutine
def _scan(accumulator: Accumulator, width: Any) -> None:
    """Mark the slots whose sums are not zero, without a branch for each."""
    sums, touched_bits = accumulator.sums, accumulator.touched_bits
    for plane in range(len(sums)):
        for word in range(len(touched_bits)):
            bits, first = touched_bits[word], 64 * (plane * len(touched_bits) + word)
            if len(width) == 1:
                for bit in range(0, 64, 8):
                    bits |= nonzero_lanes(load_from(sums, first + bit, _EIGHT)) << uint64(bit)
            else:
                for bit in range(64):
                    lanes = nonzero_lanes(load(sums, first + bit, width))
                    bits |= uint64(lanes != 0) << uint64(bit)
            touched_bits[word], accumulator.touched_words[word] = bits, bits != 0


@subroutine
def _collect(accumulator: Accumulator, output: Output, count: Any, width: Any) -> Any:
    """Append the marked, non-zero sums to the output, clear them, and return the new count."""
    sums, touched_bits, touched_octets = (
        accumulator.sums,
        accumulator.touched_bits,
        accumulator.touched_octets,
    )
    planes, slots = len(sums), sums.shape[1]
    for octet in range(len(touched_octets)):
        flags, touched_octets[octet] = touched_octets[octet], 0
        while flags:
            word = uint64(8 * octet) + (lowest_bit(flags) >> uint64(3))
            flags &= flags - uint64(1)
            bits, touched_bits[word] = touched_bits[word], 0
            while bits:
                slot = uint64(64) * word + lowest_bit(bits)
                bits &= bits - uint64(1)
                nonzero = False
                for plane in range(planes):
                    nonzero |= nonzero_lanes(load(sums, uint64(plane * slots) + slot, width)) != 0
                if nonzero:
                    for plane in range(planes):
                        place = uint64(plane * slots) + slot
                        store(output.values, count * planes + plane, load(sums, place, width))
                        store(sums, place, spread(0.0, width))
                    output.slots[uint64(count)] = slot
                    count += 1
    return count


@kernel
def decode_keys(outer: Integers, inner: Integers, output: Output, digits: Integers) -> None:
    """Write each term's digits: its slice's column of `outer`, then its slot's of `inner`."""
    cut = len(outer)
    for row in range(cut):
        begin = 0
        for number in range(len(output.ends)):
            digit, end = outer[row, number], output.ends[number]
            for term in range(begin, end):
                digits[row, uint64(term)] = digit
            begin = end
    for row in range(len(inner)):
        for term in range(digits.shape[1]):
            digits[cut + row, term] = inner[row, output.slots[term]]

"""Reading a long canonical sum without the parser, which takes ten times as long for each term.

The grammar stays the definition. Whatever is not plainly canonical gives None here, and goes to
the parser. The text is cut into chunks, and each chunk at its blanks into words. Apart from the
long numbers there are few distinct words, so a table gives each its class, and one pattern checks
the string of classes:

    + 1/2 *e^2 - ( e + 3 *x ) *cos( 2 *M - g )
    s n   F    s ( f s n F  ) H     n F  s f )
"""

import math
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import compress, repeat
from operator import mul
from typing import Any

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients
from psp.coefficients.exact import Exact
from psp.errors import PspError
from psp.kernels.arrays import Integers, Mask, integer_type, largest
from psp.runtime import budget, progress
from psp.storage.names import in_natural_order, is_name
from psp.storage.nodes import LIMIT, Nodes, check_denominators, harmonics_of
from psp.storage.plain import Store, assemble
from psp.storage.sums import add_stores

SHORTEST = 2000  # The parser is as quick for fewer characters.
_CHUNK = 2**20
_MOST_ENTRIES = 10**9

_TERM, _ARGUMENT = "[nf]F*+", r"(?:nF|f)(?:s(?:nF|f))*+\)"
_CLASSES = re.compile(
    rf"(?:s(?:{_TERM}(?:H{_ARGUMENT})?|h{_ARGUMENT}|\(s?{_TERM}(?:s{_TERM})*+\)H{_ARGUMENT}))++".encode()
)
_FACTOR = re.compile(
    r"(\*?)([^\W\d][\w']*)(?:\^(-?[0-9]{1,9})|\^\{(-?[0-9]{1,9}/[1-9][0-9]{0,3})\})?"
)
_DOUBLES = re.compile(r"(?:[0-9]++(?:\.[0-9]++(?:e[-+][0-9]++)?|e[-+][0-9]{2,}+) )*+")
_RATIOS = re.compile(r"(?:[0-9]{1,4000}+(?:/[1-9][0-9]{0,3999}+)? )*+")
_SIGN = re.compile(r"\s[-+]\s")
_MARKS = {
    "+": "s",
    "-": "s",
    "(": "(",
    ")": ")",
    "cos(": "h",
    "sin(": "h",
    "*cos(": "H",
    "*sin(": "H",
}


class _NotCanonical(Exception):
    pass


def canonical_sum(text: str, begin: int, end: int, bound: Container[str] = ()) -> Store | None:
    """Return the sum in a part of a text, or None. No name may be `bound` to another series."""
    with suppress(_NotCanonical, PspError):
        words, parts, count = _Words(bound), [], 0
        with progress.bar("reading", end - begin) as report:
            for first, last in _chunks(text, begin, end):
                report(first - begin)
                parts.append(_sum_of(_split(text[first:last]), words))
                count += len(parts[-1])
        if len({part.kind for part in parts}) == 1 and len(result := add_stores(parts)) == count:
            return result
    return None


def _chunks(text: str, begin: int, end: int) -> Iterator[tuple[int, int]]:
    """Yield stretches that each end before a sign outside all parentheses."""
    place = begin + _CHUNK
    while found := _SIGN.search(text, place, end):
        chunk = text[begin : found.start()]
        depth, place = chunk.count("(") - chunk.count(")"), found.start()
        if not depth:
            yield begin, place
            begin, place = place, place + _CHUNK
        while depth > 0 and (close := text.find(")", place, end)) >= 0:
            depth, place = depth - 1 + text.count("(", place, close), close + 1
            if not depth and re.match(r"\*(cos|sin)\(", text[place : place + 5]):
                place = text.find(")", place, end) + 1 or end
        if depth:
            raise _NotCanonical
    yield begin, end


def _split(text: str) -> list[str]:
    if "{" in text:
        raise _NotCanonical
    text = re.sub(r"\^\((-?[0-9]+/[0-9]+)\)", r"^{\1}", text) if "^(" in text else text
    text = text.lstrip()
    text = f"- {text[1:]}" if text[:1] == "-" else text if text[:1] == "+" else f"+ {text}"
    return (
        text.replace("(-", "(- ").replace("(", "( ").replace(")", " )").replace("*", " *").split()
    )


class _Words:
    """A number for each word that has been seen, and tables of what those words mean."""

    def __init__(self, bound: Container[str]) -> None:
        self._bound = bound
        self._numbers = {word: number for number, word in enumerate(["", *_MARKS])}
        self.names: dict[str, int] = {}
        # Each word has its class, the number of its name, and a value as a ratio. The empty word
        # stands for every long number. A minus sign has the value -1, as has a sine.
        self._meanings = [(ord("n"), 0, 0, 1)]
        self._meanings += [
            (ord(c), 0, -1 if w == "-" or "sin" in w else 1, 1) for w, c in _MARKS.items()
        ]

    def looked_up(self, words: list[str]) -> tuple[Integers, Integers]:
        """Return the number of each word, and a row for each part of the meanings."""
        numbers = np.fromiter(map(self._numbers.get, words, repeat(0)), np.int32, len(words))
        unknown = compress(words, (numbers == 0).tobytes())
        if new := {word for word in unknown if word[0] not in "0123456789" or len(word) < 3}:
            for word in new:
                self._numbers[word] = len(self._meanings)
                self._meanings.append(self._meaning(word))
            numbers = np.fromiter(map(self._numbers.get, words, repeat(0)), np.int32, len(words))
        return numbers, np.array(self._meanings).T

    def _meaning(self, word: str) -> tuple[int, int, int, int]:
        if word.isascii() and word.isdecimal():
            return ord("n"), 0, int(word), 1
        if (
            not (found := _FACTOR.fullmatch(word))
            or not is_name(found[2])
            or found[2] in self._bound
        ):
            raise _NotCanonical
        name = self.names.setdefault(found[2], len(self.names))
        exponent = Fraction(found[3] or found[4] or 1)
        return ord("F" if found[1] else "f"), name, *exponent.as_integer_ratio()


def _sum_of(text: list[str], words: _Words) -> Store:
    numbers, (class_of, name_of, value_of, unit_of) = words.looked_up(text)
    classes = class_of.astype(np.uint8)[numbers]
    if not _CLASSES.fullmatch(classes.tobytes()):
        raise _NotCanonical
    is_function, is_close = classes | 32 == ord("h"), classes == ord(")")
    marks = np.flatnonzero(is_function | is_close | (classes == ord("(")))
    context = np.append(ord(")"), classes[marks]).repeat(
        np.diff(marks, prepend=0, append=len(classes))
    )
    in_argument, is_factor = context | 32 == ord("h"), classes | 32 == ord("f")
    is_number, is_sign = classes == ord("n"), classes == ord("s")

    # A summand is a term or a group of terms, and has one harmonic.
    summand_starts = np.flatnonzero(is_sign & (context == ord(")")))
    summands = np.arange(len(summand_starts), dtype=np.int32).repeat(
        np.diff(summand_starts, append=len(classes))
    )
    is_start = ((is_number | (classes == ord("f"))) & ~in_argument) | (classes == ord("h"))
    starts, terms = np.flatnonzero(is_start), np.cumsum(is_start, dtype=np.int32) - 1

    places = np.flatnonzero(is_factor & ~in_argument)
    own = numbers[places]
    monomials = _nodes(words, name_of[own], terms[places], value_of[own], unit_of[own], len(starts))

    places = np.flatnonzero(is_factor & in_argument)
    own, has_number = numbers[places], is_number[places - 1]
    multipliers = np.where(has_number, value_of[numbers[places - 1]], 1)
    for long in np.flatnonzero(has_number & (numbers[places - 1] == 0)).tolist():
        if not re.fullmatch("[0-9]{1,9}", word := text[places[long] - 1]):
            raise _NotCanonical
        multipliers[long] = int(word)
    if (value_of[own] != 1).any() or (unit_of[own] != 1).any():
        raise _NotCanonical
    multipliers *= _signs_before(places - has_number, is_sign, numbers, value_of)
    arguments = _nodes(
        words, name_of[own], summands[places], multipliers, unit_of[own], len(summand_starts)
    )
    is_sine = np.zeros(len(summand_starts), bool)
    is_sine[summands[is_function]] = value_of[numbers[is_function]] < 0
    harmonics, signs = harmonics_of(arguments.vectors, is_sine)

    columns, in_group = summands[starts], context[starts] == ord("(")
    signs = signs[columns] * _signs_before(starts, is_sign, numbers, value_of)
    signs[in_group] *= value_of[numbers[summand_starts]][columns[in_group]]
    written = list(map(text.__getitem__, starts[is_number[starts]].tolist()))
    coefficients = _coefficients(written, is_number[starts]).scale(signs)
    rows = np.arange(len(starts), dtype=np.int32)
    store = assemble(monomials, rows, arguments.holding(harmonics), columns, coefficients)
    if len(store) != len(starts):  # The order of a sum of like terms is the parser's to choose.
        raise _NotCanonical
    return store


def _signs_before(places: Integers, is_sign: Mask, numbers: Integers, values: Integers) -> Integers:
    return np.where(is_sign[places - 1], values[numbers[places - 1]], 1)


def _nodes(
    words: _Words, names: Integers, nodes: Integers, values: Integers, units: Integers, count: int
) -> Nodes:
    """Return a table in which each of these names has a ratio in a node."""
    spellings, used = list(words.names), np.flatnonzero(np.bincount(names, minlength=1))
    ordered = in_natural_order(spellings[name] for name in used.tolist())
    row_of = np.zeros(len(spellings) + 1, int)
    row_of[[words.names[name] for name in ordered]] = np.arange(len(ordered))
    rows, denominators = row_of[names], np.ones(len(ordered), int)
    for row, unit in set(zip(rows[units > 1].tolist(), units[units > 1].tolist())):
        (denominators[row],) = check_denominators([math.lcm(denominators[row], unit)])
    values = values * (denominators[rows] // units)
    if (top := largest(values)) > LIMIT or len(ordered) * count > _MOST_ENTRIES:
        raise _NotCanonical
    vectors = np.zeros((len(ordered), count), integer_type(top))
    vectors[rows, nodes] = values
    if np.count_nonzero(vectors) != len(values):  # A name stands twice, or to the power 0.
        raise _NotCanonical
    return Nodes(ordered, vectors, check_denominators(denominators.tolist()))


def _coefficients(written: list[str], is_written: Mask) -> Coefficients:
    """Return these numbers, with 1 for each term that has none."""
    joined = " ".join([*written, ""])
    if _RATIOS.fullmatch(joined):
        numerators, denominator = _over_one_denominator(written, "/" in joined)
        values: Any = np.full(len(is_written), denominator, object)
        values[is_written] = numerators
        return Exact.of_list(values.tolist(), denominator)
    values = np.ones(len(is_written))
    if _DOUBLES.fullmatch(joined):
        values[is_written] = np.fromiter(map(float, written), float, len(written))
        if np.isfinite(values).all():
            return kinds.coefficients_of(values)
    raise _NotCanonical


def _over_one_denominator(written: list[str], has_fractions: bool) -> tuple[list[int], int]:
    if not has_fractions:
        return list(map(int, written)), 1
    above, _, below = zip(*map(str.partition, written, repeat("/")))
    denominators, common = {text: int(text or 1) for text in set(below)}, 1
    for denominator in denominators.values():
        common = math.lcm(common, denominator)
        budget.require(len(written) * common.bit_length() / 64)
    factors = {text: common // denominator for text, denominator in denominators.items()}
    return list(map(mul, map(int, above), map(factors.__getitem__, below))), common

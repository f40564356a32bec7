"""What the three languages share: each series as tables, and the functions to define.

A series becomes a table of coefficients and a table of integers, which is read straight through:

    the number of powers, then for each:     its variable, numerator and denominator
    the number of multiples, then for each:  its angle and multiplier
    the number of harmonics, then for each:
        the number of steps, then for each:  the level to fill, and ±(1 + its multiple)
        the level that then holds it, and 1 for a sine or 0 for a cosine
        the number of terms, then for each:  the number of its powers, and which they are
    1 for a divisor, which is NaN where it cannot be told from zero, or else 0

The steps are those of `psp.kernels.recurrence`, after Coffey & Deprit.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from psp.coefficients import kinds
from psp.evaluation.rewriting import Rewriting
from psp.formats.export.identifiers import identifiers
from psp.formats.output import Output
from psp.kernels.recurrence import recurrence
from psp.printing.canonical import wrap_lines
from psp.series.series import Series, fractions_of
from psp.storage.plain import Store
from psp.storage.terms import in_public_order

_MOST_PARAMETERS = 255

EXPLANATION = [
    "Written by psp. Angles are in radians. Each harmonic comes from an earlier one by a complex",
    "multiplication (Coffey and Deprit), in an order that the tables prescribe.",
]


class Function(NamedTuple):
    """One series, with every name already an identifier."""

    name: str
    parameters: list[str]
    variables: list[str]
    angles: list[str]
    integers: list[int]
    coefficients: list[float]
    powers: int  # the sizes of its work arrays, at least 1
    multiples: int
    is_longitude: bool

    @property
    def takes_array(self) -> bool:
        """Whether the angles are too many for parameters, and come as the array `psp_angles`."""
        return len(self.angles) > _MOST_PARAMETERS

    @property
    def passed(self) -> list[str]:
        """The names that a call passes: the parameters, and then the array of angles, if any."""
        return self.parameters + ["psp_angles"] * self.takes_array


class Dated(NamedTuple):
    """How to call a function with a date."""

    name: str
    parameters: list[str]  # those that the date does not give
    arguments: list[tuple[str, tuple[float, ...]]]  # the others, as polynomials in time
    epoch: float
    days: float
    table: list[float]  # For an array of angles, their polynomials, each with `length` numbers.
    length: int
    given: list[tuple[int, str]]  # These are the places in that array that parameters fill.


class Program(NamedTuple):
    comments: list[str]
    functions: list[tuple[Function, Dated | None]]


def program(output: Output, keywords: Callable[[str], bool], heeds_case: bool = True) -> Program:
    """Our own identifiers all start with psp_, eval_ or date_, so users' names may not."""
    output.require_kinds("exact", "double")
    theory, time = output.theory, output.theory.time

    prefix = output.prefix and f"{output.prefix.rstrip('_')}_"

    def is_reserved(word: str) -> bool:
        return (
            word.lower().startswith(("psp_", f"{prefix}eval_".lower(), f"{prefix}date_".lower()))
            or word.lower() == "jd"
            or keywords(word)
        )

    taken = [*theory, *theory.arguments, *(time[:1] if time else ())]
    rewriting = Rewriting(list(map(fractions_of, theory.values())), taken)
    order = dict.fromkeys(output.variables + output.angles)
    symbols = identifiers(order, is_reserved, heeds_case=heeds_case)
    labels = identifiers(theory, lambda _: False, heeds_case=heeds_case)
    polynomials = {time.name: (0.0, 1.0), **theory.arguments} if time else {}
    functions: list[tuple[Function, Dated | None]] = []
    values = dict(symbols)  # The value of an auxiliary is a call of its function.

    def names_of(f: Series | Store) -> list[str]:
        used = {*f.variables, *(f.angles if len(f.angles) <= _MOST_PARAMETERS else ())}
        for name in used & rewriting.auxiliaries.keys():
            used.update(names_of(rewriting.auxiliaries[name]))
        return [name for name in order if name in used]

    def function_of(
        label: str,
        names: list[str],
        store: Store,
        is_pole: bool = False,
        is_longitude: bool = False,
    ) -> Function:
        integers, coefficients, powers, multiples = _tables(store)
        units = {name: store.keys.harmonics.denominator(name) for name in store.angles}
        if len(units) > _MOST_PARAMETERS and max(units.values()) > 1:
            raise output.refusal(f"fractions of more than {_MOST_PARAMETERS} angles")
        return Function(
            label,
            [symbols[n] for n in names],
            [values[n] for n in store.variables],
            [symbols[n] if unit == 1 else f"{symbols[n]}/{unit}" for n, unit in units.items()],
            [*integers, int(is_pole)],
            coefficients or [0.0],
            max(powers, 1),
            max(multiples, 1),
            is_longitude,
        )

    for name, store in rewriting.auxiliaries.items():
        label, is_pole = f"psp_{prefix}{name}", name in rewriting.poles
        functions.append(
            (helper := function_of(label, names_of(store), store, is_pole=is_pole), None)
        )
        values[name] = f"{helper.name}({', '.join(helper.parameters)})"
    for (name, series), store in zip(theory.items(), rewriting.stores):
        names, label = names_of(series), f"{prefix}eval_{labels[name]}"
        function = function_of(label, names, store, is_longitude=name in theory.longitudes)
        listed = series.angles if function.takes_array else ()
        rows = [polynomials.get(angle, (0.0,)) for angle in listed]
        length = max(map(len, rows), default=0)
        dated = time and Dated(
            f"{prefix}date_{labels[name]}",
            [symbols[n] for n in dict.fromkeys([*names, *listed]) if n not in polynomials],
            [(symbols[n], polynomials[n]) for n in names if n in polynomials],
            time.epoch,
            time.days,
            [value for row in rows for value in (*row, *[0.0] * (length - len(row)))],
            length,
            [(n, symbols[angle]) for n, angle in enumerate(listed) if angle not in polynomials],
        )
        functions.append((function, dated))
    renamed = [(n, s) for n, s in [*symbols.items(), *labels.items()] if n != s]
    changes = [
        f"{symbol} stands for {ascii(name).replace(chr(92), '')}." for name, symbol in renamed
    ]
    if any(function.takes_array for function, _ in functions):
        changes.append("An array of angles has them in the order of the series' list of angles.")
    return Program(EXPLANATION + output.remarks() + changes, functions)


def _tables(store: Store) -> tuple[list[int], list[float], int, int]:
    """The integers and the coefficients; and how many powers and multiples they need."""
    exponents, arguments, is_sine, term_rows, _, numbers = in_public_order(store)
    doubles = kinds.as_doubles(numbers)
    powers: dict[tuple[int, int, int], int] = {}
    monomials = []
    for entries in exponents.entries():
        keys = [(store.variables.index(n), e.numerator, e.denominator) for n, e in entries]
        monomials.append([len(keys), *(powers.setdefault(key, len(powers)) for key in keys)])
    steps = recurrence(arguments.vectors)
    multiples = np.column_stack([steps.factors.names, steps.factors.powers])
    moves = np.column_stack([steps.levels, steps.signs * (steps.factors.uses + 1)]).tolist()
    integers = [len(powers), *(n for key in powers for n in key)]
    integers += [len(multiples), *multiples.ravel().tolist(), len(steps.order)]
    starts, rows, coefficients, done = store.keys.harmonic_starts, term_rows.tolist(), [], 0
    for harmonic, end, depth in zip(steps.order, steps.step_ends.tolist(), steps.depths.tolist()):
        first, last = int(starts[harmonic]), int(starts[harmonic + 1])
        integers += [end - done, *(n for move in moves[done:end] for n in move)]
        integers += [depth, int(is_sine[harmonic]), last - first]
        integers += [n for row in rows[first:last] for n in monomials[row]]
        coefficients += doubles[first:last].tolist()
        done = end
    return integers, coefficients, len(powers), len(multiples)


def listed(items: Sequence[object], indent: str = "    ", width: int = 96) -> Iterator[str]:
    """Indented lines of items, each followed by a comma."""
    return (
        indent + line for line in wrap_lines((f"{item}," for item in items), width - len(indent))
    )


def horner(coefficients: Sequence[float]) -> str:
    """A polynomial in `psp_time`, as C and Python write it."""
    return " + psp_time * (".join(map(repr, coefficients)) + ")" * (len(coefficients) - 1)

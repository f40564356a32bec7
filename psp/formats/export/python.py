"""An evaluator in Python, which needs nothing beyond the standard library."""

import keyword
from collections.abc import Iterator

from psp.formats.export.program import Dated, Function, horner, listed, program
from psp.formats.output import Output

_LOOP = """
import cmath as psp_cmath
import math as psp_math


def psp_sum(code, coefficients, variables, angles):
    read, coefficient = iter(code).__next__, iter(coefficients).__next__
    powers = [psp_math.pow(variables[read()], read() / read()) for _ in range(read())]
    multiples, angle = [], None
    for _ in range(read()):
        wanted_angle, wanted = read(), read()
        if wanted_angle != angle:
            angle, reached = wanted_angle, 1
            multiple = once = psp_cmath.rect(1, angles[angle])
        if wanted - reached > 32:
            multiple, reached = psp_cmath.rect(1, wanted * angles[angle]), wanted
        for _ in range(wanted - reached):
            multiple *= once
        reached = wanted
        multiples.append(multiple)
    stack, total, size = [1 + 0j] * (len(angles) + 1), 0.0, 0.0
    for _ in range(read()):
        for _ in range(read()):
            level, row = read(), read()
            factor = multiples[row - 1] if row > 0 else multiples[-row - 1].conjugate()
            stack[level] = stack[level - 1] * factor
        harmonic, is_sine = stack[read()], read()
        polynomial = 0.0
        for _ in range(read()):
            term = coefficient()
            for _ in range(read()):
                term *= powers[read()]
            polynomial, size = polynomial + term, size + abs(term)
        total += polynomial * (harmonic.imag if is_sine else harmonic.real)
    if read() and abs(total) <= 8.881784197001252e-16 * size:
        raise ZeroDivisionError("a divisor vanishes here")
    return total
"""


def write(output: Output) -> Iterator[str]:
    comments, functions = program(output, keyword.iskeyword)
    # Our own two lines come first, where Python looks for the declaration of an encoding.
    yield from (f"# {comment}\n" for comment in comments)
    yield _LOOP
    for number, (function, dated) in enumerate(functions):
        yield "\n".join(_function(function, number))
        if dated:
            yield "\n".join(_write_dated(function, dated))


def _function(f: Function, number: int) -> Iterator[str]:
    yield "\n"
    for name, table in ("code", f.integers), ("values", f.coefficients):
        yield f"psp_{name}_{number} = ("
        yield from listed(table)
        yield ")"
    yield f"\n\ndef {f.name}({', '.join(f.passed)}):"
    angles = "psp_angles" if f.takes_array else f"[{', '.join(f.angles)}]"
    lists = f"[{', '.join(f.variables)}], {angles}"
    reduction = " % psp_math.tau" * f.is_longitude
    yield f"    return psp_sum(psp_code_{number}, psp_values_{number}, {lists}){reduction}\n"


def _write_dated(function: Function, dated: Dated) -> Iterator[str]:
    yield f"\n\ndef {dated.name}({', '.join(['jd', *dated.parameters])}):"
    yield f"    psp_time = (jd - ({dated.epoch!r})) / {dated.days!r}"
    yield from (f"    {name} = {horner(values)}" for name, values in dated.arguments)
    if function.takes_array:
        yield "    psp_table = ("
        yield from listed(dated.table, " " * 8)
        yield f"    )\n    psp_angles = [0.0] * {len(function.angles)}"
        yield f"    psp_left = {len(dated.table)}\n    for psp_value in psp_table[::-1]:"
        yield f"        psp_i = (psp_left := psp_left - 1) // {dated.length}"
        yield "        psp_angles[psp_i] = psp_angles[psp_i] * psp_time + psp_value"
        yield from (f"    psp_angles[{place}] = {name}" for place, name in dated.given)
    yield f"    return {function.name}({', '.join(function.passed)})\n"

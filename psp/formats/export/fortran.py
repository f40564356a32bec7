"""An evaluator in Fortran, as a module. It needs Fortran 2003 only for long names and lists."""

import re
from collections.abc import Iterator, Sequence

from psp.formats.export.program import Dated, Function, listed, program
from psp.formats.output import Output

_LONGEST_NAME_95, _MOST_LINES_95 = 31, 40
_VALUES_PER_STATEMENT = 100  # So many keep within those lines.

_LOOP = """
  pure function psp_sum(code, coefficients, variables, angles) result(total)
    integer, intent(in) :: code(:)
    real(psp_real), intent(in) :: coefficients(:), variables(0:), angles(0:)
    real(psp_real) :: total, sizes, polynomial, term, harmonic, powers(0:code(1))
    complex(psp_real) :: once, multiple, multiples(code(3*code(1) + 2)), stack(0:size(angles))
    integer :: at, next, i, j, k, angle, reached

    at = 2
    do i = 0, code(1) - 1
      if (code(at + 2) == 1) then
        powers(i) = variables(code(at))**code(at + 1)
      else
        powers(i) = variables(code(at))**(real(code(at + 1), psp_real)/code(at + 2))
      end if
      at = at + 3
    end do
    angle = -1
    reached = 0
    once = 1
    multiple = 1
    do i = 1, size(multiples)
      if (code(at + 1) /= angle) then
        angle = code(at + 1)
        reached = 1
        once = cmplx(cos(angles(angle)), sin(angles(angle)), psp_real)
        multiple = once
      end if
      if (code(at + 2) - reached > 32) then
        reached = code(at + 2)
        multiple = cmplx(cos(reached*angles(angle)), sin(reached*angles(angle)), psp_real)
      end if
      do j = reached + 1, code(at + 2)
        multiple = multiple*once
      end do
      reached = code(at + 2)
      multiples(i) = multiple
      at = at + 2
    end do
    stack(0) = 1
    total = 0
    sizes = 0
    next = 1
    at = at + 1
    do i = 1, code(at)
      at = at + 1
      do j = 1, code(at)
        multiple = multiples(abs(code(at + 2)))
        if (code(at + 2) < 0) multiple = conjg(multiple)
        stack(code(at + 1)) = stack(code(at + 1) - 1)*multiple
        at = at + 2
      end do
      harmonic = merge(aimag(stack(code(at + 1))), real(stack(code(at + 1))), code(at + 2) == 1)
      at = at + 3
      polynomial = 0
      do j = 1, code(at)
        term = coefficients(next)
        do k = 1, code(at + 1)
          term = term*powers(code(at + 1 + k))
        end do
        polynomial = polynomial + term
        sizes = sizes + abs(term)
        next = next + 1
        at = at + 1 + code(at + 1)
      end do
      total = total + polynomial*harmonic
    end do
    if (code(at + 1) == 1 .and. abs(total) <= 8.881784197001252d-16*sizes) total = sqrt(-1 - sizes)
  end function psp_sum

  pure function psp_polynomial(time, coefficients) result(total)
    real(psp_real), intent(in) :: time, coefficients(:)
    real(psp_real) :: total
    integer :: i

    total = 0
    do i = size(coefficients), 1, -1
      total = total*time + coefficients(i)
    end do
  end function psp_polynomial

  pure function psp_reduced(angle)
    real(psp_real), intent(in) :: angle
    real(psp_real) :: psp_reduced

    psp_reduced = modulo(angle, 6.283185307179586d0)
  end function psp_reduced
"""


def write(output: Output) -> Iterator[str]:
    text = "".join(_module(output))
    if output.format == "fortran95":
        code = re.sub("!.*", "", text)
        if re.search(rf"[A-Za-z]\w{{{_LONGEST_NAME_95}}}|(&\n[^&\n]*){{{_MOST_LINES_95}}}", code):
            raise output.refusal("such long names, or so many; write a .f90 file")
    yield text


def _module(output: Output) -> Iterator[str]:
    # Fortran reserves no words, and its own functions are called only where no user's name is.
    module = f"{output.prefix.rstrip('_') or 'psp'}_series"
    comments, functions = program(
        output, lambda word: word.lower() == module.lower(), heeds_case=False
    )
    yield from (f"! {comment}\n" for comment in comments)
    yield f"module {module}\n  implicit none\n  integer, parameter :: psp_real = kind(1d0)\n"
    for number, (function, dated) in enumerate(functions):
        yield from _table("integer", f"psp_code_{number}", list(map(str, function.integers)))
        yield from _table("real(psp_real)", f"psp_values_{number}", _reals(function.coefficients))
        if dated and dated.table:
            yield from _table("real(psp_real)", f"psp_table_{number}", _reals(dated.table))
    yield "\ncontains\n" + _LOOP
    for number, (function, dated) in enumerate(functions):
        yield from _function(function, number)
        if dated:
            yield from _write_dated(function, dated, number)
    yield f"\nend module {module}\n"


def _reals(values: Sequence[float]) -> list[str]:
    return [text.replace("e", "d") if "e" in text else f"{text}d0" for text in map(repr, values)]


def _items(items: Sequence[str]) -> str:
    """A list that starts on a new line, if it is not short."""
    if len(", ".join(items)) < 30:
        return ", ".join(items)
    return " &\n" + " &\n".join(listed(", ".join(items).split(", "), " " * 6))[:-1]


def _table(kind: str, name: str, values: list[str]) -> Iterator[str]:
    yield f"  {kind}, private, save :: {name}({len(values)})\n"
    for begin in range(0, len(values), _VALUES_PER_STATEMENT):
        part = values[begin : begin + _VALUES_PER_STATEMENT]
        yield f"  data {name}({begin + 1}:{begin + len(part)}) /{_items(part)}/\n"


def _opening(name: str, parameters: list[str], takes_array: bool = False) -> Iterator[str]:
    names = _items(parameters + ["psp_angles"] * takes_array)
    yield f"\n  function {name}({names}) result(psp_value)\n"
    parameters = parameters + ["psp_angles(:)"] * takes_array
    if parameters:
        yield f"    real(psp_real), intent(in) :: {_items(parameters)}\n"
    yield "    real(psp_real) :: psp_value\n"


def _function(f: Function, number: int) -> Iterator[str]:
    yield from _opening(f.name, f.parameters, f.takes_array)
    variables = f"(/{_items(f.variables or ['0d0'])}/)"
    angles = "psp_angles" if f.takes_array else f"(/{_items(f.angles or ['0d0'])}/)"
    yield f"    psp_value = psp_sum(psp_code_{number}, psp_values_{number}, &\n"
    yield f"      {variables}, {angles})\n"
    if f.is_longitude:
        yield "    psp_value = psp_reduced(psp_value)\n"
    yield f"  end function {f.name}\n"


def _write_dated(function: Function, dated: Dated, number: int) -> Iterator[str]:
    yield from _opening(dated.name, ["jd", *dated.parameters])
    yield f"    real(psp_real) :: {_items(['psp_time', *(name for name, _ in dated.arguments)])}\n"
    if function.takes_array:
        yield f"    real(psp_real) :: psp_angles({len(function.angles)})\n    integer :: psp_i\n"
    epoch, days = _reals([dated.epoch, dated.days])
    yield f"    psp_time = (jd - ({epoch}))/{days}\n"
    for name, values in dated.arguments:
        yield f"    {name} = psp_polynomial(psp_time, (/{_items(_reals(values))}/))\n"
    if function.takes_array:
        row = f"psp_table_{number}({dated.length}*(psp_i - 1) + 1:{dated.length}*psp_i)"
        yield f"    do psp_i = 1, {len(function.angles)}\n"
        yield f"      psp_angles(psp_i) = psp_polynomial(psp_time, {row})\n    end do\n"
        yield from (f"    psp_angles({place + 1}) = {name}\n" for place, name in dated.given)
    yield f"    psp_value = {function.name}({_items(function.passed)})\n"
    yield f"  end function {dated.name}\n"

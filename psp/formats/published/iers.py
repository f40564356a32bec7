"""The precession-nutation tables of the IERS Conventions, chapter 5 (2003 and 2010), in µas."""

import re
from itertools import takewhile

from psp.formats.amplitudes import CENTURIES, Row, in_radians, series_of_rows
from psp.formats.files import Input
from psp.formats.lines import INTEGER, Field, Layout, Line, check_count, comma_hint, lines_of
from psp.series.series import Series
from psp.theory import UNNAMED, Theory, polynomial

# The fundamental arguments of nutation theory: five in arcseconds, the others in radians.
ARGUMENTS = {
    "l": in_radians([485868.249036, 1717915923.2178, 31.8792, 0.051635, -0.00024470]),
    "l'": in_radians([1287104.793048, 129596581.0481, -0.5532, 0.000136, -0.00001149]),
    "F": in_radians([335779.526232, 1739527262.8478, -12.7512, -0.001037, 0.00000417]),
    "D": in_radians([1072260.703692, 1602961601.2090, -6.3706, 0.006593, -0.00003169]),
    "Om": in_radians([450160.398036, -6962890.5431, 7.4722, 0.007702, -0.00005939]),
    "L_Me": (4.402608842, 2608.7903141574),
    "L_Ve": (3.176146697, 1021.3285546211),
    "L_E": (1.753470314, 628.3075849991),
    "L_Ma": (6.203480913, 334.0612426700),
    "L_J": (0.599546497, 52.9690962641),
    "L_Sa": (0.874016757, 21.3299104960),
    "L_U": (5.481293872, 7.4781598567),
    "L_Ne": (5.311886287, 3.8133035638),
    "p_A": (0.0, 0.02438175, 0.00000538691),
}
_NAMES = {
    r"XY/2": "s_plus_XY_half",
    r"sidereal\s+time": "GST_part",
    r"\bX\s+coordinate": "X",
    r"\bY\s+coordinate": "Y",
    r"nutation\s+in\s+longitude": "dpsi",
    r"nutation\s+in\s+obliquity": "deps",
}
_LUNISOLAR_TERMS = 678
_UNITS = {"microarcsecond": 1.0, "milliarcsecond": 1e3, "arcsecond": 1e6}

_BLOCK = r"j\s*=\s*([0-9])\s+(?:Number|Nb)\s+of\s+terms\s*=\s*([0-9]{1,9})"
_LUNISOLAR = r"\*?\s*L\s+Lm\s+F\s+D\s+Om\s+Period"
_PLANETARY = r"Term\s+L\s+L'\s+F\s+D\s+Om\s+Lm"
_MONOMIAL = r"([-+]?)([0-9]+(?:\.[0-9]*)?)(t(?:\^([0-9]))?)?"
_POLYNOMIAL_TITLE = r"Polynomial\s+part\s*\(\s*units?\b[\s:=]*(\w+?)s?\s*\)"
# A line that starts as a term does, or has nothing but the characters of a polynomial.
_POLYNOMIAL_LINE = re.compile(r"(?i)\s*(?:[-+−]?\s*[0-9]|(?!-{2})[-+−0-9.,'^t\s]+$)")

# Some copies have # before each line of the heading. A row of terms behind one stays as it is.
_HEADING_MARK = re.compile(r"(?m)^[ \t]*#+(?!#|(?:[ \t]+[-+.0-9]+){10})")

_RANK, _AMPLITUDE = Field("the rank", 5, INTEGER), Field("an amplitude", 15)
_TERM = Layout(_RANK, _AMPLITUDE, _AMPLITUDE, *[Field("a multiplier", 5, INTEGER)] * 14)
_MILLI = Field("an amplitude", 9, r"-?[0-9]*\.[0-9]{4}")
_LUNISOLAR_TERM = Layout(
    *[Field("a multiplier", 3, INTEGER)] * 5, Field("the period", 13), *[_MILLI] * 8
)
_PLANETARY_TERM = Layout(
    _RANK, *[Field("a multiplier", 4, INTEGER)] * 14, Field("the period", 12), *[_MILLI] * 5
)


def recognises(content: Input) -> bool:
    return content.begins_with(rf"#*\s*(?:{_BLOCK}|{_LUNISOLAR}|{_PLANETARY}|{_POLYNOMIAL_TITLE})")


def read(content: Input) -> Theory:
    content.source = content.source._replace(
        text=_HEADING_MARK.sub(lambda found: " " * len(found[0]), content.source.text)
    )
    lines, notes = list(lines_of(content.source)), {}
    if content.begins_with(_LUNISOLAR):
        series, rows = _nutation_of_2003(lines, is_planetary=False)
        if rows != _LUNISOLAR_TERMS:  # this table neither counts nor numbers its terms
            notes["warning"] = f"the table has {rows} terms, not the {_LUNISOLAR_TERMS} published"
    elif content.begins_with(_PLANETARY):
        series, _ = _nutation_of_2003(lines, is_planetary=True)
    else:
        series = _in_blocks(lines, content)
    notes = {"title": " ".join(_from_caption(lines)[0].text.split()), **notes}
    units = dict.fromkeys(series, "µas")
    return Theory(series, time=CENTURIES, arguments=ARGUMENTS, units=units, notes=notes)


def _from_caption(lines: list[Line]) -> list[Line]:
    """The lines from the table's own caption on, without any title that was put above it."""
    caption = re.compile(r"(?i)\s*(?:Table\s+5\.[0-9][a-z]?\s*[:.]|Expression\s+for\s)")
    return lines[max((n for n, line in enumerate(lines) if caption.match(line.text)), default=0) :]


def _in_blocks(lines: list[Line], content: Input) -> dict[str, Series]:
    """A heading, then a block of terms for each power of time."""
    starts = [
        (n, m) for n, line in enumerate(lines) if (m := re.match(rf"(?i)\s*{_BLOCK}", line.text))
    ]
    if not starts:
        raise content.source.error(
            "expected a line like 'j = 0  Number of terms = 33'", len(content.source.text)
        )
    heading, rows = lines[: starts[0][0]], []
    for power, ((begin, found), (end, _)) in enumerate(
        zip(starts, [*starts[1:], (len(lines), None)])
    ):
        if int(found[1]) != power:
            raise lines[begin].error(f"expected the block j = {power}")
        block = [_TERM.read(line) for line in lines[begin + 1 : end] if not _is_ornament(line)]
        check_count(lines[begin], int(found[2]), len(block))
        rows += [Row(power, argument, sine, cosine) for _, sine, cosine, *argument in block]
    if len(starts) <= _highest_power(heading):
        raise lines[-1].error(
            f"the formula in the heading needs a block j = {len(starts)}: is the file cut off?"
        )
    text = " ".join(line.text for line in _from_caption(heading)[:6])
    name = next(
        (name for key, name in _NAMES.items() if re.search(key, text, re.IGNORECASE)), UNNAMED
    )
    return {name: series_of_rows(rows, CENTURIES.name, ARGUMENTS) + _polynomial_part(heading)}


def _is_ornament(line: Line) -> bool:
    """A rule, or the names of the columns."""
    return bool(re.match(r"(?i)\s*(-+\s*$|i\s+\S+\s+\S+\s+l\s)", line.text))


def _highest_power(heading: list[Line]) -> int:
    """Of time, in a formula like 'Sum_i,j=1,4 [...] * t^j' or 'Sum_i[...] * t'."""
    sums = "\n".join(line.text for line in heading if re.match(r"(?i)[\s+]*Sum_", line.text))
    if found := re.search(r"(?i)j\s*=\s*[01]\s*,\s*([0-9])", sums):
        return int(found[1])
    return int(bool(re.search(r"(?i)\*\s*t\b", sums)))


def _polynomial_part(heading: list[Line]) -> Series:
    series = Series()
    used: list[Line] = []
    for number, line in enumerate(heading):
        if not used and (found := re.match(rf"(?i)\s*{_POLYNOMIAL_TITLE}", line.text)):
            if found[1].lower() not in _UNITS:
                raise line.error(f"the unit must be one of {', '.join(_UNITS)}")
            used = list(takewhile(lambda x: _POLYNOMIAL_LINE.match(x.text), heading[number + 1 :]))
            series = _polynomial(used or [line], _UNITS[found[1].lower()])
        elif line not in used and re.match(r"(?i)[-+−0-9.,'\s]*[0-9.]\s*t(?![a-z])", line.text):
            raise line.error("expected 'Polynomial part (unit microarcsecond)' just above this")
    for line in () if used else heading:
        if re.search(r"(?i)[=+]\s*polynomial\s+part", line.text):
            raise line.error("the polynomial part that this formula needs is missing")
    return series


def _polynomial(lines: list[Line], unit: float) -> Series:
    text = re.sub(r"\s|''", "", "".join(line.text for line in lines).lower()).replace("−", "-")
    if not re.fullmatch(f"{_MONOMIAL}(?:(?=[-+]){_MONOMIAL})*", text):
        raise lines[0].error(
            f"expected a polynomial like 94.0 + 3808.65 t - 122.68 t^2{comma_hint(text)}"
        )
    coefficients = [0.0] * 10
    for sign, number, time, power in re.findall(_MONOMIAL, text):
        coefficients[int(power or bool(time))] += float(sign + number) * unit
    return polynomial(tuple(coefficients), CENTURIES.name)


def _nutation_of_2003(lines: list[Line], is_planetary: bool) -> tuple[dict[str, Series], int]:
    """Tables 5.3a and 5.3b of 2003 have both nutations in one row, in milliarcseconds.

    Also gives the number of rows.
    """
    longitude: list[Row] = []
    obliquity: list[Row] = []
    ranks = []
    for line in lines:
        if not re.match(r"\s*-?[0-9]+\s+-?[0-9]", line.text) and (
            not longitude or line.text.lstrip()[0] == "*"
        ):
            if longitude:  # the same nutations follow once more, as circular motions
                break
            continue
        if is_planetary:
            rank, *argument, _, psi_sin, psi_cos, eps_sin, eps_cos, _ = _PLANETARY_TERM.read(line)
            longitude.append(Row(0, argument, 1e3 * psi_sin, 1e3 * psi_cos))
            obliquity.append(Row(0, argument, 1e3 * eps_sin, 1e3 * eps_cos))
            ranks.append(rank)
            continue
        numbers = _LUNISOLAR_TERM.read(line)
        argument, sizes = numbers[:5] + [0] * 9, [1e3 * size for size in numbers[6:]]
        for power in (0, 1):  # in phase: sine for longitude, cosine for obliquity
            longitude.append(Row(power, argument, sizes[power], sizes[4 + power]))
            obliquity.append(Row(power, argument, sizes[6 + power], sizes[2 + power]))
    if not longitude or sorted(ranks) != list(range(1, len(ranks) + 1)):
        raise lines[-1].error("terms are missing: is the file cut off?")
    both = {"dpsi": longitude, "deps": obliquity}
    series = {name: series_of_rows(rows, CENTURIES.name, ARGUMENTS) for name, rows in both.items()}
    return series, len(ranks) or len(longitude) // 2

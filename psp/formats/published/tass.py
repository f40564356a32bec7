"""The theory TASS 1.7 of Saturn's eight major satellites (Vienne & Duriez, 1995 and 1997).

An argument may hold the long-period part of any satellite's longitude. Those parts are the series
dl1 to dl8, and stand as angles in the others.
"""

import re

from psp.formats.files import Input
from psp.formats.published.satellites import Elements, Sequel
from psp.series.series import from_store
from psp.storage.terms import Term, store_of_terms
from psp.theory import Theory, Time

_NAMES = "Mimas", "Enceladus", "Tethys", "Dione", "Rhea", "Titan", "Hyperion", "Iapetus"
_HYPERION = 7
_TIME = Time("t", 2444240.0, 365.25)
_END_OF_LONG_PERIODS, _END_OF_BLOCK = 9998, 9999
_START = re.compile(r"(?im)^[ \t]*0?\.01720209895(?:[de]\+?0+)?\s*\n(?:\s*\S.*\n){4}\s*1\s+1\s*$")
_LONGEST_PROGRAM = 2**18  # characters


def recognises(content: Input) -> bool:
    return _find_start(content) is not None


def _find_start(content: Input) -> int | None:
    """The data begin with Gauss's constant, and may follow the program that reads them."""
    text = content.source.text
    found = _START.search(text) if ".01720209895" in text[:_LONGEST_PROGRAM] else None
    return found and found.start()


def read(content: Input) -> Theory:
    lines, elements = (
        Sequel(content, _find_start(content) or 0),
        Elements("n"),
    )
    (gauss,), (sun,), (inclination, node) = lines.numbers(1), lines.numbers(1), lines.numbers(2)
    ratios, motions = lines.numbers(9)[:8], lines.numbers(9)
    if min(sun, *ratios) <= 0:
        raise lines.last.error("the mass ratios above must be positive")
    long_periods = {}
    for satellite in (n for n in range(1, 9) if n != _HYPERION):
        for block in range(4):
            _expect(lines, satellite, block + 1)
            waves = _block(lines, elements, satellite, block, motions[satellite - 1])
            if block == 1:
                long_periods[f"dl{satellite}"] = from_store(store_of_terms(waves))
    _expect(lines, _HYPERION, 0)
    _hyperion(lines, elements)
    notes = {
        "theory": "TASS 1.7",
        "GM": f"{[gauss * gauss * (1 + 1 / ratio) / sun for ratio in ratios]} au^3/day^2",
        "frame": f"Saturn's equator, of node {node} and inclination {inclination} deg",
    }
    return elements.theory(
        content, _NAMES, _TIME, "rad/day", Theory(long_periods, notes=notes, dependent=long_periods)
    )


def _expect(lines: Sequel, satellite: int, element: int) -> None:
    if lines.numbers(2) != [satellite, element]:
        raise lines.last.error(f"expected the heading {satellite} {element}")


def _block(
    lines: Sequel, elements: Elements, satellite: int, block: int, motion: float
) -> list[Term]:
    """Read one element, and return the sines of its long periods."""
    if block == 0:
        elements.add_polynomial(satellite, "n", [motion], "t")
    if block == 1:
        elements.add_polynomial(satellite, "lambda", lines.numbers(3)[1:], "t")
    sines: list[Term] = []
    is_long = True
    while (row := lines.numbers(12))[0] != _END_OF_BLOCK:
        rank, amplitude, phase, frequency, *factors = row
        if any(k % 1 or abs(k) > 999 for k in factors):
            raise lines.last.error("the last eight numbers must be small integers")
        if rank == _END_OF_LONG_PERIODS:
            is_long = False
            continue
        multipliers = {f"dl{n}": int(k) for n, k in enumerate(factors, 1) if k and n != _HYPERION}
        size = amplitude * motion if block == 0 else amplitude
        elements.add_wave(satellite, block, (size, phase, frequency), multipliers)
        if is_long and block == 1:
            sines += elements.waves.terms(Term(amplitude, {}, {}, "sin"), phase, frequency)
    return sines


def _hyperion(lines: Sequel, elements: Elements) -> None:
    """Read the last satellite, whose time is in days from an epoch of its own."""
    days, (motion,) = _TIME.epoch - lines.numbers(1)[0], lines.numbers(1)
    for block in range(4):
        (count,) = lines.numbers(1)
        if block == 0:
            elements.add_polynomial(_HYPERION, "n", [motion * (1 + lines.numbers(1)[0])], "t")
        if block == 1:
            mean = [lines.numbers(1)[0] + motion * days, motion * _TIME.days]
            elements.add_polynomial(_HYPERION, "lambda", mean, "t")
        for _ in range(int(count)):
            amplitude, phase, frequency = lines.numbers(3)
            size = amplitude * motion if block == 0 else amplitude
            elements.add_wave(
                _HYPERION, block, (size, phase + frequency * days, frequency * _TIME.days), {}
            )

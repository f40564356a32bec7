"""What the theories of natural satellites share: elements as sums of waves, read in sequence."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from psp.errors import PspError
from psp.formats.amplitudes import chosen_body
from psp.formats.files import Input
from psp.formats.lines import Line, lines_of
from psp.formats.waves import Waves
from psp.series.series import from_store
from psp.storage.terms import Term, store_of_terms
from psp.theory import Theory, Time

# The four blocks of a satellite give these elements: the first by cosines, the second by sines.
_BLOCKS = [("first", ""), ("", "lambda"), ("k", "h"), ("q", "p")]


class Sequel:
    """The lines of a file, taken one after another."""

    def __init__(self, content: Input, begin: int = 0) -> None:
        self._lines = lines_of(content.source, begin)

    def line(self) -> Line:
        if (line := next(self._lines, None)) is None:
            raise PspError("the file ends too soon: is it cut off?")
        return line

    def numbers(self, count: int, has_more: bool = False) -> list[float]:
        """Return the first numbers of the next line. Unless it `has_more`, they are all it has."""
        self.last = line = self.line()
        if len(fields := line.text.split()) < count or (len(fields) > count and not has_more):
            raise line.error(f"expected {count} numbers, but this line has {len(fields)} fields")
        if line.is_unterminated and "." in fields[-1] and not fields[-1][-4:-3].isalpha():
            raise line.error("the last number lacks its exponent: is the file cut off?")
        return [line.double(field) for field in fields[:count]]


class Elements:
    """The terms of each satellite's elements. `first` names the element of the first block."""

    def __init__(self, first: str) -> None:
        self.waves, self._first = Waves(), first
        self.terms: dict[int, dict[str, list[Term]]] = defaultdict(lambda: defaultdict(list))

    def add_wave(
        self, satellite: int, block: int, wave: Sequence[float], multipliers: Mapping[str, int]
    ) -> None:
        """Add A·exp(i(phase + frequency·t)) to the elements of a block, counted from 0."""
        amplitude, phase, frequency = wave
        cosine, sine = _BLOCKS[block]
        for name, term in (
            (self._first if block == 0 else cosine, Term(amplitude, {}, multipliers, "cos")),
            (sine, Term(amplitude, {}, multipliers, "sin")),
        ):
            if name:
                self.terms[satellite][name] += self.waves.terms(term, phase, frequency)

    def add_polynomial(
        self, satellite: int, name: str, values: Sequence[float], variable: str
    ) -> None:
        self.terms[satellite][name] += [
            Term(c, {variable: n}, {}, "cos") for n, c in enumerate(values)
        ]

    def theory(
        self, content: Input, names: Sequence[str], time: Time, unit: str, more: Theory
    ) -> Theory:
        """Return the elements of the chosen satellite, or of all with their numbers, and `more`."""
        suffixes = {number: f"_{number}" for number in sorted(self.terms)}
        if content.options.body is not None:
            suffixes = {
                chosen_body(content, {number: names[number - 1] for number in suffixes}): ""
            }
        series = {
            name + suffix: from_store(store_of_terms(terms))
            for number, suffix in suffixes.items()
            for name, terms in self.terms[number].items()
        }
        longitudes = [f"lambda{suffix}" for suffix in suffixes.values()]
        units = {self._first + suffix: unit for suffix in suffixes.values()}
        series |= more
        angles = {angle for f in series.values() for angle in f.angles}
        arguments = {x: p for x, p in self.waves.arguments.items() if x in angles}
        return Theory(
            series,
            time=time,
            arguments={**more.arguments, **arguments},
            units=units | dict.fromkeys(longitudes, "rad"),
            longitudes=longitudes,
            notes={"bodies": ", ".join(f"{n} {names[n - 1]}" for n in suffixes), **more.notes},
        )

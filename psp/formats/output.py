"""What a writer is given."""

import math
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from psp.errors import PspError
from psp.rational import stand_ins
from psp.series.series import Series, fractions_of, from_data, from_store, known_of
from psp.storage.fractions import Fractions
from psp.storage.names import in_natural_order
from psp.storage.nodes import Entry, Nodes
from psp.text.numerals import MOST_DIGITS
from psp.theory import Theory

_SPELLINGS = str.maketrans({"µ": "micro", "μ": "micro", "°": "deg", "″": "arcsec", "′": "arcmin"})


class Output(NamedTuple):
    """A theory to write. The angles of its series are already in the order that was asked for."""

    theory: Theory
    format: str
    first_angles: tuple[str, ...]
    divisors: Mapping[str, Series] = MappingProxyType({})  # Some variables stand in for these.
    prefix: str = ""  # It goes before the names of generated functions.

    def with_stand_ins(self) -> "Output":
        """Return the same with a variable for each divisor, which a table of terms can hold."""
        theory, series = self.theory, list(map(fractions_of, self.theory.values()))
        time = theory.time[:1] if theory.time else ()
        if not (names := stand_ins.names_for(series, [*theory, *theory.arguments, *time])):
            return self
        plain = {
            name: from_data(
                Fractions(stand_ins.with_stand_ins(f, names)), known_of(theory[name]).tail
            )
            for name, f in zip(theory, series)
        }
        divisors = {name: from_store(divisor.store) for divisor, name in names.items()}
        return self._replace(theory=theory.with_series(plain), divisors=divisors)

    @property
    def variables(self) -> tuple[str, ...]:
        """Those of all the series."""
        return in_natural_order(name for f in self.theory.values() for name in f.variables)

    @property
    def angles(self) -> tuple[str, ...]:
        """Those asked for, then any others of the series."""
        others = in_natural_order(name for f in self.theory.values() for name in f.angles)
        return tuple(dict.fromkeys(self.first_angles + others))

    def require_kinds(self, *kinds: str) -> None:
        for name, series in self.theory.items():
            if series.kind not in kinds:
                raise self.refusal(f"{name}, whose coefficients are of the kind '{series.kind}'")

    def require_whole_multipliers(self) -> None:
        for name, series in self.theory.items():
            if fractions_of(series).has_half_angles:
                raise self.refusal(f"{name}, which has fractional multipliers")

    def require_readable_numbers(self) -> None:
        """Refuse a number that is too long to be read back from text."""
        most = int(MOST_DIGITS * math.log2(10))
        for name, series in self.theory.items():
            for store in fractions_of(series).numerators.values():
                is_long = store.kind.is_exact and store.coefficients.bits() > most
                for part in store.coefficients.parts() if is_long else ():
                    if any(max(abs(x.numerator), x.denominator) >> most for x in part.numbers()):
                        raise self.refusal(f"{name}, with over {MOST_DIGITS:,} digits in a number")

    def refusal(self, what: str) -> PspError:
        return PspError(f"the format {self.format} cannot hold {what}")

    def remarks(self) -> list[str]:
        """The notes and units as lines of plain ASCII, which no language takes for code."""
        lines = [f"{key}: {text}" for key, text in self.theory.notes.items()]
        lines += [f"{name} is in {unit}" for name, unit in self.theory.units.items()]
        safe = "".join(map(chr, range(32, 127))).translate(str.maketrans("", "", '\\*?^"$&!'))
        spelt = (line[:90].translate(_SPELLINGS) for line in lines)
        return ["".join(c if c in safe else "_" for c in line) for line in spelt]


def cells_of(
    nodes: Nodes, names: Sequence[str], mark: str, spelt: Callable[[Entry], str]
) -> list[str]:
    """Return for each node its entry for every name, each after a mark. Most may be zeros."""
    places, zero = {name: place for place, name in enumerate(names)}, f"{mark}0"
    texts = []
    for entries in nodes.entries():
        pieces, done = [], 0
        for place, entry in sorted([(places[name], entry) for name, entry in entries]):
            pieces += [zero * (place - done), mark, spelt(entry)]
            done = place + 1
        texts.append("".join(pieces) + zero * (len(names) - done))
    return texts

"""Our names as valid, distinct identifiers of another language."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from psp.printing.latex import GREEK

_LONGEST = 40  # Fortran allows 63 characters, and a function's name is longer than its series'


def identifiers(
    names: Iterable[str],
    is_reserved: Callable[[str], bool],
    joiner: str = "_",
    heeds_case: bool = True,
) -> dict[str, str]:
    """An identifier for each name. Names that are fine as they are have the first choice."""
    spellings = {name: _in_ascii(name, joiner) for name in names}
    result, taken = {}, set()
    for name in sorted(spellings, key=lambda name: spellings[name] != name):
        stem = f"v{joiner}{spellings[name]}" if is_reserved(spellings[name]) else spellings[name]
        identifier, number = stem, 1
        while (identifier if heeds_case else identifier.lower()) in taken or is_reserved(
            identifier
        ):
            identifier = f"{stem}{joiner}{(number := number + 1)}"
        taken.add(identifier if heeds_case else identifier.lower())
        result[name] = identifier
    return {name: result[name] for name in spellings}


def _in_ascii(name: str, joiner: str) -> str:
    spelt = "".join(GREEK.get(c, c) for c in name).replace("'", "p")
    plain = unicodedata.normalize("NFKD", spelt).encode("ascii", "ignore").decode()
    plain = re.sub("[^A-Za-z0-9]+", joiner, plain)[:_LONGEST]
    return plain if plain[:1].isalpha() else "v" + plain

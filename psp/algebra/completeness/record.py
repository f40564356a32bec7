"""A tail as plain JSON values, for pickles and files."""

import re
from fractions import Fraction
from typing import Any

from psp.algebra.completeness.marks import Marks, marks_of, with_marks
from psp.algebra.completeness.tails import Region, Tail
from psp.errors import PspError, whole
from psp.storage.nodes import Entry

_NUMBER = re.compile(r"-?[0-9]{1,400}(/[0-9]{1,400})?")


def write_record(tail: Tail) -> dict[str, Any]:
    """Return the record of a tail, which is empty for an exact series."""
    harmonic, amplitude, positive, _ = marks_of(tail)
    record = {
        "regions": [
            [str(limit), weights and [[x, str(w)] for x, w in weights], *map(sorted, names)]
            for limit, weights, *names in tail
        ],
        "harmonic": harmonic,
        "amplitude": str(amplitude) if isinstance(amplitude, Fraction) else amplitude,
        "positive": sorted(positive),
    }
    return {key: value for key, value in record.items() if value not in (None, [])}


def read_record(record: Any) -> Tail:
    """Undo `write_record`. Released pickles and workspaces have only a list of shorter regions."""
    try:
        record = {"regions": record} if isinstance(record, list) else record
        harmonic, amplitude = record.get("harmonic"), record.get("amplitude")
        marks = Marks(
            None if harmonic is None else whole(harmonic, "the order", 0),
            Fraction(_read_entry(amplitude))
            if isinstance(amplitude, str)
            else amplitude and float(amplitude),
            _read_names(record.get("positive", [])),
        )
        if record.keys() - {"regions", "harmonic", "amplitude", "positive"}:
            raise ValueError
        return with_marks(tuple(_read_region(*own) for own in record.get("regions", ())), marks)
    except (TypeError, ValueError, AttributeError, ArithmeticError):
        raise PspError("the record of how far the series is right cannot be read") from None


def _read_region(limit: str, weights: Any, variables: Any, irregular: Any, *others: Any) -> Region:
    dividing, angles = others or (irregular, [])
    return Region(
        float(limit) if limit in ("-inf", "inf") else _read_entry(limit),
        None if weights is None else tuple((str(x), _read_entry(w)) for x, w in weights),
        *map(_read_names, (variables, irregular, dividing, angles)),
    )


def _read_names(names: Any) -> frozenset[str]:
    if not isinstance(names, list):
        raise TypeError
    return frozenset(map(str, names))


def _read_entry(text: str) -> Entry:
    if not _NUMBER.fullmatch(text):
        raise ValueError
    return Fraction(text) if "/" in text else int(text)

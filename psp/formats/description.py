"""A theory apart from its terms, as plain JSON values. Several of our formats start with this."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from psp.algebra.completeness.record import read_record, write_record
from psp.coefficients import kinds
from psp.errors import PspError
from psp.formats.files import Input
from psp.rational import conversion
from psp.rational.stand_ins import without_stand_ins
from psp.series.series import Series, fractions_of, from_data, known_of, store_of
from psp.storage.fractions import Fractions
from psp.text.expressions import parse_whole
from psp.text.source import TextError
from psp.theory import Theory

# Each later version is written only for what it adds.
VERSION, WITH_DIVISORS, WITH_HALF_ANGLES = 1, 2, 3
_TYPES = {int: ", an integer", str: ", a string", list: ", a list"}
Entry = dict[str, Any]  # describes one series


def version_for(theory: Theory, has_divisors: bool) -> int:
    """Return the lowest version of our formats that holds a theory."""
    if any(fractions_of(series).has_half_angles for series in theory.values()):
        return WITH_HALF_ANGLES
    return WITH_DIVISORS if has_divisors else VERSION


def description(theory: Theory, divisors: Mapping[str, Series] | None = None) -> dict[str, Any]:
    return {
        "format": "psp",
        "version": version_for(theory, bool(divisors)),
        **({"divisors": {name: str(f) for name, f in divisors.items()}} if divisors else {}),
        "notes": dict(theory.notes),
        "time": theory.time and theory.time._asdict(),
        "arguments": dict(theory.arguments),
        "series": [
            {
                "name": name,
                "unit": theory.units.get(name),
                "longitude": name in theory.longitudes,
                "kind": series.kind,
                "count": len(series),
                "variables": series.variables,
                "angles": series.angles,
                **({"record": record} if (record := write_record(known_of(series).tail)) else {}),
            }
            for name, series in theory.items()
        ],
    }


def parse_document(text: str | bytes, content: Input, offset: int | None = None) -> Any:
    """Some JSON. If it is a part of the file's text, `offset` says where."""

    def refuse(constant: str) -> None:
        raise ValueError(f"{constant} is not a finite number")

    try:
        return json.loads(text, parse_constant=refuse)
    except (ValueError, RecursionError) as error:
        if isinstance(error, json.JSONDecodeError) and offset is not None:
            raise content.source.error(
                f"this is not JSON: {error.msg}", offset + error.pos
            ) from None
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise PspError(f"{content.name} cannot be read: {cause}") from None


def read_description(
    document: Any, content: Input, series_of: Callable[[int, Entry], Series]
) -> Theory:
    """The theory of a description. `series_of` reads the terms for each entry, by its number."""
    place = content.name
    try:
        if member(document, "format", str) != "psp":
            raise PspError('its "format" is not "psp"')
        check_version(member(document, "version", int))
        series: dict[str, Series] = {}
        entries = member(document, "series", list)
        texts = member(document, "divisors", dict) if "divisors" in document else {}
        divisors = {name: _divisor(name, member(texts, name, str)) for name in texts}
        for number, entry in enumerate(entries):
            if (name := member(entry, "name", str)) in series:
                raise PspError(f"the series {name} is given twice")
            place = f"{content.name}, series {name[:40]!r}"
            series[name] = in_kind(series_of(number, entry), member(entry, "kind", str))
            if divisors:
                series[name] = from_data(without_stand_ins(store_of(series[name]), divisors))
            if "record" in entry:
                series[name] = from_data(fractions_of(series[name]), read_record(entry["record"]))
        place = content.name
        time = document.get("time")
        return Theory(
            series,
            time=time and tuple(member(time, key, object) for key in ("name", "epoch", "days")),
            arguments=document.get("arguments"),
            units={e["name"]: e["unit"] for e in entries if e.get("unit") is not None},
            longitudes=[entry["name"] for entry in entries if entry.get("longitude")],
            notes=document.get("notes"),
        )
    except TextError:
        raise
    except PspError as error:
        raise PspError(f"{place}: {error}") from None


def _divisor(name: str, text: str) -> Fractions:
    try:
        return fractions_of(parse_whole(text))
    except PspError as error:
        raise PspError(f"{name[:40]} cannot be read: {error}") from None


def member(mapping: Any, key: str, expected: type) -> Any:
    if (
        not isinstance(mapping, dict)
        or key not in mapping
        or not isinstance(mapping[key], expected)
    ):
        raise PspError(f'expected "{key}"' + (_TYPES.get(expected, "")))
    return mapping[key]


def check_version(version: object) -> None:
    if version not in (VERSION, WITH_DIVISORS, WITH_HALF_ANGLES):
        raise PspError(
            f"this psp reads the format up to version {WITH_HALF_ANGLES}, not {version}; "
            "upgrade psp"
        )


def check_terms(entry: Entry, found: int) -> None:
    if (promised := entry.get("count", found)) != found:
        raise PspError(
            f"{promised} terms are promised, but there are {found}: is the file cut off?"
        )


def in_kind(series: Series, kind: str) -> Series:
    """A series in the kind that its file declares, which must lose nothing."""
    family = kind.removeprefix("complex ")
    if family not in ("exact", "double", "ball"):
        raise PspError(f"there is no kind of coefficient {kind!r}")
    f, target = fractions_of(series), kinds.kind_in(family, family != kind)
    if f.kind is target:
        return series
    if kinds.common_kind([target, f.kind]) is not target:
        raise PspError(
            f"it is declared {kind}, but has numbers of the kind {series.kind}: "
            "has a spreadsheet or another program rounded them?"
        )
    return from_data(conversion.in_kind(f, target))

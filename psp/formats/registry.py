"""The file formats, and `load` and `save`, which choose among them.

A format is a module with `recognises(Input)` and `read(Input)`, or `write(Output)`, or all three.
"""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from psp.algebra.rules import NO_RULES
from psp.errors import PspError
from psp.formats.export import c, fortran, latex_document, mathematica, python
from psp.formats.files import (
    STANDARD_STREAM,
    Input,
    PathName,
    ReadOptions,
    check_path,
    without_gzip,
    write_whole,
)
from psp.formats.output import Output
from psp.formats.own import csv_format, json_format, npz, psp_text, shards
from psp.formats.published import elp, galilean, hw95, iers, pck, piranha, tass, vsop87, vsop2013
from psp.formats.tables import survey, table
from psp.runtime.messages import warn
from psp.series.rules_in_force import ruled_by
from psp.series.series import fractions_of, from_data, known_of
from psp.series.truncation import untruncated
from psp.storage.making import with_angles_in_order
from psp.storage.names import name_list
from psp.text.source import TextError
from psp.theory import Content, Theory, theory_of


class Format(NamedTuple):
    module: ModuleType
    suffixes: str = ""  # of the files that are written in this format
    options: str = ""  # of reading
    has_stand_ins: bool = False  # Its tables of terms have a variable for each divisor.


# In the order in which they are recognised. What none recognises is read as our own text.
FORMATS = {
    "npz": Format(npz, ".npz", has_stand_ins=True),
    "shards": Format(shards),
    "elp": Format(elp, options="fit"),
    "psp": Format(psp_text, ".psp .txt"),
    "json": Format(json_format, ".json", has_stand_ins=True),
    "vsop87": Format(vsop87, ".mer .ven .ear .emb .mar .jup .sat .ura .nep .sun .vsop87"),
    "piranha": Format(piranha, options="time"),
    **{name: Format(piranha, f".{name}", "time") for name in ("dps", "dfs", "dpoly", "qps")},
    "vsop2013": Format(vsop2013, options="body"),
    "top2013": Format(vsop2013, options="body"),
    "pck": Format(pck, options="body"),
    "hw95": Format(hw95),
    "l12": Format(galilean, options="body"),
    "tass": Format(tass, options="body"),
    "csv": Format(csv_format, ".csv", has_stand_ins=True),
    "iers": Format(iers),
    "table": Format(table, ".tab", "columns time arguments scale unit lines"),
    "latex": Format(latex_document, ".tex"),
    "mathematica": Format(mathematica, ".m .wl"),
    "c": Format(c, ".c .h"),
    "fortran": Format(fortran, ".f90 .f03"),
    "fortran95": Format(fortran, ".f95"),
    "python": Format(python, ".py"),
}


def formats_that(action: str) -> list[str]:
    """The names of the formats that can "read", or "write"."""
    return [name for name, known in FORMATS.items() if hasattr(known.module, action)]


def load(
    path: PathName,
    format: str | None = None,
    *,
    columns: str | Path | None = None,
    fit: str | None = None,
    time: tuple[str, float, float] | tuple[float, float] | None = None,
    arguments: PathName | Theory | None = None,
    scale: float | Fraction | None = None,
    unit: str | None = None,
    lines: str | None = None,
    body: str | int | None = None,
) -> Theory:
    """Return the `Theory` in a file, or in a folder of ELP files or of shards.

    The content shows the format, unless `format` names it. `columns` describes a plain table, which
    may also have `arguments`, a `scale`, a `unit` and a choice of `lines`. `time` is the (name,
    epoch, days) of a table or a Piranha file, where the name t may be left out. `body` chooses a
    planet or a satellite. `fit` is "LLR" or "DE405" for ELP/MPP02, or "raw" for any ELP.
    The active truncation does not
    apply. A doubt about a published file gives a warning, which is kept in `notes["warning"]`.

    >>> import psp, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     psp.save(f"{folder}/orbit.psp", {"r": psp.parse("1 - e*cos(E)")})
    ...     theory = psp.load(f"{folder}/orbit.psp")
    >>> theory["r"]
    1 - e*cos(E)
    """
    if time is not None:
        is_unnamed = isinstance(time, tuple | list) and len(time) == 2
        time = Theory({}, time=("t", *time) if is_unnamed else time).time  # type: ignore[arg-type]
    options = ReadOptions(columns, fit, time, arguments, scale, unit, lines, body)
    return read(path, format, options)[0]


def read(path: PathName, format: str | None, options: ReadOptions) -> tuple[Theory, str]:
    """The theory in a file, and the name of its format."""
    name = _check_format(format, "read") if format is not None else None
    content = Input(path, options)
    if name is None:
        readers = ["table"] if options.columns is not None else formats_that("read")
        name = next((n for n in readers if FORMATS[n].module.recognises(content)), None)
        if name is None:
            return _as_expressions(content), "psp"
        name = "top2013" if name == "vsop2013" and content.begins_with("TOP2013") else name
    return _read_as(name, content), name


def _as_expressions(content: Input) -> Theory:
    """Read a file that no format recognises as our own text, which needs no heading."""
    try:
        return _read_as("psp", content)
    except PspError as error:
        if survey.looks_like_table(content):
            raise survey.unknown_layout(content) from None
        if not isinstance(error, TextError) or content.file_name.suffix.lower() == ".psp":
            raise
        advice = (
            "psp knows no format like this, and read it as expressions; a table needs --columns"
        )
        raise PspError(f"{error}\n{advice}") from None


def _read_as(name: str, content: Input) -> Theory:
    for option, value in content.options._asdict().items():
        if value is not None and option not in FORMATS[name].options.split():
            raise PspError(
                f"the option {option} is not for the format {name}, which {content.name} has"
            )
    try:
        with untruncated(), ruled_by(NO_RULES):
            if not (theory := FORMATS[name].module.read(content)):
                raise PspError(f"{content.name} holds no series")
    except PspError as error:
        if content.name in str(error):
            raise
        raise PspError(f"{content.name}: {error}") from None
    except MemoryError:
        raise PspError(f"{content.name} does not fit in memory") from None
    if "warning" in theory.notes:
        warn(theory.notes["warning"])
    return theory


def save(
    path: PathName,
    content: Content,
    format: str | None = None,
    *,
    angles: str | Iterable[str] = (),
    prefix: str = "",
) -> None:
    """Write a theory, a mapping of names to series, or a single series to a file.

    A single series gets the name "series". The format follows from the suffix unless it is given,
    and .gz compresses. `angles` fixes which angles come first in arguments and columns. `prefix`
    goes before the names in C, Fortran or Python. The file is replaced whole, or not at all.

    >>> import pathlib, psp, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "orbit.csv")
    ...     psp.save(path, {"r": psp.parse("1 - e*cos(E)")})
    ...     print(path.read_text(), end="")
    # psp,1
    # variables,e
    # angles,E
    # series,r,exact,2
    series,coefficient,exponent of e,multiplier of E,function
    r,1,0,0,cos
    r,-1,1,1,cos
    """
    name, first = format_to_write(path, format), tuple(dict.fromkeys(name_list(angles)))
    if prefix and name not in ("c", "fortran", "fortran95", "python"):
        raise PspError(f"a prefix is for generated code, not for the format {name}")
    if not re.fullmatch("([A-Za-z][A-Za-z0-9_]{0,15})?", str(prefix)):
        raise PspError(f"a prefix is a letter and up to 15 letters or digits, not {prefix!r}")
    content = theory_of(content)
    known = {*content.arguments, *(angle for series in content.values() for angle in series.angles)}
    if strays := [angle for angle in first if angle not in known]:
        raise PspError(f"there is no angle {strays[0]}, only {', '.join(sorted(known)) or 'none'}")
    with untruncated(), ruled_by(NO_RULES):
        output = Output(content, name, first, prefix=prefix)
        if name in ("psp", "csv", "json"):
            output.require_readable_numbers()
        output = output.with_stand_ins() if FORMATS[name].has_stand_ins else output
        ordered = {
            key: from_data(
                fractions_of(f).map(partial(with_angles_in_order, order=first)), known_of(f).tail
            )
            for key, f in output.theory.items()
        }
        chunks = FORMATS[name].module.write(output._replace(theory=content.with_series(ordered)))
        write_whole(path, (x if isinstance(x, bytes) else x.encode() for x in chunks))


def format_to_write(path: PathName, format: str | None) -> str:
    """The name of the format in which a file is to be written."""
    if format is not None:
        return _check_format(format, "write")
    if path == STANDARD_STREAM:
        return "psp"
    suffix = Path(without_gzip(check_path(path).name)).suffix.lower()
    for name, known in FORMATS.items():
        if suffix in known.suffixes.split():
            return name
    raise PspError(
        f"the name {path} does not say which format to write: end it in .psp, for example, or "
        f"choose one of {', '.join(formats_that('write'))}"
    )


def _check_format(given: str, action: str) -> str:
    """A format's name, from that name or one of its suffixes."""
    word = str(given).lower().lstrip(".")
    for name in formats_that(action):
        if word == name or f".{word}" in FORMATS[name].suffixes.split():
            return name
    choice = ", ".join(formats_that(action))
    raise PspError(f"there is no format {given!r} to {action}; choose one of {choice}")
